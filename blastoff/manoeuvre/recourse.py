"""The Pyomo manoeuvre block, compiled once for every satellite and scenario."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from blastoff.astro.elements import semi_major_axis_km
from blastoff.astro.transfers.impulsive import hohmann_km_s
from blastoff.manoeuvre.block import add_manoeuvres
from blastoff.manoeuvre.rules import Rules
from blastoff.manoeuvre.timing import Descent
from blastoff.stochastic.lp.matrices import compile_model
from blastoff.stochastic.lp.parametric import ParametricProgram, Points
from blastoff.stochastic.lp.pyomo_core import pyo


class Plans(NamedTuple):
    """The optimal manoeuvres at some points."""

    cost_min: np.ndarray  # with the penalty for misses
    miss_min: np.ndarray
    dv_m_s: np.ndarray
    changes_min: sparse.csr_array  # of period by each burn; column j is the block's revolution j


class Recourse:
    """A block with the most revolutions that any point needs. A point that needs fewer coasts
    through the extra ones first, which shifts its arrival and changes nothing else.

    `between` asks for both passes. With `may_wait`, the arrival may be up to `wait_min` earlier.
    """

    def __init__(
        self, rules: Rules, most_count: int, between: int | None = None, may_wait: bool = False
    ) -> None:
        self.most_count = most_count
        model = pyo.ConcreteModel()
        model.given = pyo.Var(["period", "arrival", "turn", "wait"])
        model.fraction = pyo.Param(initialize=0.0, mutable=True)
        period, arrival, turn, wait = model.given.values()
        model.satellite = block = pyo.Block()
        model.waited = pyo.Var(range(may_wait), within=pyo.NonNegativeReals)
        model.patience = pyo.Constraint(range(may_wait), rule=lambda m, k: m.waited[k] <= wait)
        way = None if between is None else Descent(between, model.fraction, turn)
        add_manoeuvres(block, rules, most_count, period, arrival - sum(model.waited.values()), way)
        model.cost = pyo.Objective(expr=block.cost)

        parts = model.given, block.period, block.burn, block.miss
        columns = [variable for part in parts for variable in part.values()]
        program = compile_model(model, columns)
        model.fraction.value = 1.0
        variant = None if way is None else compile_model(model, columns)
        transfers = [r for r, name in enumerate(program.row_names) if ".transfer[" in name]
        self.program = ParametricProgram(program, len(model.given), transfers, variant)

        burns = len(block.burn)
        revolution, sign = np.transpose(list(block.burn))
        self._misses = slice(burns, burns + len(block.miss))
        self._to_changes = sparse.csr_array(
            (sign.astype(float), (np.arange(burns), revolution)),
            shape=(burns + len(block.miss) + may_wait, len(block.period) + 1),
        )

    def points(
        self, count: Any, period_min: Any, arrival: Any, way: Descent | None, wait_min: Any = 0.0
    ) -> Points:
        coasted = self.most_count - count
        fraction, turn = way[1:] if way else (0.0, 0.0)
        *inputs, blend, held = np.broadcast_arrays(
            *np.atleast_1d(period_min, arrival + coasted * period_min, turn, wait_min),
            fraction,
            2 * coasted,
        )
        return Points(np.column_stack(inputs), blend.astype(float), held.astype(np.int64))

    def plans(self, points: Points) -> Plans:
        values, _, decisions, _ = self.program.solve(points, decisions=True)
        assert decisions is not None
        changes = sparse.csr_array(decisions @ self._to_changes)
        changes.sort_indices()
        owner = np.repeat(np.arange(len(values)), np.diff(changes.indptr))
        running = np.append(0.0, np.cumsum(2 * changes.data))
        after_min = points.inputs[owner, 0] + running[1:] - running[changes.indptr[owner]]
        before_min = after_min - 2 * changes.data
        first, second = hohmann_km_s(
            semi_major_axis_km(60 * before_min), semi_major_axis_km(60 * after_min)
        )
        dv_m_s = np.bincount(owner, 1000 * np.abs(first + second), len(values))
        return Plans(values, decisions[:, self._misses].sum(axis=1), dv_m_s, changes)
