"""The initial-orbit problem in mpi-sppy's convention.

python -m mpisppy.generic_cylinders --module-name initial_orbit --EF --EF-solver-name highs \
    --satellites 2 --days 2 --grid-step 90
"""

from typing import Any

from blastoff.design import model
from blastoff.design.studies import DesignStudy
from blastoff.manoeuvre.timing import Scenarios

_DEFAULTS = {"satellites": 2, "days": 2, "grid_step": 90.0}


def scenario_creator(name: str, **options: Any) -> Any:
    """`options` are keys of a `blastoff solve` study."""
    study = DesignStudy(**_DEFAULTS | options)
    return model.scenario_creator(study, Scenarios.grid(study.grid_step))[0](name)


def scenario_names_creator(num_scens: int, start: int | None = None) -> list[str]:
    return [f"scen{(start or 0) + k}" for k in range(num_scens)]


def inparser_adder(cfg: Any) -> None:
    cfg.num_scens_optional()
    for key, default in _DEFAULTS.items():
        cfg.add_to_config(key, DesignStudy.model_fields[key].description, type(default), None)


def kw_creator(cfg: Any) -> dict[str, Any]:
    """Give either --grid-step or --num-scens, which is the square of the steps in a turn."""
    if cfg.num_scens and not cfg.get("grid_step"):
        cfg.grid_step = 360 / round(cfg.num_scens**0.5)
    cfg.grid_step = cfg.grid_step or _DEFAULTS["grid_step"]
    count = round(360 / cfg.grid_step) ** 2
    if cfg.num_scens not in (None, count):
        raise ValueError(
            f"--grid-step {cfg.grid_step:g} makes {count} scenarios, not {cfg.num_scens}"
        )
    cfg.num_scens = count
    return {key: cfg[key] for key in _DEFAULTS if cfg[key] is not None}


def scenario_denouement(rank: int, name: str, scenario: Any) -> None:
    """mpi-sppy's own output says all that there is to say."""
