"""The horizon cut into segments wherever a window starts or ends."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from blastoff.astro.visibility.access import Windows
from blastoff.core.errors import InputError

MOST_ENTRIES = 100_000_000


class Timelines(NamedTuple):
    """Which stations a satellite sees when. Every scenario with that orbit shares this.

    Timeline k is segments `first[k]` to `first[k + 1]`, from time 0 to the horizon. Segment i
    sees `stations[seen[i]:seen[i + 1]]`, the fastest first.
    """

    first: np.ndarray
    end_s: np.ndarray
    seen: np.ndarray
    stations: np.ndarray


class Chains(NamedTuple):
    """A chain of buffer balances: one satellite's timeline, and its windows on one disaster.

    Chain c has windows `first[c]` to `first[c + 1]`. Chains are in order of timeline.
    """

    scenario: np.ndarray
    timeline: np.ndarray
    first: np.ndarray
    start_s: np.ndarray
    end_s: np.ndarray


class Segment(NamedTuple):
    length_s: float
    collects: bool
    stations: tuple[int, ...]


@dataclass(frozen=True, eq=False, repr=False)
class RecourseData:
    """All that the second stage needs."""

    timelines: Timelines
    chains: Chains
    probabilities: np.ndarray
    downlink_rates: np.ndarray
    collect_rate: float
    buffer: float
    holding_per_s: float = 0.0
    deadline_s: float | None = None  # with one, the objective is the share delivered in time
    min_contact_s: float = 0.0

    @property
    def terms(self) -> tuple[np.ndarray, float, float, float]:
        """The rates and limits, as the kernels take them."""
        numbers = self.collect_rate, self.buffer, self.holding_per_s
        return self.downlink_rates, float(numbers[0]), float(numbers[1]), float(numbers[2])

    def chains_of(self, scenario: int) -> np.ndarray:
        return np.flatnonzero(self.chains.scenario == scenario)

    def segments(self, chain: int) -> Iterator[Segment]:
        """A chain's segments, written out."""
        lines, windows = self.timelines, slice(*self.chains.first[chain : chain + 2])
        low, high = lines.first[self.chains.timeline[chain] :][:2]
        starts_s, ends_s = self.chains.start_s[windows], self.chains.end_s[windows]
        edges_s = np.unique(np.concatenate([[0.0], lines.end_s[low:high], starts_s, ends_s]))
        base = low + np.searchsorted(lines.end_s[low:high], edges_s[1:])
        begun, over = (np.searchsorted(t, edges_s[:-1], "right") for t in (starts_s, ends_s))
        for k, i in enumerate(base.tolist()):
            stations = tuple(lines.stations[lines.seen[i] : lines.seen[i + 1]].tolist())
            yield Segment(float(edges_s[k + 1] - edges_s[k]), bool(begun[k] > over[k]), stations)


def cut_timelines(passes: Windows, count: int, rates: np.ndarray, horizon_s: float) -> Timelines:
    """The timelines of satellites 0 to `count`, from their passes over the stations."""
    bounds = itertools.pairwise(np.searchsorted(passes.satellite, np.arange(count + 1)))
    return join_timelines(_timeline(passes.take(slice(*b)), rates, horizon_s) for b in bounds)


def join_timelines(timelines: Iterable[Timelines]) -> Timelines:
    parts, entries = [], 0
    for lines in timelines:
        _check_entries(entries := entries + len(lines.stations))
        parts.append((np.diff(lines.first), lines.end_s, np.diff(lines.seen), lines.stations))
    lengths, end_s, sizes, stations = map(np.concatenate, zip(*parts, strict=True))
    return Timelines(_offsets(lengths), end_s, _offsets(sizes), stations)


def _check_entries(entries: int) -> None:
    if entries > MOST_ENTRIES:
        raise InputError(
            f"the passes cut into more than {MOST_ENTRIES:,} pairs of a segment and a station. "
            "Use fewer candidates, satellites or days, or a higher --station-elevation."
        )


def _timeline(passes: Windows, rates: np.ndarray, horizon_s: float) -> Timelines:
    passes = passes.take(np.flatnonzero(rates[passes.site] > 0))
    edges_s = np.unique(np.concatenate([[0.0, horizon_s], passes.start_s, passes.end_s]))
    low = np.searchsorted(edges_s, passes.start_s)
    spans = np.searchsorted(edges_s, passes.end_s) - low
    _check_entries(spans.sum())
    segment = np.arange(spans.sum()) + np.repeat(low - _offsets(spans)[:-1], spans)
    station = np.repeat(passes.site, spans)
    order = np.lexsort((-rates[station], segment))
    sizes = np.bincount(segment, minlength=len(edges_s) - 1)
    stations = station[order].astype(np.int32)
    return Timelines(_offsets([len(sizes)]), edges_s[1:], _offsets(sizes), stations)


def link_chains(windows: Windows) -> Chains:
    """A chain for each satellite and disaster (`windows.site`) that meet at all."""
    changes = (np.diff(windows.satellite, prepend=-1) != 0) | (
        np.diff(windows.site, prepend=-1) != 0
    )
    heads = np.flatnonzero(changes)
    times_s = (np.ascontiguousarray(t, dtype=float) for t in (windows.start_s, windows.end_s))
    return Chains(
        windows.site[heads], windows.satellite[heads], np.append(heads, len(windows)), *times_s
    )


def _offsets(sizes: Sequence[int] | np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)
