"""The fast path against mpi-sppy's methods, with 5 satellites and 30 days, on one core each.

Each method climbs to the largest grid that it should finish in two minutes if its time grows in
step with the scenarios. Times leave out imports, which are the same for all.
"""

import math
import multiprocessing
import os
import sys

import blastoff
from benchmarks.harness import cpu_s, least_cpu_s, report
from blastoff.stochastic import mpisppy_methods

LIMIT_S = 120


def timed(method: str, side: int) -> tuple[float, float] | None:
    """Seconds and cost on a grid of `side` by `side`, or None if it fails to finish in time."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()

    def work() -> None:
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        mpisppy_methods.load("opt.ph")
        found = []
        study = {"method": method, "grid_step": 360 / side, "workers": 1}
        seconds = cpu_s(lambda: found.append(blastoff.solve(**study)))
        theirs.send((seconds, found[0].expected_cost_min) if found[0].status == "optimal" else None)

    process = context.Process(target=work)
    process.start()
    theirs.close()
    answer = ours.recv() if ours.poll(LIMIT_S + 2) else None
    process.kill()
    process.join()
    return answer


def largest(method: str) -> tuple[int, float, float] | None:
    best, side, ceiling = None, 2, 15  # beyond 14 the study is past the limit on Pyomo's size
    while side < ceiling and (best is None or side > best[0]):
        if (answer := timed(method, side)) is None:
            ceiling, side = side, side - 1
            if side < 1:
                break
            continue
        best = side, *answer
        side = min(math.floor(side * math.sqrt(LIMIT_S / answer[0])), 2 * side, ceiling - 1)
    return best


if __name__ == "__main__":
    blastoff.solve(grid_step=180, workers=1)
    for method in sys.argv[1:] or ("mpisppy-lshaped", "ph", "extensive"):
        if (found := largest(method)) is None:
            report(f"`--method {method}`", "finishes no grid in two minutes")
            continue
        side, seconds, cost = found
        study = blastoff.DesignStudy(grid_step=360 / side, workers=1)
        ratio = seconds / least_cpu_s(lambda study=study: blastoff.solve(study))
        apart = abs(cost / blastoff.solve(study).expected_cost_min - 1)
        measured = f"{ratio:.0f} times faster than its {seconds:.0f} s; costs differ by {apart:.0e}"
        report(f"Against `--method {method}`, {side * side} scenarios", measured)
