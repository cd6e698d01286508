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
    return_m_s: np.ndarray  # from the last orbit back to the launch orbit
    changes_min: sparse.csr_array  # of period by each burn; column j is the block's revolution j


class Recourse:
    """A block with the most revolutions that any point needs. A point that needs fewer coasts
    through the extra ones first, which shifts its arrival and changes nothing else.

    `between` asks for both passes. With `may_wait`, the arrival may be up to `wait_min` earlier.
    With `cyclic`, the last day must end as the first began, so that the days could be repeated.
    """

    def __init__(
        self,
        rules: Rules,
        most_count: int,
        between: int | None = None,
        may_wait: bool = False,
        cyclic: bool = False,
    ) -> None:
        self.most_count, self.between = most_count, between
        optional = {"turn": between is not None, "band": rules.has_sensor, "wait": may_wait}
        self.inputs = ["period", "arrival", *(name for name, used in optional.items() if used)]
        model = pyo.ConcreteModel()
        model.given = pyo.Var(self.inputs)
        given = dict(model.given.items())
        model.fraction = pyo.Param(initialize=0.0, mutable=True)
        model.satellite = block = pyo.Block()
        model.waited = pyo.Var(range(may_wait), within=pyo.NonNegativeReals)
        model.patience = pyo.Constraint(
            range(may_wait), rule=lambda m, k: m.waited[k] <= given["wait"]
        )
        way = None if between is None else Descent(between, model.fraction, given["turn"])
        arrival = given["arrival"] - sum(model.waited.values())
        add_manoeuvres(block, rules, most_count, given["period"], arrival, way, given.get("band"))
        if cyclic:
            _close_cycle(block, rules, most_count)
        model.cost = pyo.Objective(expr=block.cost)

        times = [block.time] if rules.has_sensor else []
        parts = model.given, block.period, *times, block.burn, block.miss
        columns = [variable for part in parts for variable in part.values()]
        program = compile_model(model, columns)
        model.fraction.value = 1.0
        variant = None if way is None else compile_model(model, columns)
        defining = "satellite.transfer[", "satellite.clock["
        states = [r for r, name in enumerate(program.row_names) if name.startswith(defining)]
        self.program = ParametricProgram(program, len(model.given), states, variant)

        burns = len(block.burn)
        revolution, sign = np.transpose(list(block.burn))
        self._misses = slice(burns, burns + len(block.miss))
        self._to_changes = sparse.csr_array(
            (sign.astype(float), (np.arange(burns), revolution)),
            shape=(burns + len(block.miss) + may_wait, len(block.period) + 1),
        )

    def points(
        self,
        count: Any,
        period_min: Any,
        arrival: Any,
        way: Descent | None,
        wait_min: Any = 0.0,
        band_min: Any = 0.0,
    ) -> Points:
        coasted = self.most_count - count
        fraction, turn = way[1:] if way else (0.0, 0.0)
        given = {"period": period_min, "arrival": arrival + coasted * period_min}
        given |= {"turn": turn, "band": band_min, "wait": wait_min}
        blend, held, *inputs = np.broadcast_arrays(
            *np.atleast_1d(fraction, 2 * coasted), *(given[name] for name in self.inputs)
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
        launch_min = points.inputs[:, 0]
        last_min = launch_min + np.bincount(owner, 2 * changes.data, len(values))
        return Plans(
            cost_min=values,
            miss_min=decisions[:, self._misses].sum(axis=1),
            dv_m_s=np.bincount(
                owner, _transfer_m_s(after_min - 2 * changes.data, after_min), len(values)
            ),
            return_m_s=_transfer_m_s(last_min, launch_min),
            changes_min=changes,
        )


def _close_cycle(block: Any, rules: Rules, count: int) -> None:
    last = len(block.period)
    block.same_period = pyo.Constraint(expr=block.period[last] - block.period[count + 1] == 0)
    if rules.has_sensor:
        flown = block.time[rules.days] - block.time[0]
        block.same_lateness = pyo.Constraint(expr=flown == rules.days * rules.day_min)


def _transfer_m_s(from_min: np.ndarray, to_min: np.ndarray) -> np.ndarray:
    first, second = hohmann_km_s(semi_major_axis_km(60 * from_min), semi_major_axis_km(60 * to_min))
    return 1000 * np.abs(first + second)
