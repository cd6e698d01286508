"""`ground-stations solve`, `sweep` and `score`."""

import itertools
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from blastoff.core.bundled import bundled
from blastoff.core.errors import InputError
from blastoff.core.keywords import study_keywords
from blastoff.formats.catalogues.sites import read_sites
from blastoff.runtime.progress import progress
from blastoff.runtime.stopping import stop_requests
from blastoff.stochastic.benders.monitor import watched
from blastoff.stochastic.benders.problem import Solution
from ground_stations.recourse.valuation import Valuer
from ground_stations.siting import neighbours
from ground_stations.siting.instance import Case, Instance
from ground_stations.siting.outcome import Outcome, describe
from ground_stations.siting.results import ScoreResult, SitingResult, SweepResult
from ground_stations.siting.rules import Rules
from ground_stations.siting.search import by_extensive_form, by_lshaped
from ground_stations.studies import (
    MOST_EXACT_SCENARIOS,
    ChoiceStudy,
    ScoreStudy,
    SitingStudy,
    SweepStudy,
)
from ground_stations.windows import views

_MOST_SCENARIO_STATIONS = 50_000_000  # a cut for each scenario is held at once


@study_keywords
def solve(study: SitingStudy | Path | str | None = None, /, **options: Any) -> SitingResult:
    """Choose the stations that maximise the expected download."""
    study = SitingStudy.of(study, **options)
    instance = Instance(study)
    rules, method = instance.rules(study, study.build), study.method
    if method == "auto":
        method = "saa" if len(instance.targets) > MOST_EXACT_SCENARIOS else "lshaped"
    if method == "saa":
        return _solve_sampled(study, instance, rules)
    if method == "extensive" and study.time_limit_s:
        raise InputError("--time-limit-s does not apply to --method extensive.")
    case = _whole_case(instance, study.buffer)
    if method == "extensive":
        solution = by_extensive_form(case, rules)
    else:
        solution = _search(study, case, rules)
    outcome = _outcome(study, instance, case, rules, solution.x > 0.5)
    return _result(SitingResult, instance, case, rules, outcome, solution.status, method, solution)


@study_keywords
def sweep(study: SweepStudy | Path | str | None = None, /, **options: Any) -> SweepResult:
    """Solve for each station count and buffer size. Windows are found once."""
    study = SweepStudy.of(study, **options)
    instance = Instance(study)
    counts = [instance.rules(study, build) for build in sorted(set(study.build))]
    whole, outcomes, solutions = _whole_case(instance, 0.0), [], []
    grid = list(itertools.product(counts, sorted(set(study.buffer))))
    with stop_requests() as should_stop, progress("Sweep", len(grid)) as update:
        for rules, buffer in grid:
            case = whole.with_buffer(buffer)
            solutions.append(_search(study, case, rules))
            outcomes.append(_outcome(study, instance, case, rules, solutions[-1].x > 0.5))
            update(len(outcomes))
            if should_stop():
                break
    statuses = ["interrupted"] * (len(outcomes) < len(grid)) + [s.status for s in solutions]
    return SweepResult(
        study=study,
        status=next((status for status in statuses if status != "optimal"), "optimal"),
        cases=outcomes,
        _solutions=solutions,
        _instance=instance,
        _case=case,
    )


@study_keywords
def score(study: ScoreStudy | Path | str | None = None, /, **options: Any) -> SitingResult:
    """Find what a network downloads: the stations named, those in `network`, and existing ones."""
    study = ScoreStudy.of(study, **options)
    unnamed = not (study.stations or study.existing or study.candidates or study.station_access)
    files = study.network or (bundled("data/noaa_stations.csv"),) * unnamed
    instance = Instance(study, files)
    sites = instance.sites
    listed = len(read_sites(files, skip_bad_rows=study.skip_bad_rows)) if files else 0
    network = views.named(sites.names, study.stations, "stations") | sites.existing
    network |= np.arange(len(sites)) < listed
    network = network if network.any() else ~sites.forbidden
    count = int(np.count_nonzero(network & ~sites.existing))
    rules = Rules(sites.existing, sites.forbidden & ~network, np.nan_to_num(sites.cost), count)
    case = _whole_case(instance, study.buffer)
    outcome = describe(instance, case, rules, network)
    return _result(ScoreResult, instance, case, rules, outcome, "complete", "given", None)


def _solve_sampled(study: SitingStudy, instance: Instance, rules: Rules) -> SitingResult:
    from ground_stations.siting.sampled import by_sampling

    solution, case = by_sampling(instance, rules, study)
    opened = list(solution.first_stage.values())  # none if stopped at once
    network = np.array(opened) > 0.5 if opened else rules.existing
    outcome = _outcome(study, instance, case, rules, network)
    return _result(SitingResult, instance, case, rules, outcome, solution.status, "saa", solution)


def _whole_case(instance: Instance, buffer: float) -> Case:
    scenarios, stations = len(instance.targets), len(instance.sites)
    if scenarios * stations > _MOST_SCENARIO_STATIONS:
        raise InputError(
            f"{scenarios:,} targets times {stations:,} stations is over the limit of "
            f"{_MOST_SCENARIO_STATIONS:,}. Filter the targets, or use solve --method saa."
        )
    return instance.case(instance.targets, buffer)


def _search(study: ChoiceStudy, case: Case, rules: Rules) -> Solution:
    with watched() as watch:
        solution = by_lshaped(case, rules, study.workers, study.time_limit_s, watch)
    if solution.status != "time limit":
        return solution
    valuer = Valuer(case.recourse, study.workers)
    network = neighbours.polished(valuer, rules, solution.x > 0.5)
    value, opened = valuer.expected(network), zip(solution.first_stage, network * 1.0, strict=True)
    return replace(solution, first_stage=dict(opened), objective=value, lower_bound=value)


def _outcome(
    study: ChoiceStudy, instance: Instance, case: Case, rules: Rules, network: np.ndarray
) -> Outcome:
    network = neighbours.simplest(Valuer(case.recourse, study.workers), rules, network)
    wanted = study.value_of_information
    return describe(instance, case, rules, network, find_ties=True, value_information=wanted)


def _result(
    kind: type[SitingResult],
    instance: Instance,
    case: Case,
    rules: Rules,
    outcome: Outcome,
    status: str,
    method: str,
    solution: Any,
) -> SitingResult:
    valuer = Valuer(case.recourse, instance.study.workers)
    order = neighbours.build_order(valuer, rules, outcome.network, beyond=2)
    curve = [("", valuer.expected(rules.existing))]
    return kind(
        study=instance.study,
        status=status,
        method=method,
        outcome=outcome,
        _curve=curve + [(instance.sites.names[station], value) for station, value in order],
        _solution=solution,
        _instance=instance,
        _case=case,
    )
