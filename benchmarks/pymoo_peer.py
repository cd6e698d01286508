"""pymoo's NSGA-II on a fixed-length encoding of one of our problems: the outside peer.

It runs with pymoo's default operators (simulated binary crossover, polynomial mutation, no
duplicates). Like our searches, it is credited with the empty plan and with the best front among
all the plans that it scored.
"""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize

from vlcga.core.algorithm import Individual
from vlcga.core.loop import LEAST_ARCHIVE
from vlcga.core.problem import Gene, Problem
from vlcga.core.ranking import best_front, cost_matrix
from vlcga.core.scoring import Scorer


def pymoo_front(
    problem: Problem,
    decode: Callable[[list[float]], Iterable[Gene]],
    low: ArrayLike,
    high: ArrayLike,
    *,
    population: int,
    evaluations: int,
    seed: int,
) -> np.ndarray:
    """The costs (all minimised) of the feasible front. `decode` turns a vector into genes."""
    score = Scorer(problem, workers=1)
    archive = [Individual(())] if problem.allow_empty else []
    score(archive)

    class Encoded(PymooProblem):
        def _evaluate(self, vectors: np.ndarray, out: dict, *_: object, **__: object) -> None:
            members = [Individual(tuple(sorted(decode(row)))) for row in vectors.tolist()]
            score(members)
            archive[:] = best_front(archive + members, max(LEAST_ARCHIVE, population))
            out["F"] = cost_matrix(members)
            out["G"] = np.array([[member.violation] for member in members])

    low, high = np.asarray(low, dtype=float), np.asarray(high, dtype=float)
    encoded = Encoded(len(low), len(problem.objectives), n_ieq_constr=1, xl=low, xu=high)
    minimize(encoded, NSGA2(pop_size=population), ("n_eval", evaluations), seed=seed)
    feasible = [member for member in archive if not member.violation]
    return cost_matrix(feasible).reshape(-1, len(problem.objectives))
