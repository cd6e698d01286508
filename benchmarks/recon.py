"""ReCon's fitness against the compiled 5 s stepping simulator, and its gains.

The fleet is the thesis's 23 satellites and the sites are synthetic. Speeds are ratios of CPU
time on one worker, for 1,000 sites and 3 days. An uncached evaluation recomputes every satellite
of a plan of 30 random genes. The average over a run includes breeding and ranking. The gain is
that of the front's sharpest plan, from the two study files cut to 20,000 evaluations.
"""

import resource
import statistics
import time
from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np

import vlcga
from benchmarks.harness import report
from blastoff.core.bundled import bundled
from vlcga.problems.recon.information import UNSEEN_KM
from vlcga.problems.recon.problem import Recon
from vlcga.problems.recon.stepping import stepped_uncertainties_km

GLOBAL = vlcga.ReconStudy.of(bundled("models/recon-global.toml"))


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    start_s = time.process_time()
    return work(*arguments, **options), time.process_time() - start_s


def single_evaluations() -> float:
    """Report on single evaluations, and give the time of an uncached one."""
    problem, rng, fast_s, slow_s, errors, sums = Recon(GLOBAL), Random(0), [], [], [], []
    stepped_uncertainties_km(Recon(GLOBAL.of(GLOBAL, sites=1, days=0.1)), ())
    for _ in range(4):
        plan = tuple(sorted(problem.random_gene(rng) for _ in range(30)))
        problem.evaluate(plan)
        problem._trajectory.cache_clear()
        problem._information.cache_clear()
        fast, seconds = timed(problem.uncertainties_km, plan)
        fast_s.append(seconds)
        slow, seconds = timed(stepped_uncertainties_km, problem, plan)
        slow_s.append(seconds)
        seen = (fast < UNSEEN_KM) & (slow < UNSEEN_KM)
        errors.append(np.abs(fast / slow - 1)[seen])
        sums.append(abs(fast[seen].sum() / slow[seen].sum() - 1))
    report("ReCon: error against stepping, summed", f"{max(sums):.3%}")
    typical, worst = np.percentile(np.concatenate(errors), [99, 100])
    report("ReCon: error at one site", f"{typical:.2%} (99th percentile), {worst:.1%} (worst)")
    fast, slow = statistics.median(fast_s), statistics.median(slow_s)
    measured = f"{slow / fast:,.0f}x ({1000 * fast:.1f} ms against {slow:.2f} s)"
    report("ReCon: one uncached evaluation", measured)
    return fast


def gain(case: str) -> float:
    """Report a case's gain, and give the time of an evaluation averaged over its run."""
    study = bundled(f"models/recon-{case}.toml")
    result, seconds = timed(vlcga.recon, study, evaluations=20_000, workers=1)
    static, best = (result.to_frame().iloc[row] for row in (0, -1))
    measured = (
        f"{best.gain:.1%} for {best.dv_m_s:,.0f} m/s; median "
        f"{1000 * static.median_uncertainty_km:.2f} to {1000 * best.median_uncertainty_km:.2f} m; "
        f"unseen sites {static.unseen_sites} to {best.unseen_sites}"
    )
    report(f"ReCon: gain over the static fleet, {case}", measured)
    return seconds / result.evaluations


def main() -> None:
    vlcga.recon(sites=5, generations=0, responses=1)  # compiles
    uncached_s, each_s = single_evaluations(), gain("global")
    measured = f"{1000 * each_s:.2f} ms: the caches save a factor of {uncached_s / each_s:.0f}"
    report("ReCon: an evaluation, over a run", measured)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    report("ReCon: peak memory, cache full", f"{peak_mb:,.0f} MB")
    gain("regional")


if __name__ == "__main__":
    main()
