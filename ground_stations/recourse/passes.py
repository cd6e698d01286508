"""Timelines joined back into passes.

With many candidates, both the segments and the stations in each grow with their number, while the
passes grow only in proportion. So whatever is done many times works on passes.
"""

import functools
from typing import NamedTuple

import numpy as np

from blastoff.astro.visibility.access import Windows
from blastoff.core.jit import kernel
from ground_stations.recourse.segments import RecourseData, Timelines, cut_timelines


class Passes(NamedTuple):
    """Timeline k has passes `first[k]` to `first[k + 1]`, in the order of their starts."""

    first: np.ndarray
    station: np.ndarray
    start_s: np.ndarray
    end_s: np.ndarray


@functools.lru_cache(maxsize=1)
def passes_of(recourse: RecourseData) -> Passes:
    first, station, start_s, end_s = _joined(recourse.timelines, len(recourse.downlink_rates))
    return Passes(first, station.copy(), start_s.copy(), end_s.copy())


def timelines_of_open(recourse: RecourseData, opened: np.ndarray) -> Timelines:
    """The timelines as they would be if the closed stations were not candidates."""
    passes = passes_of(recourse)
    rows = np.flatnonzero((opened > 0)[passes.station])
    first = np.searchsorted(rows, passes.first)
    kept = Passes(first, passes.station[rows], passes.start_s[rows], passes.end_s[rows])
    return timelines_of(recourse, kept)


def timelines_of(recourse: RecourseData, passes: Passes) -> Timelines:
    """The timelines as they would be with these passes."""
    count, horizon_s = len(passes.first) - 1, recourse.timelines.end_s[-1]
    timeline = np.repeat(np.arange(count), np.diff(passes.first))
    unknown = np.full(len(timeline), np.nan)
    windows = Windows(timeline, passes.station, passes.start_s, passes.end_s, unknown, unknown)
    return cut_timelines(windows, count, recourse.downlink_rates, horizon_s)


@kernel
def _joined(
    lines: Timelines, stations: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    most, count = len(lines.stations), 0
    first = np.zeros(len(lines.first), np.int64)
    station, start_s, end_s = np.empty(most, np.int32), np.empty(most), np.empty(most)
    latest = np.full(stations, -1)  # each station's last pass so far
    for timeline in range(len(first) - 1):
        from_s = 0.0
        for segment in range(lines.first[timeline], lines.first[timeline + 1]):
            for entry in range(lines.seen[segment], lines.seen[segment + 1]):
                j = lines.stations[entry]
                if latest[j] < first[timeline] or end_s[latest[j]] != from_s:
                    station[count], start_s[count], latest[j] = j, from_s, count
                    count += 1
                end_s[latest[j]] = lines.end_s[segment]
            from_s = lines.end_s[segment]
        first[timeline + 1] = count
    return first, station[:count], start_s[:count], end_s[:count]
