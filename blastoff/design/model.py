"""The orbit design problem in Pyomo. Every method solves these equations; docs/orbit-design.md
derives them. Times are minutes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from blastoff.design.studies import ConstellationStudy
from blastoff.manoeuvre.block import add_manoeuvres
from blastoff.manoeuvre.timing import (
    InclinationWindow,
    Scenarios,
    arrival_min,
    cot,
    revolution_count,
)
from blastoff.stochastic.lp.pyomo_core import pyo


def nominal_offsets_deg(study: ConstellationStudy, window: InclinationWindow | None) -> np.ndarray:
    """With two passes a day, a plane also serves the opposite side of the Earth."""
    spread = np.linspace(0, 180 if window else 360, study.satellites, endpoint=False)
    return np.array(study.plane_offsets_deg or spread, dtype=float)


def first_stage_model(
    study: ConstellationStudy, window: InclinationWindow | None = None
) -> tuple[Any, list[Any]]:
    """The model, and its variables: period, lags, plane offsets and, with `window`, cot i."""
    model, satellites = pyo.ConcreteModel(), range(study.satellites)
    offsets, freedom = nominal_offsets_deg(study, window), study.plane_freedom_deg
    model.period = pyo.Var(bounds=(study.shortest_period_min, study.longest_period_min))
    model.lag = pyo.Var(satellites, bounds=lambda _, k: (0, study.longest_period_min * (k > 0)))
    model.offset = pyo.Var(
        satellites,
        bounds=lambda _, k: (offsets[k] - freedom, offsets[k] + freedom) if k else (0, 0),
    )
    model.within_a_period = pyo.Constraint(satellites[1:], rule=lambda m, k: m.lag[k] <= m.period)
    model.expected_cost = pyo.Objective(expr=0)
    variables = [model.period, *model.lag.values(), *model.offset.values()]
    if window:
        model.cot_inclination = pyo.Var(bounds=sorted(map(cot, window.limits_deg)))
        variables.append(model.cot_inclination)
    return model, variables


def scenario_model(
    study: ConstellationStudy,
    theta_deg: float,
    nu_deg: float,
    lat_deg: float,
    window: InclinationWindow | None,
) -> Any:
    """Both stages of one scenario, in mpi-sppy's convention."""
    from blastoff.stochastic.mpisppy_methods import load

    model, variables = first_stage_model(study, window)
    way = window.descent(study, lat_deg, model.cot_inclination) if window else None
    model.satellite = pyo.Block(range(study.satellites))
    for k, nominal_deg in enumerate(nominal_offsets_deg(study, window)):
        count = int(revolution_count(study, theta_deg + nominal_deg, nu_deg, k == 0))
        turn_deg = theta_deg + model.offset[k]
        arrival = arrival_min(study, turn_deg, nu_deg, model.period, model.lag[k])
        add_manoeuvres(model.satellite[k], study, count, model.period, arrival, way)
    model.expected_cost.expr = sum(block.cost for block in model.satellite.values())
    load("utils.sputils").attach_root_node(model, 0, variables)
    return model


def scenario_creator(
    study: ConstellationStudy, scenarios: Scenarios, window: InclinationWindow | None = None
) -> tuple[Callable[[str], Any], list[str]]:
    """An mpi-sppy `scenario_creator` for these scenarios, and their names."""
    rows = np.column_stack([scenarios.theta_deg, scenarios.nu_deg, scenarios.lat_deg]).tolist()

    def create(name: str) -> Any:
        theta_deg, nu_deg, lat_deg = rows[int(name.removeprefix("scen"))]
        model = scenario_model(study, theta_deg, nu_deg, lat_deg, window)
        model._mpisppy_probability = 1 / len(rows)
        return model

    return create, [f"scen{number}" for number in range(len(rows))]
