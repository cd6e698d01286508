"""A fleet that answers any target with every satellite exactly overhead."""

from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np

from blastoff.astro.propagation.orbit import J2_OF, Orbit
from blastoff.astro.time import later
from blastoff.core.bundled import bundled
from blastoff.core.errors import InfeasibleError, InputError
from blastoff.manoeuvre.blueprint import read_fleet
from blastoff.manoeuvre.rules import RULE_KEYS
from blastoff.manoeuvre.timing import revolution_count
from blastoff.response.overhead.approach import Approach
from blastoff.response.overhead.planner import OverheadPlan, Planner
from blastoff.response.records import Burn, Flyover, Plan
from blastoff.response.studies import AlarmStudy
from blastoff.runtime.pool import WorkerPool
from blastoff.runtime.progress import progress

if TYPE_CHECKING:
    pass


S = TypeVar("S", bound=AlarmStudy)


class Responder(Generic[S]):
    """A fleet, read once, that can then answer any target at any time."""

    def __init__(self, study: S, both: bool = False) -> None:
        path = study.constellation or bundled("data/constellation.json")
        self.fleet = fleet = read_fleet(path, study.satellite, study.at, study.gravity)
        self.at = fleet.at
        if study.revolution_rule == "design" and not fleet.blueprint:
            raise InputError(f"revolution-rule design needs a designed constellation, not {path}.")
        designed = fleet.blueprint.rules if fleet.blueprint else {}
        self._rules = rules = study.rules(designed)
        any_repeat = study.revolutions is None and "revolutions" not in designed
        settled = [key for key in RULE_KEYS if not (any_repeat and key == "revolutions")]
        self.study: S = study.of(study, **{key: getattr(rules, key) for key in settled})
        self._planner = Planner(rules, both, study.tolerance_km, any_repeat)

    def plan(self, orbit: Orbit, lat_deg: float, lon_deg: float, at: datetime) -> Plan | str:
        """The plan for one of `fleet.orbits`, or the reason that there is none."""

        def approach_of(orbit: Orbit) -> Approach:
            j2, southbound = J2_OF[self.study.gravity], self._planner.both and lat_deg < 0
            return Approach.of(orbit.states(at), at, j2, lat_deg, lon_deg, southbound)

        try:
            approach, count = approach_of(orbit), None
            if self.fleet.blueprint:
                approach, count = self._as_designed(
                    orbit, approach, approach_of(self.fleet.members[0])
                )
            return _record(orbit.name, approach.state, self._planner.plan(approach, count), at)
        except InfeasibleError as reason:
            return str(reason)

    def _as_designed(
        self, orbit: Orbit, own: Approach, anchor: Approach
    ) -> tuple[Approach, int | None]:
        """The design has each satellite follow the first in turn, and was costed that way."""
        blueprint, k = self.fleet.blueprint, self.fleet.members.index(orbit)
        assert blueprint is not None
        turn_deg = anchor.theta_deg + blueprint.plane_offsets_deg[k]
        own = replace(own, theta_deg=own.theta_deg + 360 * round((turn_deg - own.theta_deg) / 360))
        if self.study.revolution_rule != "design":
            return own, None
        travel_deg = anchor.nu_deg + 360 * blueprint.lags_min[k] / blueprint.period_min
        own = replace(own, nu_deg=own.nu_deg + 360 * max(round((travel_deg - own.nu_deg) / 360), 0))
        return own, int(revolution_count(self._rules, turn_deg, anchor.nu_deg, k == 0))

    def plan_all(self) -> tuple[list[Plan], dict[str, str]]:
        """The study's own target: the plans, and the reasons of the satellites that have none."""
        study, orbits, answers = self.study, self.fleet.orbits, []

        def plan(k: int) -> Plan | str:
            return self.plan(orbits[k], *study.place, self.at)

        with WorkerPool(plan, study.workers) as pool, progress("Planning", len(orbits)) as update:
            for answer in pool.stream(range(len(orbits))):
                answers.append(answer)
                update(len(answers))
        refusals = {o.name: a for o, a in zip(orbits, answers, strict=True) if isinstance(a, str)}
        return [answer for answer in answers if isinstance(answer, Plan)], refusals


def _record(name: str, state: np.ndarray, planned: OverheadPlan, at: datetime) -> Plan:
    burns = np.column_stack([planned.burn_times_s, 1000 * planned.burns_km_s]).tolist()
    flyovers = np.column_stack(planned[4:]).tolist()
    return Plan(
        name=name,
        position_km=tuple(state[:3].tolist()),
        velocity_km_s=tuple(state[3:].tolist()),
        revolutions=planned.revolutions,
        cost_min=planned.cost_min,
        total_dv_m_s=sum(abs(dv_m_s) for _, dv_m_s in burns),
        burns=tuple(Burn(time_s, later(at, time_s), dv_m_s) for time_s, dv_m_s in burns),
        flyovers=tuple(
            Flyover(time_s, later(at, time_s), miss, height, "ascending" if up else "descending")
            for time_s, miss, height, up in flyovers
        ),
    )


def no_plan(refusals: dict[str, str]) -> InfeasibleError:
    name, reason = next(iter(refusals.items()))
    others = f" The other {len(refusals) - 1} cannot respond either." * (len(refusals) > 1)
    return InfeasibleError(f"{name}: {reason}{others}")
