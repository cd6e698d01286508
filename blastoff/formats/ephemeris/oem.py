"""CCSDS orbit ephemeris messages: KVN and XML in, KVN out."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from xml.etree.ElementTree import Element

import numpy as np

from blastoff.astro.constants import EARTH_RADIUS_KM, MU_KM3_S2
from blastoff.astro.frames import ecef_to_teme, rotate_states, rotation_to_teme
from blastoff.astro.propagation.orbit import Orbit, TabulatedOrbit
from blastoff.astro.time import days_since_j2000, later
from blastoff.core.errors import InputError
from blastoff.formats.ephemeris.fields import moment, number, xml_leaves

_AXES = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_J2000_FRAMES = ("EME2000", "J2000", "GCRF", "ICRF")  # they differ by under a metre in low orbit
_EARTH_FIXED_FRAMES = ("ITRF", "ECEF", "TDR", "GRC")
_AHEAD_OF_TAI_S = {"TAI": 0.0, "GPS": -19.0, "TT": 32.184, "TDB": 32.184}


@dataclass
class _Segment:
    where: str
    meta: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[str, list[str]]] = field(default_factory=list)  # place; time and state


def parse_oem_kvn(text: str, path: object) -> list[TabulatedOrbit]:
    segments: list[_Segment] = []
    block = "header"
    for count, line in enumerate(text.split("\n"), 1):
        where, words = f"{path}, line {count}", line.split()
        if not words or words[0].startswith("COMMENT"):
            continue
        if words[0] == "META_START":
            segments.append(_Segment(where))
        if words[0] in ("META_START", "META_STOP", "COVARIANCE_START", "COVARIANCE_STOP"):
            block = words[0] if segments else block
        elif words[0].startswith("CCSDS_OEM_VERS"):
            block = "header"
        elif block == "META_START":
            key, _, value = line.partition("=")
            segments[-1].meta[key.strip()] = value.strip()
        elif block == "META_STOP":
            if len(words) not in (7, 10):
                raise InputError(f"{where}: a state is a time and six numbers, not {line[:60]!r}.")
            segments[-1].rows.append((where, words[:7]))
    return _orbits(segments)


def parse_oem_xml(root: Element, path: object) -> list[TabulatedOrbit]:
    segments = []
    for k, part in enumerate(root.iter("segment"), 1):
        where = f"{path}, segment {k}"
        meta = {key: v for block in part.iter("metadata") for key, v in xml_leaves(block).items()}
        rows = [
            (f"{where}, state {n}", [state.get(key, "") for key in ("EPOCH", *_AXES)])
            for n, state in enumerate(map(xml_leaves, part.iter("stateVector")), 1)
        ]
        segments.append(_Segment(where, meta, rows))
    return _orbits(segments)


def _orbits(segments: list[_Segment]) -> list[TabulatedOrbit]:
    objects: dict[tuple[str, str], list[tuple[datetime, np.ndarray, np.ndarray]]] = {}
    for segment in segments:
        key = segment.meta.get("OBJECT_NAME") or "unnamed", segment.meta.get("OBJECT_ID", "")
        objects.setdefault(key, []).append(_table(segment))
    orbits = []
    for (name, identifier), tables in objects.items():
        tables.sort(key=lambda table: table[0])
        epoch = tables[0][0]
        parts = tuple((t + (start - epoch).total_seconds(), rows) for start, t, rows in tables)
        catalogue = int(identifier) if identifier.isdecimal() and len(identifier) < 10 else None
        orbits.append(TabulatedOrbit(name, epoch, parts, number=catalogue))
    return orbits


def _table(segment: _Segment) -> tuple[datetime, np.ndarray, np.ndarray]:
    """A segment's first time, its times in seconds from that, and its TEME states."""
    where, meta = segment.where, {key: value.upper() for key, value in segment.meta.items()}
    if meta.get("CENTER_NAME") != "EARTH":
        raise InputError(f"{where}: CENTER_NAME is {meta.get('CENTER_NAME')!r}, not EARTH.")
    if len(segment.rows) < 2:
        raise InputError(f"{where}: a segment needs at least two states.")
    times = [moment(row[0], f"{place}: the time") for place, row in segment.rows]
    states = np.array(
        [
            [
                number(x, f"{place}: {axis}", -1e9, 1e9)
                for axis, x in zip(_AXES, row[1:], strict=True)
            ]
            for place, row in segment.rows
        ]
    )
    times_s = np.array([(time - times[0]).total_seconds() for time in times])
    if (late := np.flatnonzero(np.diff(times_s) <= 0)).size:
        raise InputError(f"{segment.rows[late[0] + 1][0]}: the times must increase.")
    start = times[0] - timedelta(seconds=_ahead_of_utc_s(meta.get("TIME_SYSTEM"), times[0], where))
    states = _in_teme(states, meta.get("REF_FRAME", ""), days_since_j2000(start, times_s), where)
    radius_km = np.linalg.norm(states[:, :3], axis=1)
    escaping = np.sum(states[:, 3:] ** 2, axis=1) * radius_km >= 2 * MU_KM3_S2
    if (absurd := np.flatnonzero(escaping | (radius_km < EARTH_RADIUS_KM))).size:
        raise InputError(
            f"{segment.rows[absurd[0]][0]}: this state is not in orbit about the Earth. "
            "An OEM is in km and km/s."
        )
    return start, times_s, states


def _ahead_of_utc_s(system: str | None, when: datetime, where: str) -> float:
    if system in ("UTC", "UT1"):
        return 0.0
    if system not in _AHEAD_OF_TAI_S:
        raise InputError(f"{where}: TIME_SYSTEM is {system!r}. Use UTC, TAI, GPS, TT or TDB.")
    import erfa

    with warnings.catch_warnings():  # future leap seconds are unknown
        warnings.simplefilter("ignore", erfa.ErfaWarning)
        return _AHEAD_OF_TAI_S[system] + float(erfa.dat(when.year, when.month, when.day, 0.0))


def _in_teme(states: np.ndarray, frame: str, days: np.ndarray, where: str) -> np.ndarray:
    if frame == "TEME":
        return states
    if frame.startswith(_EARTH_FIXED_FRAMES):
        return ecef_to_teme(states, days)
    if frame not in (*_J2000_FRAMES, "MOD", "TOD"):
        raise InputError(
            f"{where}: REF_FRAME is {frame!r}. Use EME2000, GCRF, ICRF, TEME, TOD, MOD or ITRF."
        )
    frame = "EME2000" if frame in _J2000_FRAMES else frame
    return rotate_states(rotation_to_teme(frame, days), states)


def format_oem(
    orbits: Iterable[Orbit], times_s: np.ndarray, frame: str, comment: str
) -> tuple[str, list[str]]:
    """The header, and a segment for each orbit from its epoch, in "EME2000" or "TEME" axes."""

    def stamp(time: datetime) -> str:
        return f"{time:%Y-%m-%dT%H:%M:%S.%f}"

    lines = ["CCSDS_OEM_VERS = 2.0", f"COMMENT {comment}"]
    lines += [f"CREATION_DATE = {stamp(datetime.now(UTC))}", "ORIGINATOR = BLASTOFF"]
    header, segments = "\n".join(lines) + "\n", []
    for orbit in orbits:
        states = orbit.states(orbit.epoch, times_s)
        if frame != "TEME":
            back = rotation_to_teme(frame, days_since_j2000(orbit.epoch, times_s))
            states = rotate_states(back.transpose(0, 2, 1), states)
        stamps = [stamp(later(orbit.epoch, time_s)) for time_s in times_s]
        lines = ["", "META_START", f"OBJECT_NAME = {orbit.name}", f"OBJECT_ID = {orbit.name}"]
        lines += ["CENTER_NAME = EARTH", f"REF_FRAME = {frame}", "TIME_SYSTEM = UTC"]
        lines += [f"START_TIME = {stamps[0]}", f"STOP_TIME = {stamps[-1]}"]
        lines += ["INTERPOLATION = LAGRANGE", "INTERPOLATION_DEGREE = 7", "META_STOP", ""]
        lines += [
            " ".join([time, *(f"{value:.9f}" for value in state)])
            for time, state in zip(stamps, states, strict=True)
        ]
        segments.append("\n".join(lines) + "\n")
    return header, segments
