"""The share that no fleet can pass, however large: the limits of latitude, light and local time."""

import bisect
import math
from typing import NamedTuple

import numpy as np

from blastoff.astro.constants import EARTH_RADIUS_KM, EARTH_RATE_RAD_S, MU_KM3_S2
from blastoff.astro.visibility.next_pass import circle_of, footprint_cos, place_of, sun_sine
from blastoff.core.errors import InfeasibleError
from blastoff.core.jit import kernel
from blastoff.sizing.orbits import NO_ORBITS
from blastoff.sizing.scene import Scene
from blastoff.sizing.waits import Rules, reach_of
from blastoff.stochastic.sample_average.sampling import latin_hypercube

_SCENARIOS = 8192
_STEP_S = 60.0
_ROOM = 0.02  # of share: a fleet that just meets its ceiling would have to be endless
_SLACK = EARTH_RATE_RAD_S * _STEP_S / 2  # the most that a sine can change to the nearest step
_REACH, _LIGHT, _PLANE, _NONE = range(4)  # obstacles, in the order that they are met
_CAUSES = (
    "are out of the sensor's reach from every orbit on offer (see --inclination, --altitude-km "
    "and the sensor's limits)",
    "have the wrong light until the deadline has passed (see --within-h)",
    "are not under a plane on offer, rightly lit, in time (see --local-time and --within-h)",
)


class Ceiling(NamedTuple):
    share: float
    causes: str


@kernel
def obstacles(
    planes: np.ndarray, any_node: bool, sites: np.ndarray, alarms_s: np.ndarray, rules: Rules
) -> np.ndarray:
    """What stops each scenario, if each of `planes` is full of satellites."""
    found = np.full(len(alarms_s), _REACH)
    for row in planes:
        orbit = circle_of(row[0], row[1], row[2], row[3])
        reach = reach_of(orbit, rules, 0.0)
        for s in range(len(alarms_s)):
            site = place_of(sites, s)
            angle = math.acos(min(footprint_cos(orbit, site, reach), 1.0))
            centre = site.sin_lat * orbit.cos_inclination
            swing, band = site.cos_lat * orbit.sin_inclination, math.sin(angle)
            longest_s = 2 * angle / (orbit.latitude_rate - orbit.sweep_rate)
            if found[s] == _NONE or abs(centre) - swing > band or longest_s <= rules.min_duration_s:
                continue
            found[s] = max(found[s], _LIGHT)
            for step in range(math.ceil(rules.deadline_s / _STEP_S) + 1):
                time_s = alarms_s[s] + min(step * _STEP_S, rules.deadline_s)
                sun = sun_sine(site, rules.days, time_s)
                if rules.min_sun_sine - _SLACK <= sun <= rules.max_sun_sine + _SLACK:
                    east = math.sin(site.longitude - orbit.raan + orbit.sweep_rate * time_s)
                    under = any_node or abs(centre - swing * east) <= band + _SLACK
                    found[s] = _NONE if under else _PLANE
                    if under:
                        break
    return found


def ceiling(scene: Scene, deadline_s: float | None = None) -> Ceiling:
    rules = scene.rules._replace(deadline_s=deadline_s or scene.rules.deadline_s)
    rng = np.random.default_rng([scene.study.seed, 1 << 23])
    sample = scene.scenarios(latin_hypercube(rng, _SCENARIOS, 2))
    any_node = not len(scene.space.nodes)
    found = obstacles(_probes(scene), any_node, sample.sites, sample.alarms_s, rules)
    existing_s = scene.fleet_waits_s(NO_ORBITS, (*scene.built, *scene.buildable), sample)
    found[existing_s <= rules.deadline_s] = _NONE
    shares = np.bincount(found, minlength=4) / len(found)
    causes = [
        f"{100 * share:.3g}% of alarms {cause}"
        for share, cause in zip(shares, _CAUSES, strict=False)
        if share
    ]
    return Ceiling(float(shares[_NONE]), "; ".join(causes))


def refuse_impossible(scene: Scene, most: Ceiling) -> None:
    study = scene.study
    if most.share + 2 * math.sqrt(most.share * (1 - most.share) / _SCENARIOS) < study.share or (
        most.share < study.share == 1
    ):
        hours = _shortest_deadline_h(scene)
        raise InfeasibleError(
            f"no fleet gets {100 * study.share:g}% of pictures within {study.within_h:g} h. The "
            f"most that any number of satellites can reach is {min(most.share, 0.999):.1%}: "
            f"{most.causes}." + f" A deadline of {hours} h would be within reach." * bool(hours)
        )


def _shortest_deadline_h(scene: Scene) -> int | None:
    """The fewest whole hours at which the ceiling clears the share, if two days are enough."""

    def clears(hours: int) -> bool:
        return ceiling(scene, 3600.0 * hours).share >= min(scene.study.share + _ROOM, 1.0)

    choices = range(math.floor(scene.study.within_h) + 1, 49)
    if not (choices and clears(choices[-1])):
        return None
    return choices[bisect.bisect_left(choices, True, key=clears)]


def _probes(scene: Scene) -> np.ndarray:
    """The planes that reach furthest, at the altitudes that a launch or a transfer can give."""
    space = scene.space
    nodes = space.nodes if len(space.nodes) else [0.0]
    heights_km = np.unique(np.linspace(*space.altitudes_km, 9))
    planes = space.allowed(np.array([[h, np.pi / 2, n, 0.0] for h in heights_km for n in nodes]))
    a = EARTH_RADIUS_KM + planes[:, :1]
    rise = 2 * scene.rules.budget_km_s * np.sqrt(a**3 / MU_KM3_S2) * np.array([1, 0, 0, 0])
    return np.unique(np.concatenate([planes, planes + rise, planes - rise]), axis=0)
