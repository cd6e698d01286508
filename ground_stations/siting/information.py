"""What knowing the disaster would be worth (EVPI), and what planning for all of them is (VSS)."""

from dataclasses import replace

import numpy as np

from blastoff.astro.frames import zenith_ecef
from blastoff.formats.catalogues.targets import Targets
from ground_stations.recourse.valuation import FOR_ADDING, Valuer
from ground_stations.siting.rules import Rules, toggled

MOST_PASSES = 3_000_000  # of a chain; about a minute
_CALL_COST = 8  # the overhead of one call, in passes


def mean_target(targets: Targets) -> Targets:
    """One fixed disaster at the mean latitude and the circular mean longitude."""
    x, y, _ = targets.probabilities @ zenith_ecef(0.0, targets.lon_deg)
    return replace(
        targets.take([0]),
        names=("the mean disaster",),
        lat_deg=np.array([targets.probabilities @ targets.lat_deg]),
        lon_deg=np.degrees(np.arctan2([y], [x])),
        tracks=(None,),
    )


def wait_and_see(valuer: Valuer, rules: Rules, network: np.ndarray) -> tuple[float, float]:
    """Bounds on the expectation of each scenario's own optimum, equal unless work ran out.

    All scenarios branch together over the stations, and each leaves a branch once a cut shows
    that it cannot beat its best so far, which starts at the value of `network`.
    """
    best, ceilings = valuer.values(network), valuer.values(~rules.forbidden)
    unexplored, work = np.zeros_like(best), 0
    chains = np.bincount(valuer.recourse.chains.scenario, minlength=len(best))
    stack = [(rules.existing, rules.free, np.arange(len(best)), ceilings)]
    while stack:
        opened, left, scenarios, bounds = stack.pop()
        live = bounds > best[scenarios] * (1 + 1e-10)
        scenarios, bounds = scenarios[live], bounds[live]
        if not live.any() or work > MOST_PASSES:
            unexplored[scenarios] = np.maximum(unexplored[scenarios], bounds)
            continue
        work += _CALL_COST + chains[scenarios].sum()
        active = np.isin(np.arange(len(best)), scenarios, kind="table")
        options = np.flatnonzero(left & rules.additions(opened))
        if not len(options):
            best = np.maximum(best, valuer.values(opened, active))
            continue
        constants, slopes = (part[scenarios] for part in valuer.cuts(opened, FOR_ADDING, active))
        values = constants + slopes @ opened
        best[scenarios] = np.maximum(best[scenarios], values)
        options = options[np.argsort(-slopes[:, options].sum(axis=0), kind="stable")]
        reach = values[:, None] + _with_best_later(slopes[:, options], rules.room(opened) - 1)
        later = np.zeros_like(left)
        for station, bound in zip(options[::-1], reach.T[::-1], strict=True):
            if (hopeful := bound > best[scenarios] * (1 + 1e-10)).any():
                limits = np.minimum(bounds, bound)[hopeful]
                stack.append((toggled(opened, station), later, scenarios[hopeful], limits))
            later = toggled(later, station)
    weights = valuer.recourse.probabilities
    return float(weights @ best), float(weights @ np.maximum(best, unexplored))


def _with_best_later(gains: np.ndarray, count: int) -> np.ndarray:
    """Each column plus the `count` largest entries to its right."""
    totals = gains
    for _ in range(min(count, gains.shape[1])):
        ahead = np.maximum.accumulate(totals[:, :0:-1], axis=1)[:, ::-1]
        totals = gains + np.pad(ahead, ((0, 0), (0, 1)))
    return totals
