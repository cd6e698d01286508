"""The ground-station model in mpi-sppy's convention. From this folder:

    python -m mpisppy.generic_cylinders --module-name stations_mpisppy --num-scens 3 \\
        --study stations-reference.toml --EF --EF-solver-name highs

The scenarios are the first --num-scens targets of the study.
"""

from ground_stations import SitingStudy, model
from ground_stations.siting.instance import Instance

scenario_creator = model.scenario_creator


def scenario_names_creator(count, start=None):
    return [f"scen{k + (start or 0)}" for k in range(count)]


def inparser_adder(cfg):
    cfg.num_scens_required()
    cfg.add_to_config(
        "study", description="A study of ground-stations solve", domain=str, default=None
    )


def kw_creator(cfg):
    study = SitingStudy.of(cfg.get("study"), workers=1)
    instance = Instance(study)
    if cfg.num_scens > len(instance.targets):
        raise ValueError(f"--num-scens is above the study's {len(instance.targets)} targets.")
    case = instance.case(instance.targets.take(range(cfg.num_scens)), study.buffer)
    return {"constraints": instance.constraints(study, study.build), "recourse": case.recourse}


def scenario_denouement(rank, name, scenario):
    """mpi-sppy requires this hook, and there is nothing to tidy."""
