"""From burns that meet the limits in the linear model, to burns that meet them in flight."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from blastoff.astro.propagation.dynamics import DecayError
from blastoff.response.requirement.gaps import Revisit, Views
from blastoff.response.requirement.satellite import Trajectory, manoeuvre
from blastoff.response.requirement.scene import Scene
from blastoff.response.requirement.search import LOCAL, MOST_AT_ONCE, Choice, Search
from blastoff.runtime.pool import WorkerPool

_MOST_ROUNDS = 10
_SETTLED_SHARE, _SETTLED_M_S = 0.005, 0.01  # a smaller saving is not worth another flight
_IN_SLOT_S, _IN_SLOT_M_S = 0.25, 0.01  # 2 km along the track, and 20 m of height


@dataclass(frozen=True, eq=False)
class Flown:
    fleet: list[Trajectory]
    choice: Choice

    @property
    def views(self) -> Views:
        return Views.join([trajectory.views for trajectory in self.fleet])


def corrected(scene: Scene, coasting: Search, limits: Revisit, choice: Choice) -> Flown:
    """Fly the burns, linearise about that flight and choose again, until the choice holds.

    Of all the safe flights, coasting among them, it gives the one nearest to the requirement, then
    one that keeps its margins, then the cheapest.
    """
    trials = [(False, Flown(list(coasting.fleet), coasting.coasting))]
    latest, proved = list(coasting.fleet), choice.proved
    for _ in range(_MOST_ROUNDS):
        if not choice.movers:
            break
        flights = _flights(scene, coasting, choice)
        for k, trajectory in zip(choice.movers, flights, strict=True):
            latest[k] = trajectory or _kept_higher(latest[k], choice.dv_m_s[k])
        search = Search(list(latest), coasting.return_s)
        if None in flights:
            limits, choice = search.best(limits)
            continue
        fleet = [latest[k] if k in choice.movers else t for k, t in enumerate(coasting.fleet)]
        flown = Flown(fleet, Choice(choice.dv_m_s, proved))
        safe = all(_is_safe(fleet[k], coasting.return_s) for k in choice.movers)
        holds = safe and not any(map(limits.open_gaps, (flown.views, search.views(choice))))
        if safe:
            trials.append((not holds, flown))
        if not (revised := _revised(search, choice, limits)):
            if holds:
                break
            limits, revised = search.nearest(limits)
        if holds and revised.total_m_s > choice.total_m_s * (1 - _SETTLED_SHARE) - _SETTLED_M_S:
            break
        choice = revised

    def rank(trial: tuple[bool, Flown]) -> tuple[float, bool, float]:
        lacks_margin, flown = trial
        return limits.excess_s(flown.views), lacks_margin, flown.choice.total_m_s

    return min(trials, key=rank)[1]


def _flights(scene: Scene, coasting: Search, choice: Choice) -> Sequence[Trajectory | None]:
    """One for each satellite that moves. None if its burns let drag bring it down."""

    def flight(k: int) -> Trajectory | None:
        try:
            return manoeuvre(scene, coasting.fleet[k].satellite, choice.dv_m_s[k])
        except DecayError:
            return None

    slow = scene.study.physics == "full" and len(choice.movers) > 1
    with WorkerPool(flight, scene.study.workers if slow else 1) as pool:
        return pool.map(choice.movers)


def _kept_higher(trajectory: Trajectory, fatal_m_s: np.ndarray) -> Trajectory:
    """It may now descend only half as far as the burns that brought it down."""
    return replace(trajectory, lowest_m_s=np.cumsum(fatal_m_s).min(initial=0.0) / 2)


def _is_safe(trajectory: Trajectory, return_s: float | None) -> bool:
    """Above its floor, unless it has only climbed, and back in its slot if it must be."""
    away_m_s = trajectory.dv_m_s[:-1] if return_s else trajectory.dv_m_s
    only_climbs = np.cumsum(away_m_s).min(initial=0.0) > -_IN_SLOT_M_S
    late_s, high_m_s = trajectory.off_slot
    in_slot = not return_s or (abs(late_s) < _IN_SLOT_S and abs(high_m_s) < _IN_SLOT_M_S)
    return in_slot and bool(only_climbs or trajectory.lowest_km >= trajectory.satellite.floor_km)


def _revised(search: Search, choice: Choice, limits: Revisit) -> Choice | None:
    """New burns for the satellites that move or, if they no longer suffice, for any."""
    if len(choice.movers) <= MOST_AT_ONCE:
        return search.revised(choice, choice.movers, limits, LOCAL) or search.cheapest(limits)
    for k in choice.movers:
        if not _is_safe(search.fleet[k], search.return_s):
            excused = limits.open_gaps(search.views(choice))
            choice = search.revised(choice, [k], limits, LOCAL, excused) or choice
    return search.gap_by_gap(choice, limits)
