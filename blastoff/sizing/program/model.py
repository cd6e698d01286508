"""Sizing in Pyomo: facility location, in which a disaster needs a satellite and a station."""

from collections import defaultdict
from typing import Any

import numpy as np

from blastoff.sizing.program.slots import Choices
from blastoff.stochastic.lp.pyomo_core import pyo


def first_stage_model(choices: Choices) -> tuple[Any, list[Any]]:
    """The model, and its variables: slots, stations and, if they are limited, planes."""
    model, planes = pyo.ConcreteModel("sizing"), choices.planes.tolist()
    model.launch = pyo.Var(range(len(planes)), within=pyo.Binary)
    model.open = pyo.Var(
        range(len(choices.stations)),
        within=pyo.Binary,
        bounds=lambda _, g: (int(g < choices.built), 1),
    )
    model.fleet = pyo.Constraint(expr=sum(model.launch.values()) <= choices.satellites)
    model.network = pyo.Constraint(expr=sum(model.open.values()) <= choices.built + choices.build)
    model.cost = pyo.Objective(expr=0)
    variables = [*model.launch.values(), *model.open.values()]
    if choices.max_planes < choices.satellites:
        model.plane = pyo.Var(range(max(planes) + 1), within=pyo.Binary)
        model.in_plane = pyo.Constraint(
            range(len(planes)), rule=lambda m, j: m.launch[j] <= m.plane[planes[j]]
        )
        model.launches = pyo.Constraint(expr=sum(model.plane.values()) <= choices.max_planes)
        variables += model.plane.values()
    return model, variables


def scenario_creator(name: str, choices: Choices, costs: np.ndarray, worst: float) -> Any:
    """Both stages for row k of `Choices.costs`, named scenk, in mpi-sppy's convention."""
    from mpisppy.utils import sputils

    model, first = first_stage_model(choices)
    cost = costs[int(name.removeprefix("scen"))]
    pairs = [tuple(pair) for pair in np.argwhere(cost < worst).tolist()]
    model.serve = pyo.Var(pairs, within=pyo.NonNegativeReals)
    model.unserved = pyo.Var(within=pyo.NonNegativeReals)
    model.once = pyo.Constraint(expr=sum(model.serve.values()) + model.unserved == 1)
    by_slot, by_station = defaultdict(list), defaultdict(list)
    for (j, g), serve in model.serve.items():
        by_slot[j].append(serve)
        by_station[g].append(serve)
    new = [j for j in by_slot if j in model.launch]
    model.launched = pyo.Constraint(new, rule=lambda m, j: sum(by_slot[j]) <= m.launch[j])
    model.opened = pyo.Constraint(
        list(by_station), rule=lambda m, g: sum(by_station[g]) <= m.open[g]
    )
    served = sum(float(cost[pair]) * serve for pair, serve in model.serve.items())
    model.cost.expr = served + worst * model.unserved
    sputils.attach_root_node(model, 0 * first[0], first)
    model._mpisppy_probability = 1 / len(costs)
    return model
