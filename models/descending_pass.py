"""The descending-pass problem in mpi-sppy's convention.

python -m mpisppy.generic_cylinders --module-name descending_pass --EF --EF-solver-name highs \
    --num-scens 20 --satellites 2 --days 2

Scenario k is the k-th draw of a fixed random stream. The rows are linear in cot i about the middle
of the feasible window; `blastoff saa` goes on to score the answer on the exact geometry.
"""

import functools
from typing import Any

import numpy as np

from blastoff.design.inclination import feasible_window
from blastoff.design.model import scenario_model
from blastoff.design.sampled import Latitudes
from blastoff.design.studies import SaaStudy
from blastoff.manoeuvre.timing import InclinationWindow


@functools.cache
def _window(study: SaaStudy) -> InclinationWindow:
    return feasible_window(study, Latitudes.of(study).spread_deg(33), study.inclination_deg)


def scenario_creator(name: str, **options: Any) -> Any:
    """`options` are keys of a `blastoff saa` study."""
    study = SaaStudy(**options)
    theta, nu, latitude = np.random.default_rng([study.seed, int(name[4:])]).random(3)
    lat_deg = float(Latitudes.of(study).draw(latitude))
    scenario = scenario_model(study, 360 * theta, 360 * nu, lat_deg, _window(study))
    scenario._mpisppy_probability = "uniform"
    return scenario


def scenario_names_creator(num_scens: int, start: int | None = None) -> list[str]:
    return [f"scen{(start or 0) + k}" for k in range(num_scens)]


def inparser_adder(cfg: Any) -> None:
    cfg.num_scens_required()
    for key in ("satellites", "days"):
        field = SaaStudy.model_fields[key]
        cfg.add_to_config(key, field.description, int, field.default)


def kw_creator(cfg: Any) -> dict[str, Any]:
    return {"satellites": cfg.satellites, "days": cfg.days}


def scenario_denouement(rank: int, name: str, scenario: Any) -> None:
    """mpi-sppy's own output says all that there is to say."""
