"""CCSDS orbit ephemeris messages: KVN and XML in, KVN out."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element

import numpy as np

from blastoff.astro.propagation.orbit import Orbit, TabulatedOrbit
from blastoff.astro.time import days_since_j2000, later
from blastoff.core.errors import InputError
from blastoff.formats.ephemeris.ccsds import (
    AXES,
    absurd_rows,
    ahead_of_utc_s,
    from_teme,
    in_teme,
    object_lines,
    time_text,
)
from blastoff.formats.ephemeris.fields import moment, number, xml_leaves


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
            (f"{where}, state {n}", [state.get(key, "") for key in ("EPOCH", *AXES)])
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
                for axis, x in zip(AXES, row[1:], strict=True)
            ]
            for place, row in segment.rows
        ]
    )
    times_s = np.array([(time - times[0]).total_seconds() for time in times])
    if (late := np.flatnonzero(np.diff(times_s) <= 0)).size:
        raise InputError(f"{segment.rows[late[0] + 1][0]}: the times must increase.")
    start = times[0] - timedelta(seconds=ahead_of_utc_s(meta.get("TIME_SYSTEM"), times[0], where))
    states = in_teme(states, meta.get("REF_FRAME", ""), days_since_j2000(start, times_s), where)
    if (absurd := absurd_rows(states)).size:
        raise InputError(
            f"{segment.rows[absurd[0]][0]}: this state is not in orbit about the Earth. "
            "An OEM is in km and km/s."
        )
    return start, times_s, states


def format_oem_segment(orbit: Orbit, times_s: np.ndarray, frame: str) -> str:
    """States at these times after the orbit's epoch, in "EME2000" or "TEME" axes."""
    days = days_since_j2000(orbit.epoch, times_s)
    states = from_teme(orbit.states(orbit.epoch, times_s), frame, days)
    stamps = [time_text(later(orbit.epoch, time_s)) for time_s in times_s]
    lines = ["", "META_START", *object_lines(orbit.name, frame)]
    lines += [f"START_TIME = {stamps[0]}", f"STOP_TIME = {stamps[-1]}"]
    lines += ["INTERPOLATION = LAGRANGE", "INTERPOLATION_DEGREE = 7", "META_STOP", ""]
    lines += [
        " ".join([time, *(f"{value:.9f}" for value in state)])
        for time, state in zip(stamps, states, strict=True)
    ]
    return "\n".join(lines) + "\n"
