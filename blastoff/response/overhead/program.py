"""The manoeuvre block for one known target, with a row for the time of each flyover."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from blastoff.astro.propagation.secular import nodal_semi_major_axis_km
from blastoff.astro.transfers.impulsive import hohmann_km_s
from blastoff.manoeuvre.block import add_manoeuvres
from blastoff.manoeuvre.rules import DAY_MIN, MISSED_MIN, Rules
from blastoff.manoeuvre.timing import descent
from blastoff.response.overhead.approach import Approach
from blastoff.stochastic.lp.highs import Solver
from blastoff.stochastic.lp.matrices import compile_model
from blastoff.stochastic.lp.pyomo_core import pyo


class TimingProgram:
    """Times are minutes from the alarm. `wanted_min` starts as the mean geometry has it."""

    def __init__(
        self, rules: Rules, approach: Approach, count: int, both: bool, slack_min: float
    ) -> None:
        self.rules, self._approach, self._slack_min = rules, approach, slack_min
        self.day_min = day_min = approach.day_min(rules.revolutions)
        self._start_min = approach.nu_deg / 360 * approach.period_min
        way = descent(0, approach.crossing_deg, math.degrees(approach.inclination_rad))
        turns = way.turn_min / DAY_MIN
        between = round(turns * rules.revolutions - way.fraction)
        way = way._replace(between=min(max(between, 0), rules.revolutions - 1))

        model = pyo.ConcreteModel()
        add_manoeuvres(model, rules, count, approach.period_min, 0.0, way if both else None)
        model.objective = pyo.Objective(expr=model.cost)
        program = compile_model(model, [*model.period.values(), *model.miss.values()])
        self._periods = slice(len(model.period))
        self._misses = slice(len(model.period), len(model.period) + len(model.miss))

        # A flyover's time is the sum of the legs that lead to it, so errors cannot pile up.
        legs = list(model.on_time)
        paths = {0.0: ["arrival"]}
        for day in range(rules.days):
            if both:
                paths[day + turns] = [*paths[day], f"descent {day}"]
            paths[day + 1] = [*paths[day], f"day {day}"]
        sums = sparse.csr_array([[float(leg in path) for leg in legs] for path in paths.values()])
        first = len(model.transfer)
        self._rows = first + np.arange(len(paths))
        self._timing = sums @ program.matrix[first:]
        # The first leg starts at the launch period, which is a constant of the row.
        self._base_min = self._start_min - program.row_lower[first]
        matrix = sparse.vstack([program.matrix[:first], self._timing], format="csr")
        self._solver = Solver(replace(program, matrix=matrix), 1e-9)
        ready = rules.transition_days + approach.theta_deg / 360
        self.wanted_min = (ready + np.array(list(paths))) * day_min

    def solve(self) -> bool:
        """Find the cheapest burns for `wanted_min`. False if some flyover is out of reach."""
        centre = self.wanted_min - self._base_min
        self._solver.set_row_bounds(self._rows, centre - self._slack_min, centre + self._slack_min)
        if self._solver.solve() != "optimal":
            return False
        self._values, self.cost_min = self._solver.values, self._solver.objective
        return bool(self._values[self._misses].sum() < MISSED_MIN)

    @property
    def flyovers_min(self) -> np.ndarray:
        return self._base_min + self._timing @ self._values

    def burns(self) -> tuple[np.ndarray, np.ndarray]:
        """Times in seconds and sizes in km/s: one at A and one at B for each change of period."""
        approach = self._approach
        periods_s = 60 * np.append(approach.period_min, self._values[self._periods])
        before_s, after_s = periods_s[:-1], periods_s[1:]
        at_a_s = 60 * self._start_min + np.append(0, np.cumsum((before_s + 3 * after_s) / 4)[:-1])
        times_s = np.column_stack([at_a_s, at_a_s + (before_s + after_s) / 4])
        radii_km = nodal_semi_major_axis_km(
            periods_s, approach.inclination_rad, approach.dynamics.j2
        )
        sizes_km_s = np.column_stack(hohmann_km_s(radii_km[:-1], radii_km[1:]))
        moved = np.abs(after_s - before_s) > 1e-6
        return times_s[moved].ravel(), sizes_km_s[moved].ravel()
