"""The inclinations at which both daily flyovers can be met at every latitude of a study."""

import bisect
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from typing import TypeVar

import numpy as np

from blastoff.core.errors import InfeasibleError
from blastoff.manoeuvre.bands import band_min
from blastoff.manoeuvre.campaign import Campaign
from blastoff.manoeuvre.recourse import Recourse
from blastoff.manoeuvre.rules import DAY_MIN, MISSED_MIN, Rules, repeat_period
from blastoff.manoeuvre.timing import InclinationWindow, descent, nearest_descent, spare_min

_MARGIN_DEG = 0.05  # keeps the ground track's turning point clear of the target
_PRECISION_DEG = 1e-5
_SHORT_DAYS = 8  # up to this, a whole campaign is solved quickly
_FEW_LATITUDES = 16  # so few are a list of targets, and no range
T = TypeVar("T")


class _Trial:
    """Whether a satellite that is free to arrive at any time can make both passes.

    With `cautious`, a long campaign passes only by a day that can be repeated for ever. That is
    enough and very nearly needed, and spares solving the whole campaign.
    """

    def __init__(self, rules: Rules, cautious: bool = False) -> None:
        self._rules, self._cautious = rules, cautious
        self._count = count = rules.revolutions * rules.transition_days

        @cache
        def block(between: int, days: int, cyclic: bool) -> Recourse:
            shorter = rules.model_copy(update={"days": days})
            return Recourse(shorter, count, between, may_wait=True, cyclic=cyclic)

        self._block = block

    def verdicts(self, between: int, lats_deg: np.ndarray, inclination_deg: float) -> np.ndarray:
        """For each latitude, -1 if the inclination is too low, 1 if too high, and otherwise 0.
        Once some latitude has failed, others that would take longer to fail may be given 0."""
        rules = self._rules
        way = descent(between, lats_deg, inclination_deg, rules.day_min)
        ever_min = (rules.transition_days + 1) * 4 * DAY_MIN
        band = 0.0
        if isinstance(rules, Campaign) and rules.has_sensor:
            band = band_min(rules, lats_deg, inclination_deg)

        def misses(which: np.ndarray, days: int, cyclic: bool = False) -> np.ndarray:
            block = self._block(between, days, cyclic)
            points = block.points(self._count, repeat_period(rules), ever_min, way, ever_min, band)
            missed = np.zeros(len(lats_deg), dtype=bool)
            missed[which] = block.plans(points[which]).miss_min > MISSED_MIN
            return missed

        # What fails over a few days fails over more, and is far quicker to find out.
        missed = misses(np.ones(len(lats_deg), dtype=bool), min(rules.days, 2))
        if rules.days > 2 and not missed.any():
            missed = doubtful = misses(~missed, 1, cyclic=True)
            whole = not self._cautious or rules.days <= _SHORT_DAYS
            for days in _doublings(rules.days) if whole and doubtful.any() else ():
                if (missed := misses(doubtful, days)).any():
                    break
        return np.where(missed, np.sign(spare_min(rules, way)), 0)

    def failures_deg(self, lats_deg: np.ndarray, inclination_deg: float) -> np.ndarray:
        """Latitudes that fail even with their nearest number of revolutions between the passes."""
        between = nearest_descent(self._rules, lats_deg, inclination_deg).between
        failed = np.zeros(len(lats_deg), dtype=bool)
        for count in np.unique(between).tolist():
            alike = between == count
            failed[alike] = self.verdicts(count, lats_deg[alike], inclination_deg) != 0
        return lats_deg[failed]


def _doublings(days: int) -> Iterator[int]:
    yield from (short for short in (4, 8, 16, 32) if 1.5 * short < days)
    yield days


class _Bisection:
    """The time to spare between the passes grows with the inclination, so each latitude is served
    by one interval of inclinations, and bisection finds where they all overlap."""

    def __init__(self, trial: _Trial, between: int, lats_deg: np.ndarray) -> None:
        self._verdicts = lambda probe_deg: trial.verdicts(between, lats_deg, probe_deg)
        self._limits = low, high = lats_deg[-1] + _MARGIN_DEG, 180 - lats_deg[-1] - _MARGIN_DEG
        while True:
            self.probe_deg = (low + high) / 2
            self.verdicts = self._verdicts(self.probe_deg)
            conflict = self.verdicts.min() < 0 < self.verdicts.max()
            if conflict or not self.verdicts.any() or high - low < _PRECISION_DEG:
                break
            low, high = (low, self.probe_deg) if self.verdicts.max() > 0 else (self.probe_deg, high)
        self.is_open = not self.verdicts.any()

    @cached_property
    def edges_deg(self) -> tuple[float, float]:
        def edge(outside_deg: float) -> float:
            inside_deg = self.probe_deg
            while abs(outside_deg - inside_deg) > _PRECISION_DEG:
                middle_deg = (inside_deg + outside_deg) / 2
                if self._verdicts(middle_deg).any():
                    outside_deg = middle_deg
                else:
                    inside_deg = middle_deg
            return float(inside_deg)

        return edge(self._limits[0]), edge(self._limits[1])


def check_reach(inclination_deg: float, lats_deg: np.ndarray) -> None:
    needed_deg = np.abs(lats_deg).max() + _MARGIN_DEG
    if not needed_deg <= inclination_deg <= 180 - needed_deg:
        raise InfeasibleError(
            f"an inclination of {inclination_deg:g} degrees does not reach latitude "
            f"{needed_deg - _MARGIN_DEG:g}. Choose one from {min(needed_deg, 90):.2f} to "
            f"{max(180 - needed_deg, 90):.2f}, or leave out the highest latitudes."
        )


def feasible_window(
    rules: Rules, lats_deg: np.ndarray, fixed_deg: float | None = None
) -> InclinationWindow:
    """The window nearest to polar, or the point `fixed_deg` if that serves every latitude."""
    lats_deg = np.unique(np.abs(lats_deg))
    if fixed_deg is not None and isinstance(rules, Campaign) and rules.has_sensor:
        return _fixed_with_sensor(rules, lats_deg, fixed_deg)
    # In bands, the edges are far from any optimum, so a slightly narrow window loses nothing.
    trial, half = _Trial(rules, cautious=rules.has_sensor), (rules.revolutions - 1) / 2
    spans = []
    for between in sorted(range(1, rules.revolutions - 1), key=lambda count: abs(count - half)):
        if (search := _Bisection(trial, between, lats_deg)).is_open:
            low, high = search.edges_deg
            if fixed_deg is None:
                return InclinationWindow(between, (low, high), (low + high) / 2)
            if low <= fixed_deg <= high:
                return InclinationWindow(between, (fixed_deg, fixed_deg), fixed_deg)
            spans.append(f"{low:.3f} to {high:.3f}")
    if spans:
        raise InfeasibleError(
            f"an inclination of {fixed_deg:g} degrees cannot give both passes at every latitude. "
            f"Choose one from {' or '.join(spans)}, or leave it to the optimiser."
        )
    raise InfeasibleError(_diagnosis(rules, _Bisection(trial, int(half), lats_deg), lats_deg))


def _fixed_with_sensor(
    study: Campaign, lats_deg: np.ndarray, fixed_deg: float
) -> InclinationWindow:
    """Far from polar, the revolutions between the passes change with the latitude. Midway between
    two numbers of them the most time is to spare, so those latitudes are tried too."""
    check_reach(fixed_deg, lats_deg)
    fine_deg = np.linspace(lats_deg[0], lats_deg[-1], 2000)
    changes = np.flatnonzero(np.diff(nearest_descent(study, fine_deg, fixed_deg).between))
    if len(lats_deg) > _FEW_LATITUDES:
        lats_deg = np.union1d(lats_deg, fine_deg[np.r_[changes, changes + 1]])
    if not len(failing := _Trial(study).failures_deg(lats_deg, fixed_deg)):
        return InclinationWindow(None, (fixed_deg, fixed_deg), fixed_deg)

    def works(half_angle: int) -> bool:
        wider = study.model_copy(update={"half_angle": half_angle, "swath_km": None})
        return not len(_Trial(wider, cautious=True).failures_deg(lats_deg, fixed_deg))

    cures = ["--passes ascending", "leaving out those latitudes", "a free inclination"]
    if half_angle := _first(range(1, 91), works):
        cures.append(f"--half-angle {half_angle}")
    places = np.searchsorted(lats_deg, failing)
    runs = np.split(failing, np.flatnonzero(np.diff(places) > 1) + 1)
    raise InfeasibleError(
        f"at {fixed_deg:.2f} degrees the sensor cannot have both passes for {study.days} days at "
        f"latitudes {' and '.join(map(_span, runs))}, north or south. Try {'; or '.join(cures)}."
    )


def _first(choices: Sequence[T], works: Callable[[T], bool]) -> T | None:
    """Of choices that fail and then work."""
    found = bisect.bisect(choices, False, key=works)
    return choices[found] if found < len(choices) else None


def _span(lats_deg: np.ndarray) -> str:
    return " to ".join(dict.fromkeys(f"{lat:.1f}" for lat in lats_deg[[0, -1]]))


def _diagnosis(rules: Rules, search: _Bisection, lats_deg: np.ndarray) -> str:
    needs = [
        f"{_span(failing)} (needing {word})"
        for verdict, word in ((1, "less"), (-1, "more"))
        if len(failing := lats_deg[search.verdicts == verdict])
    ]

    def works(**change: float | None) -> bool:
        trial = _Trial(rules.model_copy(update=change), cautious="days" not in change)
        return _Bisection(trial, (rules.revolutions - 1) // 2, lats_deg).is_open

    cures = ["--passes ascending", "leaving out either group of latitudes"]
    half_angle = _first(range(5, 91, 5), lambda angle: works(half_angle=angle, swath_km=None))
    if half_angle:
        cures.insert(0, f"a sensor of --half-angle {half_angle} or more")
    shorter = range(min(rules.days - 1, 2 * _SHORT_DAYS), 0, -1)
    if days := _first(shorter, lambda days: works(days=days)):
        cures.append(f"--days {days}")
    limits = [float(f"{limit:.2g}") for limit in np.geomspace(rules.burn_limit_min, 10, 32)[1:]]
    limit = _first(limits, lambda limit: works(burn_limit_min=limit))
    cures.append(f"--burn-limit-min {limit:g}" if limit else "wider period bounds")
    return (
        f"no inclination gives both passes for {rules.days} days at every latitude. One of "
        f"{search.probe_deg:.2f} degrees fails at latitudes {' and '.join(needs)}, north or "
        f"south. Try {'; or '.join(cures)}."
    )
