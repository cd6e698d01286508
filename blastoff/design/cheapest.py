"""A design's cost when each satellite flies its cheapest count of revolutions, as in `respond`."""

from dataclasses import replace

import numpy as np

from blastoff.design.problem import OrbitProblem, Outcomes
from blastoff.design.subproblems import Blocks
from blastoff.manoeuvre.rules import repeat_period
from blastoff.manoeuvre.timing import arrival_min


def cheapest_outcomes(problem: OrbitProblem, x: np.ndarray) -> Outcomes:
    """With the count free, a lag only moves nu, which is uniform. So it cannot change the mean."""
    study, scenarios, period_min = problem.study, problem.scenarios, x[0]
    lags_min, offsets_deg = problem.lags_and_offsets(x)[..., None]
    nu_deg = (scenarios.nu_deg + 360 * lags_min / period_min) % 360
    scenarios, x = replace(scenarios, nu_deg=nu_deg), x.copy()
    x[1 : 1 + study.satellites] = 0.0

    # The best count lies between coasting at the launch period and at the repeat period.
    left_min = arrival_min(study, scenarios.theta_deg + offsets_deg, nu_deg, period_min, 0.0)
    own, on_station = left_min / period_min, left_min / repeat_period(study)
    reach = 1 + round(np.abs(own - on_station).max() / 2)
    steps = np.arange(-reach, reach + 1)[:, None, None]
    counts = np.maximum(((own + on_station) // 2).astype(int) + steps, 1)
    blocks = problem.blocks
    if counts.max() > blocks.first.most_count:
        blocks = Blocks(study, int(counts.max()), blocks.first.between)

    def flying(count: np.ndarray) -> OrbitProblem:
        return OrbitProblem(study, blocks, scenarios, problem.window, problem.workers, count)

    trials = flying(counts)
    best = trials.unsorted(trials.solved(x)[0]).argmin(axis=0)
    return flying(np.take_along_axis(counts, best[None], axis=0)[0]).outcomes(x)
