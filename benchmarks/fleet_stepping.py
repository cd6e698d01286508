"""The baseline for the fleet planners' fitness: vectorised NumPy time-stepping.

It propagates the same arcs by the same series, a satellite at a time. One matrix product screens
every pair of time and target, and only the pairs within reach get the exact test.
"""

import numpy as np

from blastoff.astro.constants import EARTH_RATE_RAD_S, J2
from blastoff.astro.propagation.arcs import (
    ARG_LATITUDE,
    E_COS,
    E_SIN,
    RAAN,
    SEMI_MAJOR_AXIS,
    TIME,
    first_arc,
    oblateness,
)
from blastoff.astro.propagation.secular import rates_rad_s
from blastoff.astro.time import days_since_j2000, gmst_rad
from vlcga.core.problem import Plan
from vlcga.fleets.problem import FleetProblem


def arc_track(
    problem: FleetProblem, arc: np.ndarray, inclination: float, times_s: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The radius, and the Earth-fixed direction (times, 3)."""
    e, since_s = complex(arc[E_COS], arc[E_SIN]), times_s - arc[TIME]
    k, sin2_i = (
        oblateness(arc[SEMI_MAJOR_AXIS]) * (problem.study.earth != "sphere"),
        np.sin(inclination) ** 2,
    )
    raan_rate, perigee_rate, anomaly_rate = rates_rad_s(
        arc[SEMI_MAJOR_AXIS], abs(e), inclination, J2
    )
    mean = arc[ARG_LATITUDE] + (perigee_rate + anomaly_rate) * since_s
    anomaly = abs(e) * np.exp(1j * (mean - np.angle(e) - perigee_rate * since_s))
    twice = k * sin2_i * np.exp(2j * mean) if k else 0j
    scale = 1 - anomaly.real + anomaly.imag**2 + 0.5 * twice.real + k * (4.5 * sin2_i - 3)
    angle = mean + anomaly.imag * (2 + 2.5 * anomaly.real) + 0.25 * twice.imag
    plane = inclination - 0.75 * k * np.sin(2 * inclination)
    greenwich = gmst_rad(days_since_j2000(problem.fleet.start)) + EARTH_RATE_RAD_S * times_s
    node, north = np.exp(1j * (arc[RAAN] + raan_rate * since_s - greenwich)), np.sin(angle)
    xy = node * (np.cos(angle) + 1j * np.cos(plane) * north)
    return arc[SEMI_MAJOR_AXIS] * scale, np.column_stack([xy.real, xy.imag, np.sin(plane) * north])


def stepped_metrics(problem: FleetProblem, plan: Plan, step_s: float) -> tuple[float, float]:
    """Total coverage time and average revisit, for a cone that lies within the horizon."""
    scene, arcs = problem.scene, list(problem.first_arcs[:, None])
    for gene in plan:
        instant = problem.study.transit == "instant"
        arcs[gene[0]] = (
            first_arc(problem.slot(gene, 0))[None] if instant else problem.transfer(gene).arcs
        )
    times_s, cone = np.arange(step_s / 2, scene.end_s, step_s), np.radians(problem.study.half_angle)
    ground_km = np.linalg.norm(scene.position_km, axis=1)
    toward, count = (scene.position_km.T / ground_km).copy(), len(ground_km)
    samples, seen = np.zeros(count), np.zeros((count, len(times_s)), dtype=bool)
    for own, inclination in zip(arcs, problem.inclinations, strict=True):
        cuts = [*np.searchsorted(times_s, own[:, TIME]), len(times_s)]
        for arc, first, last in zip(own, cuts, cuts[1:], strict=False):
            for low in range(first, last, 4096):  # blocks that stay in the processor's cache
                radius_km, out = arc_track(problem, arc, inclination, times_s[low:last][:4096])
                cosines = out @ toward
                reach = np.arcsin(radius_km.max() * np.sin(cone) / ground_km.min()) - cone
                step, target = np.divmod(np.flatnonzero(cosines > np.cos(reach)), count)
                edge = np.arcsin(radius_km[step] * np.sin(cone) / ground_km[target]) - cone
                inside = cosines[step, target] > np.cos(edge)
                samples += np.bincount(target[inside], minlength=count)
                seen[target[inside], low + step[inside]] = True
    gaps = np.count_nonzero(seen[:, :-1] > seen[:, 1:], axis=1) + ~seen[:, 0]
    revisits_s = step_s * (len(times_s) - np.count_nonzero(seen, axis=1)) / np.maximum(gaps, 1)
    weights = scene.targets.weights
    return step_s * samples @ weights, revisits_s @ weights / weights.sum()
