"""A file's table of states as segments that are safe to interpolate."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from blastoff.astro.constants import MU_KM3_S2
from blastoff.astro.propagation.orbit import Interpolation, TabulatedOrbit
from blastoff.astro.time import days_since_j2000
from blastoff.core.errors import InputError
from blastoff.formats.ephemeris import ccsds

# Steps, as the angle that a circular orbit at that height sweeps in them.
_COARSE_RAD = 0.3  # past this, positions alone interpolate to worse than tens of metres
_HOLE_RAD = 1.6


@dataclass(frozen=True)
class StateTable:
    """One run of states with no burn's jump in it, in km and km/s."""

    origin: datetime  # in UTC
    elapsed_s: np.ndarray  # from the origin, counting leap seconds
    states: np.ndarray
    places: Sequence[str]  # of each state, for messages
    frame: str
    frame_epoch: datetime | None = None
    hermite: bool = False
    points: int = 0  # that the file asks to interpolate over
    useable: tuple[datetime | None, datetime | None] = (None, None)


_Piece = tuple[np.ndarray, np.ndarray, Interpolation]


def tabulated_orbit(
    name: str, tables: Sequence[StateTable], units: str, number: int | None = None
) -> TabulatedOrbit:
    """Its epoch is the first useable time. `units` is the advice for states that are absurd."""
    origin = min(table.origin for table in tables)
    pieces = [piece for table in tables for piece in _pieces(table, origin, units)]
    pieces.sort(key=lambda piece: piece[2].start_s)
    zero_s = round(pieces[0][2].start_s, 6)
    segments = tuple((times_s - zero_s, states) for times_s, states, _ in pieces)
    rules = tuple(
        rule._replace(start_s=rule.start_s - zero_s, stop_s=rule.stop_s - zero_s)
        for *_, rule in pieces
    )
    return TabulatedOrbit(name, origin + timedelta(seconds=zero_s), segments, rules, number=number)


def _pieces(table: StateTable, origin: datetime, units: str) -> list[_Piece]:
    """Cut at holes. Our times skip leap seconds, so each side of one has the table shifted."""
    if (late := np.flatnonzero(np.diff(table.elapsed_s) <= 0)).size:
        raise InputError(f"{table.places[late[0] + 1]}: the times must increase.")
    offset_s = (table.origin - origin).total_seconds()
    leaps_s = ccsds.leap_seconds(table.origin, table.elapsed_s[-1])
    states = _in_teme(table, leaps_s, units)
    radius_km = np.linalg.norm(states[:, :3], axis=1)
    lower_km = np.minimum(radius_km[1:], radius_km[:-1])
    swept_rad = np.diff(table.elapsed_s) * np.sqrt(MU_KM3_S2 / lower_km**3)
    runs = np.split(np.arange(len(states)), np.flatnonzero(swept_rad > _HOLE_RAD) + 1)
    if not (runs := [run for run in runs if len(run) > 1]):
        raise InputError(
            f"{table.places[1]}: the states are over a quarter of an orbit apart, too far to "
            "interpolate. Export them at a shorter step."
        )
    first_s, last_s = (
        default if time is None else (time - origin).total_seconds()
        for time, default in zip(table.useable, (-np.inf, np.inf), strict=True)
    )
    edges_s = np.clip([-np.inf, *(leaps_s + offset_s), np.inf], first_s, last_s)
    pieces = []
    for run in runs:
        hermite = table.hermite or len(run) < 6 or np.median(swept_rad[run[:-1]]) > _COARSE_RAD
        points = (
            np.clip(table.points * table.hermite, 4, 8) if hermite else np.clip(table.points, 8, 12)
        )
        for leaps in range(len(edges_s) - 1):
            times_s = table.elapsed_s[run] + offset_s - leaps
            span_s = max(times_s[0], edges_s[leaps]), min(times_s[-1], edges_s[leaps + 1])
            if span_s[0] < span_s[1]:
                rule = Interpolation(*span_s, bool(hermite), int(points))
                pieces.append((times_s, states[run], rule))
    if not pieces:
        raise InputError(f"{table.places[0]}: no state is within the segment's useable times.")
    return pieces


def _in_teme(table: StateTable, leaps_s: np.ndarray, units: str) -> np.ndarray:
    passed = np.searchsorted(leaps_s + np.arange(len(leaps_s)), table.elapsed_s - 1, side="right")
    days = days_since_j2000(table.origin, table.elapsed_s - passed)
    states = ccsds.in_teme(table.states, table.frame, days, table.places[0], table.frame_epoch)
    if (absurd := ccsds.absurd_rows(states)).size:
        raise InputError(
            f"{table.places[absurd[0]]}: this state is not in orbit about the Earth. {units}"
        )
    return states
