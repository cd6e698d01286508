"""Siting against HiGHS on the extensive form: collect rate 6, buffer 2,000, two stations, one core.

The scenarios are a seeded sample of the 113 National Park Service fires. HiGHS is timed on the
solve alone, without building its model; we are timed on finding the windows and solving, to the
same relative gap of 1e-7. Sizes 4 and 12 give HiGHS's rate of growth, and the last size is the
one that this predicts will take 250 s. HiGHS is stopped at 300 s. Times are CPU times.
"""

import functools
import math
import time

import numpy as np

from benchmarks.harness import public_data, report
from blastoff.stochastic.lp.highs import Solver
from blastoff.stochastic.lp.matrices import compile_model
from blastoff.stochastic.mpisppy_methods import load
from ground_stations import SitingStudy, model
from ground_stations.siting.instance import Instance
from ground_stations.siting.search import by_lshaped

LIMIT_S, AIM_S = 300.0, 250.0


def compare(study: SitingStudy, size: int) -> float:
    """Report one size, and return HiGHS's time."""
    instance = Instance(study)
    targets = instance.targets.take(np.random.default_rng(0).permutation(113)[:size])
    constraints = instance.constraints(study, study.build)
    for _ in range(2):  # the first run loads the kernels
        began = time.process_time()
        case = instance.case(targets, study.buffer)
        ours = by_lshaped(case, constraints)
        ours_s = time.process_time() - began
    creator = functools.partial(
        model.scenario_creator, constraints=constraints, recourse=case.recourse
    )
    form = load("utils.sputils").create_EF([f"scen{k}" for k in range(size)], creator)
    highs = Solver(compile_model(form).minimising()).highs
    highs.setOptionValue("mip_rel_gap", 1e-7)
    highs.setOptionValue("time_limit", LIMIT_S)
    began = time.process_time()
    highs.run()
    highs_s = time.process_time() - began
    finished = highs.modelStatusToString(highs.getModelStatus()) == "Optimal"
    assert ours.status == "optimal"
    assert not finished or math.isclose(-highs.getObjectiveValue(), ours.objective, rel_tol=1e-6)
    over, ratio = "" if finished else "over ", highs_s / ours_s
    measured = f"{over}{ratio:,.0f}x ({ours_s:.2f} s against {over}{highs_s:.0f} s)"
    report(f"Siting against HiGHS, {size} fires", measured)
    return highs_s


def main() -> None:
    fires = public_data() / "fires/fpa_fod_1992_2015_large.csv.gz"
    filters = {"agency": "NPS", "min_acres": 5000, "last_year": 2014}
    study = SitingStudy(targets=fires, **filters, collect_rate=6, buffer=2000, build=2, workers=1)
    small_s, large_s = compare(study, 4), compare(study, 12)
    power = max(math.log(large_s / small_s, 3), 1.0)
    size = min(int(12 * (AIM_S / large_s) ** (1 / power)), 113)
    if size > 12:
        compare(study, size)


if __name__ == "__main__":
    main()
