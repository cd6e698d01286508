"""The orbit design problem in Pyomo. Every method solves these equations; docs/orbit-design.md
derives them. Times are minutes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from blastoff.orbits.rules import DAY_MIN, MISS_PENALTY, Rules
from blastoff.orbits.studies import FleetStudy
from blastoff.orbits.timing import Descent, Scenarios, Tilt, arrival_min, cot, revolution_count
from blastoff.pyomo_core import pyo


def add_manoeuvres(
    block: Any, rules: Rules, count: int, launch_period: Any, arrival: Any, way: Descent | None
) -> None:
    """The second stage: one satellite's burns, with `count` revolutions before it arrives.

    Revolution j runs from A to A, and may hold a Hohmann transfer that burns at A and at B.
    `launch_period`, `arrival` and the times in `way` may be numbers or expressions.
    """
    flyovers = [count + 1 + rules.revolutions * day for day in range(rules.days + 1)]
    revolutions = range(1, flyovers[-1] + 1)
    movable = [j for j in revolutions if j not in flyovers]

    # Each of a transfer's two burns changes the period by burn[j, +1] - burn[j, -1].
    block.burn = pyo.Var(movable, [+1, -1], bounds=(0, rules.burn_limit_min))
    block.period = pyo.Var(
        revolutions, bounds=(rules.shortest_period_min, rules.longest_period_min)
    )
    period = {0: launch_period, **block.period}

    @block.Constraint(revolutions)
    def transfer(block: Any, j: int) -> Any:
        change = 0 if j in flyovers else block.burn[j, +1] - block.burn[j, -1]
        return period[j] - period[j - 1] - 2 * change == 0

    def a_to_b(j: int) -> Any:  # half of the transfer ellipse
        return (period[j - 1] + period[j]) / 4

    def b_to_b(start: int, end: int) -> Any:
        return sum(period[j - 1] / 2 + a_to_b(j) for j in range(start + 1, end + 1))

    legs = {"arrival": a_to_b(1) + b_to_b(1, flyovers[0]) - arrival}
    for day, j in enumerate(flyovers[:-1]):
        legs[f"day {day}"] = b_to_b(j, j + rules.revolutions) - DAY_MIN
        if way is not None:
            last = j + way.between
            legs[f"descent {day}"] = b_to_b(j, last) + way.fraction * period[last] - way.turn_min

    block.miss = pyo.Var(list(legs), ["early", "late"], within=pyo.NonNegativeReals)

    @block.Constraint(list(legs))
    def on_time(block: Any, leg: str) -> Any:
        return legs[leg] + block.miss[leg, "early"] - block.miss[leg, "late"] == 0

    block.cost = pyo.Expression(
        expr=sum(block.burn.values()) + MISS_PENALTY * sum(block.miss.values())
    )


def nominal_offsets_deg(study: FleetStudy, tilt: Tilt | None) -> np.ndarray:
    """With two passes a day, a plane also serves the opposite side of the Earth."""
    spread = np.linspace(0, 180 if tilt else 360, study.satellites, endpoint=False)
    return np.array(study.plane_offsets_deg or spread, dtype=float)


def first_stage_model(study: FleetStudy, tilt: Tilt | None = None) -> tuple[Any, list[Any]]:
    """The model, and its variables: period, lags, plane offsets and, with `tilt`, cot i."""
    model, satellites = pyo.ConcreteModel(), range(study.satellites)
    offsets, freedom = nominal_offsets_deg(study, tilt), study.plane_freedom_deg
    model.period = pyo.Var(bounds=(study.shortest_period_min, study.longest_period_min))
    model.lag = pyo.Var(satellites, bounds=lambda _, k: (0, study.longest_period_min * (k > 0)))
    model.offset = pyo.Var(
        satellites,
        bounds=lambda _, k: (offsets[k] - freedom, offsets[k] + freedom) if k else (0, 0),
    )
    model.within_a_period = pyo.Constraint(satellites[1:], rule=lambda m, k: m.lag[k] <= m.period)
    model.expected_cost = pyo.Objective(expr=0)
    variables = [model.period, *model.lag.values(), *model.offset.values()]
    if tilt:
        model.cot_inclination = pyo.Var(bounds=sorted(map(cot, tilt.window_deg)))
        variables.append(model.cot_inclination)
    return model, variables


def scenario_model(
    study: FleetStudy, theta_deg: float, nu_deg: float, lat_deg: float, tilt: Tilt | None
) -> Any:
    """Both stages of one scenario, in mpi-sppy's convention."""
    from blastoff.stochastic.mpisppy_methods import load

    model, variables = first_stage_model(study, tilt)
    way = tilt.descent(study, lat_deg, model.cot_inclination) if tilt else None
    model.satellite = pyo.Block(range(study.satellites))
    for k, nominal_deg in enumerate(nominal_offsets_deg(study, tilt)):
        count = int(revolution_count(study, theta_deg + nominal_deg, nu_deg, k == 0))
        turn_deg = theta_deg + model.offset[k]
        arrival = arrival_min(study, turn_deg, nu_deg, model.period, model.lag[k])
        add_manoeuvres(model.satellite[k], study, count, model.period, arrival, way)
    model.expected_cost.expr = sum(block.cost for block in model.satellite.values())
    load("utils.sputils").attach_root_node(model, 0, variables)
    return model


def scenario_creator(
    study: FleetStudy, scenarios: Scenarios, tilt: Tilt | None = None
) -> tuple[Callable[[str], Any], list[str]]:
    """An mpi-sppy `scenario_creator` for these scenarios, and their names."""
    rows = np.column_stack([scenarios.theta_deg, scenarios.nu_deg, scenarios.lat_deg]).tolist()

    def create(name: str) -> Any:
        theta_deg, nu_deg, lat_deg = rows[int(name.removeprefix("scen"))]
        model = scenario_model(study, theta_deg, nu_deg, lat_deg, tilt)
        model._mpisppy_probability = 1 / len(rows)
        return model

    return create, [f"scen{number}" for number in range(len(rows))]
