"""`lshaped` against the extensive form, on the textbook models of tests/stochastic/textbook.py.

One core, default options, CPU time less the time in the scenario creator, after a warm-up that
loads the kernel. Every side is charged for reading the Pyomo models. There are two baselines:
our `extensive`, and the plain way, in which mpi-sppy assembles one Pyomo model for HiGHS. The
second runs only on the small models, where assembly matters. A baseline's solve is stopped at
six times our whole time, or 10 s if that is more. Memory is the peak that Python and NumPy
allocate, which leaves out the master in HiGHS.
"""

import gc
import math
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

from benchmarks.harness import report
from blastoff.stochastic import compile_model, extensive, lshaped
from blastoff.stochastic.lp.highs import Solver
from blastoff.stochastic.mpisppy_methods import load
from tests.stochastic import textbook

SMALL = ("Farmer", "Capacity expansion", "Product mix")
LARGER = {
    "Assembly, 60 parts": partial(textbook.assembly, parts=60, products=40),
    "Telecom network, 12 nodes": partial(textbook.telecom, nodes=12),
    "Server location, 15 by 45": partial(textbook.server_location, servers=15, clients=45),
}
ours = partial(lshaped, workers=1)


def timed(
    method: Callable[..., Any], creator: Callable[[str], Any], count: int
) -> tuple[float, Any]:
    creating_s = 0.0

    def create(name: str) -> Any:
        nonlocal creating_s
        began = time.process_time()
        model = creator(name)
        creating_s += time.process_time() - began
        return model

    gc.collect()
    began = time.process_time()
    answer = method(create, textbook.names(count))
    return time.process_time() - began - creating_s, answer


def plain(creator: Callable[[str], Any], names: list[str]) -> float:
    form = load("utils.sputils").create_EF(names, creator, suppress_warnings=True)
    solver = Solver(compile_model(form))
    assert solver.solve() == "optimal"
    return solver.objective


def compare(family: str, creator: Callable[[str], Any], count: int) -> float:
    """Report one size, and return our time."""
    ours_s, found = timed(ours, creator, count)
    limited = partial(extensive, tolerance=1e-7, time_limit_s=max(6 * ours_s, 10))
    whole_s, whole = timed(limited, creator, count)
    over = "" if whole.status == "optimal" else "over "
    assert found.status == "optimal"
    assert over or math.isclose(found.objective, whole.objective, rel_tol=1e-6)
    measured = f"{ours_s:.2f} s; `extensive` {over}{whole_s:.2f} s, {over}{whole_s / ours_s:.1f}x"
    if family in SMALL and count >= 2000:
        plain_s, objective = timed(plain, creator, count)
        assert math.isclose(found.objective, objective, rel_tol=1e-6)
        measured += f"; plain {plain_s:.2f} s, {plain_s / ours_s:.1f}x"
    report(f"{family}, {count:,}", measured)
    return ours_s


def peak_mb(creator: Callable[[str], Any], count: int) -> float:
    """Every scenario is one of a few models, since tracing makes building them slow."""
    models = [creator(name) for name in textbook.names(50)]
    tracemalloc.start()
    ours(lambda name: models[int(name[4:]) % 50], textbook.names(count))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def growth(family: str, count: int) -> None:
    creator = textbook.FAMILIES[family]
    small_s, large_s = (timed(ours, creator, n)[0] for n in (count, 10 * count))
    small_mb, large_mb = (peak_mb(creator, n) for n in (count, 10 * count))
    slower, larger = large_s / small_s, large_mb / small_mb
    measured = f"{slower:.1f} times the time, {larger:.1f} times the memory ({large_mb:.0f} MB)"
    report(f"{family}, {count:,} to {10 * count:,}", measured)


def main() -> None:
    ours(textbook.farmer, textbook.names(500))
    for family, creator in textbook.FAMILIES.items():
        for count in (50, 2000):
            compare(family, creator, count)
    for family, creator in LARGER.items():
        compare(family, creator, 50)
    growth("Farmer", 2000)
    growth("Transport", 1000)


if __name__ == "__main__":
    main()
