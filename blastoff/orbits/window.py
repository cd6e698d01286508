"""The inclinations at which both daily flyovers can be met at every latitude of a study."""

import math

import numpy as np

from blastoff.errors import InfeasibleError
from blastoff.orbits.design import MISSED_MIN
from blastoff.orbits.recourse import Recourse
from blastoff.orbits.rules import DAY_MIN, Rules, repeat_period
from blastoff.orbits.timing import Tilt, descent, spare_min

_MARGIN_DEG = 0.05  # keeps the ground track's turning point clear of the target


def feasible_tilt(rules: Rules, lats_deg: np.ndarray, fixed_deg: float | None = None) -> Tilt:
    """The window nearest to polar, or the point `fixed_deg` if that lies in some window."""
    lats_deg = np.unique(np.abs(lats_deg))
    half = (rules.revolutions - 1) / 2
    windows = []
    for between in sorted(range(1, rules.revolutions - 1), key=lambda count: abs(count - half)):
        low, high = _common(rules, between, lats_deg)
        if low <= high and fixed_deg is None:
            return Tilt(between, (low, high), (low + high) / 2)
        if fixed_deg is not None and low <= fixed_deg <= high:
            return Tilt(between, (fixed_deg, fixed_deg), fixed_deg)
        windows += [f"{low:.3f} to {high:.3f}"] * (low <= high)
    if windows:
        raise InfeasibleError(
            f"an inclination of {fixed_deg:g} degrees cannot give both passes at every latitude. "
            f"Choose one from {' or '.join(windows)}, or leave it to the optimiser."
        )
    raise InfeasibleError(_diagnosis(rules, math.floor(half), lats_deg))


def _common(rules: Rules, between: int, lats_deg: np.ndarray) -> tuple[float, float]:
    lows, highs = _windows(rules, between, lats_deg)
    return float(lows.max()), float(highs.min())


def _windows(rules: Rules, between: int, lats_deg: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each latitude's lowest and highest inclination, for a satellite free to arrive any time.

    The time to spare grows with the inclination, so bisection finds where it becomes too little
    and where too much.
    """
    count = rules.revolutions * rules.transition_days
    recourse = Recourse(rules, count, between, may_wait=True)
    side, lat_deg = np.repeat([-1, 1], len(lats_deg)), np.tile(lats_deg, 2)
    low, high = lat_deg + _MARGIN_DEG, 180 - lat_deg - _MARGIN_DEG
    ever_min = (rules.transition_days + 1) * 4 * DAY_MIN
    for _ in range(24):
        middle = (low + high) / 2
        way = descent(between, lat_deg, middle)
        points = recourse.points(count, repeat_period(rules), ever_min, way, ever_min)
        missed = recourse.plans(points).miss_min > MISSED_MIN
        too_high = np.where(missed, spare_min(rules, way) > 0, side < 0)
        low, high = np.where(too_high, low, middle), np.where(too_high, middle, high)
    return high[side < 0], low[side > 0]


def _diagnosis(rules: Rules, between: int, lats_deg: np.ndarray) -> str:
    lows, highs = _windows(rules, between, lats_deg)
    edges = np.concatenate([lows, highs])[:, None]
    served = (lows <= edges) & (edges <= highs)
    best = int(served.sum(axis=1).argmax())
    runs = np.split(np.arange(len(lats_deg)), np.flatnonzero(np.diff(served[best])) + 1)
    failing = " and ".join(
        f"{lats_deg[run[0]]:.1f} to {lats_deg[run[-1]]:.1f}"
        for run in runs
        if not served[best, run[0]]
    )

    def works(**change: float) -> bool:
        low, high = _common(rules.model_copy(update=change), between, lats_deg)
        return low <= high

    cures = ["--passes ascending", "leaving out those latitudes"]
    days = 0
    while days + 1 < rules.days and works(days=days + 1):
        days += 1
    cures += [f"--days {days}"] * (days > 0)
    limits = (float(f"{rules.burn_limit_min * 1.25**step:.2g}") for step in range(1, 25))
    if works(burn_limit_min=10.0):
        limit = next((limit for limit in limits if works(burn_limit_min=limit)), 10.0)
        cures.append(f"--burn-limit-min {limit:g}")
    else:
        cures.append("wider period bounds with a larger burn limit")
    return (
        f"no inclination gives both passes for {rules.days} days at every latitude. The best, "
        f"{edges[best, 0]:.2f} degrees, fails at latitudes {failing} (north or south). "
        f"Any of these would cure it: {'; '.join(cures)}."
    )
