"""EVPI and VSS of the initial-orbit problem."""

import numpy as np

from blastoff.design.problem import OrbitProblem, compile_recourse
from blastoff.design.studies import ConstellationStudy
from blastoff.design.subproblems import Shards
from blastoff.manoeuvre.rules import repeat_period
from blastoff.manoeuvre.timing import Scenarios, arrival_min
from blastoff.runtime.progress import progress
from blastoff.stochastic.benders.decomposition import decompose
from blastoff.stochastic.information import InformationValue, expected_objective


def information_value(
    problem: OrbitProblem, scenarios: Scenarios, objective: float
) -> InformationValue:
    middle = Scenarios(*(column.mean(keepdims=True) for column in vars(scenarios).values()))
    average = OrbitProblem(problem.study, problem.blocks, middle)
    x = decompose(average, start=average.coasting_design()).x
    best_min = wait_and_see_min(problem.study, scenarios)
    return InformationValue(objective, float(best_min.mean()), expected_objective(problem, x))


def wait_and_see_min(study: ConstellationStudy, scenarios: Scenarios) -> np.ndarray:
    """Each scenario's cost had the design been chosen for it alone.

    A free lag or plane only moves one satellite's arrival, so it goes inside that satellite's
    program as leave to wait. What remains is convex in the period, and all the scenarios search
    it together, by intersecting tangents from either side.
    """
    blocks = compile_recourse(study, None, may_wait=True)
    problem = OrbitProblem(study, blocks, scenarios, workers=study.workers)
    follows = problem.satellite > 0
    offsets_deg = problem.first_stage.upper[1 + study.satellites :][problem.satellite]
    count = len(scenarios.theta_deg)

    def tangents(periods_min: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """Period, cost and slope for every scenario; only the `wanted` ones are solved."""
        which = np.flatnonzero(wanted[problem.scenario])
        owner = problem.scenario[which]
        period, turn_deg = periods_min[owner], (problem.theta_deg + offsets_deg)[which]
        latest = arrival_min(study, turn_deg, problem.nu_deg[which], period, 0.0)
        wait = follows[which] * (period + 2 * study.plane_freedom_deg * study.day_min / 360)
        band = problem.timetable.band_min[which] if study.has_sensor else None
        points = blocks.first.points(problem.count[which], period, latest, None, wait, band)
        values, slopes = Shards(blocks, None, len(which), study.workers).solve(points)
        slope = problem.period_slopes(slopes, which) + follows[which] * slopes[:, -1]
        return np.array([periods_min, *(np.bincount(owner, v, count) for v in (values, slope))])

    searching = np.ones(count, dtype=bool)
    left, right = (
        tangents(np.full(count, period_min), searching)
        for period_min in (study.shortest_period_min, study.longest_period_min)
    )
    best = np.minimum(left[1], right[1])
    searching = (left[2] < 0) & (right[2] > 0)
    trial = np.full(count, repeat_period(study))
    with progress("Wait-and-see", count) as update:
        while searching.any():
            middle = tangents(trial, searching)
            best = np.where(searching, np.minimum(best, middle[1]), best)
            left = np.where(searching & (middle[2] < 0), middle, left)
            right = np.where(searching & (middle[2] >= 0), middle, right)
            rise = right[1] - left[1] - right[2] * (right[0] - left[0])
            trial = left[0] + rise / np.where(searching, left[2] - right[2], 1.0)
            floor = left[1] + left[2] * (trial - left[0])
            searching &= (best - floor > 1e-7 * (1 + best)) & (left[0] < trial) & (trial < right[0])
            update(count - np.count_nonzero(searching))
    return best
