"""The inclinations at which both daily flyovers can be met at every latitude of a study."""

import bisect

import numpy as np

from blastoff.core.errors import InfeasibleError
from blastoff.manoeuvre.recourse import Recourse
from blastoff.manoeuvre.rules import DAY_MIN, MISSED_MIN, Rules, repeat_period
from blastoff.manoeuvre.timing import InclinationWindow, descent, spare_min

_MARGIN_DEG = 0.05  # keeps the ground track's turning point clear of the target
_PRECISION_DEG = 1e-5


class _Bisection:
    """For a satellite that is free to arrive at any time.

    The time to spare between the passes grows with the inclination, so each latitude is served
    by one interval of inclinations, and bisection finds where they all overlap.
    """

    def __init__(self, rules: Rules, between: int, lats_deg: np.ndarray) -> None:
        self._rules, self._between, self._lats_deg = rules, between, lats_deg
        self._programs: dict[int, Recourse] = {}
        self._limits = low, high = lats_deg[-1] + _MARGIN_DEG, 180 - lats_deg[-1] - _MARGIN_DEG
        while True:
            self.probe_deg = (low + high) / 2
            self.verdicts = self._verdicts(self.probe_deg)
            conflict = self.verdicts.min() < 0 < self.verdicts.max()
            if conflict or not self.verdicts.any() or high - low < _PRECISION_DEG:
                break
            low, high = (low, self.probe_deg) if self.verdicts.max() > 0 else (self.probe_deg, high)
        self.is_open = not self.verdicts.any()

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

    def _verdicts(self, inclination_deg: float) -> np.ndarray:
        """For each latitude, -1 if the inclination is too low, 1 if too high, and otherwise 0."""
        rules, way = self._rules, descent(self._between, self._lats_deg, inclination_deg)
        count = rules.revolutions * rules.transition_days
        ever_min = (rules.transition_days + 1) * 4 * DAY_MIN
        missed = np.zeros(len(self._lats_deg), dtype=bool)
        # What fails over a few days fails over more, and is far quicker to find out.
        for days in sorted({min(days, rules.days) for days in (2, 8, rules.days)}):
            if days not in self._programs:
                shorter = rules.model_copy(update={"days": days})
                self._programs[days] = Recourse(shorter, count, self._between, may_wait=True)
            recourse = self._programs[days]
            points = recourse.points(count, repeat_period(rules), ever_min, way, ever_min)
            missed[~missed] = recourse.plans(points[~missed]).miss_min > MISSED_MIN
            if missed.any():
                break
        return np.where(missed, np.sign(spare_min(rules, way)), 0)


def feasible_window(
    rules: Rules, lats_deg: np.ndarray, fixed_deg: float | None = None
) -> InclinationWindow:
    """The window nearest to polar, or the point `fixed_deg` if that lies in some window."""
    lats_deg = np.unique(np.abs(lats_deg))
    half = (rules.revolutions - 1) / 2
    spans = []
    for between in sorted(range(1, rules.revolutions - 1), key=lambda count: abs(count - half)):
        if (search := _Bisection(rules, between, lats_deg)).is_open:
            low, high = search.edges_deg()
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
    raise InfeasibleError(_diagnosis(rules, int(half), lats_deg))


def _diagnosis(rules: Rules, between: int, lats_deg: np.ndarray) -> str:
    search = _Bisection(rules, between, lats_deg)
    needs = [
        " to ".join(f"{lat:.1f}" for lat in np.unique(failing[[0, -1]])) + f" (needing {word})"
        for verdict, word in ((1, "less"), (-1, "more"))
        if len(failing := lats_deg[search.verdicts == verdict])
    ]

    def works(**change: float) -> bool:
        return _Bisection(rules.model_copy(update=change), between, lats_deg).is_open

    cures = ["--passes ascending", "leaving out either group of latitudes"]
    if days := bisect.bisect(range(1, rules.days), False, key=lambda days: not works(days=days)):
        cures.append(f"--days {days}")
    limits = [float(f"{limit:.2g}") for limit in np.geomspace(rules.burn_limit_min, 10, 32)[1:]]
    enough = bisect.bisect(limits, False, key=lambda limit: works(burn_limit_min=limit))
    cures.append(
        f"--burn-limit-min {limits[enough]:g}" if enough < len(limits) else "wider period bounds"
    )
    return (
        f"no inclination gives both passes for {rules.days} days at every latitude. One of "
        f"{search.probe_deg:.2f} degrees fails at latitudes {' and '.join(needs)}, north or "
        f"south. Try {'; or '.join(cures)}."
    )
