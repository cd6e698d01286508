"""All scenarios as one program."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from blastoff.core.errors import InfeasibleError
from blastoff.stochastic.benders.problem import Iteration, Solution, UnboundedError
from blastoff.stochastic.benders.scenarios import (
    Scenario,
    ScenarioCreator,
    compile_scenarios,
    first_stage_of,
    second_stage_of,
)
from blastoff.stochastic.lp.highs import Solver
from blastoff.stochastic.lp.program import LinearProgram
from blastoff.stochastic.risk import Objective, tail_level


def extensive(
    scenario_creator: ScenarioCreator,
    names: Iterable[str],
    scenario_creator_kwargs: Mapping[str, Any] | None = None,
    *,
    objective: Objective = "mean",
    cvar_level: float = 0.95,
) -> Solution:
    """Solve all scenarios as one program. Recourse may be integer.

    Args:
        scenario_creator: Makes the Pyomo model of a named scenario, in mpi-sppy's convention.
        names: The scenarios' names.
        scenario_creator_kwargs: Keywords for each call of `scenario_creator`.
        objective: "mean", or "cvar" for the mean of the worst outcomes.
        cvar_level: The share of outcomes that "cvar" leaves out.
    """
    level = tail_level(objective, cvar_level)
    scenarios = compile_scenarios(scenario_creator, names, scenario_creator_kwargs)
    first = first_stage_of(scenarios)
    solver = Solver(_assembled(first, scenarios, level))
    if (outcome := solver.solve()) != "optimal":
        raise (UnboundedError if outcome == "unbounded" else InfeasibleError)(
            f"the problem is {outcome}."
        )
    value = first.sign * solver.objective
    bounds = Iteration(*sorted([value, first.sign * solver.bound]))
    x = solver.values[: len(first.names)] + 0.0
    return Solution(
        "optimal", value, dict(zip(first.names, x.tolist(), strict=True)), *bounds, [bounds]
    )


def _assembled(
    first: LinearProgram, scenarios: Sequence[Scenario], level: float | None
) -> LinearProgram:
    count, lead = len(first.cost), first.minimising()
    seconds = [second_stage_of(scenario) for scenario in scenarios]
    linking = sparse.vstack([second.matrix[:, :count] for second in seconds])
    recourse = sparse.block_diag([second.matrix[:, count:] for second in seconds])

    def columns(part: str) -> np.ndarray:
        own = (getattr(scenario.program, part)[count:] for scenario in scenarios)
        return np.concatenate([getattr(lead, part), *own])

    costs = [s.probability * p.cost[count:] for s, p in zip(scenarios, seconds, strict=True)]
    program = replace(
        lead,
        cost=np.concatenate([lead.cost, *costs]),
        lower=columns("lower"),
        upper=columns("upper"),
        integer=columns("integer"),
        matrix=sparse.block_array([[lead.matrix, None], [linking, recourse]], format="csr"),
        row_lower=np.concatenate([part.row_lower for part in (lead, *seconds)]),
        row_upper=np.concatenate([part.row_upper for part in (lead, *seconds)]),
    )
    if level is None:
        return program
    # Each scenario's cost is at most the threshold plus an excess of its own.
    own = [scenario.program.minimising() for scenario in scenarios]
    size = len(own)
    totals = sparse.hstack(
        [
            sparse.csr_array(np.array([p.cost[:count] for p in own])),
            sparse.block_diag([p.cost[None, count:] for p in own]),
        ]
    )
    excesses = sparse.hstack([sparse.csr_array(np.ones((size, 1))), sparse.eye_array(size)])
    weights = np.array([scenario.probability for scenario in scenarios]) / (1 - level)
    return replace(
        program,
        cost=np.r_[0 * program.cost, 1.0, weights],
        offset=0.0,
        lower=np.r_[program.lower, -np.inf, np.zeros(size)],
        upper=np.r_[program.upper, np.full(1 + size, np.inf)],
        integer=np.r_[program.integer, np.zeros(1 + size, dtype=bool)],
        matrix=sparse.block_array([[program.matrix, None], [totals, -excesses]], format="csr"),
        row_lower=np.r_[program.row_lower, np.full(size, -np.inf)],
        row_upper=np.r_[program.row_upper, [-p.offset for p in own]],
    )
