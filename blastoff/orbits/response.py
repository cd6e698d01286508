"""`blastoff respond`: every satellite's burns and flyovers for one target."""

from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from blastoff.astro.orbit import J2_OF, FlownOrbit, Orbit
from blastoff.astro.time import later
from blastoff.bundled import bundled
from blastoff.errors import InfeasibleError, InputError
from blastoff.orbits.approach import Approach
from blastoff.orbits.flight_studies import FlightStudy, RespondStudy
from blastoff.orbits.launch import read_fleet
from blastoff.orbits.planner import Flight, Planner
from blastoff.orbits.response_pages import response_page
from blastoff.orbits.timing import revolution_count
from blastoff.report.page import Page
from blastoff.result import Result
from blastoff.runtime.progress import progress
from blastoff.runtime.team import Team

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Burn:
    time_s: float
    time_utc: datetime
    dv_m_s: float  # along the velocity; negative is against it


@dataclass(frozen=True)
class Flyover:
    time_s: float
    time_utc: datetime
    miss_km: float
    altitude_km: float
    direction: str


@dataclass(frozen=True)
class Plan:
    """One satellite's response, from its osculating TEME state at the alarm."""

    name: str
    position_km: tuple[float, ...]
    velocity_km_s: tuple[float, ...]
    revolutions: int
    cost_min: float
    total_dv_m_s: float
    burns: tuple[Burn, ...]
    flyovers: tuple[Flyover, ...]


def flown(plan: Plan, at: datetime, gravity: str) -> FlownOrbit:
    times_s, sizes_km_s = [b.time_s for b in plan.burns], [b.dv_m_s / 1000 for b in plan.burns]
    state = np.array([*plan.position_km, *plan.velocity_km_s])
    return FlownOrbit(plan.name, at, state, J2_OF[gravity], times_s, sizes_km_s)


class Responder:
    """A fleet, read once, that can then answer any target at any time."""

    def __init__(self, study: FlightStudy, both: bool = False) -> None:
        path = study.constellation or bundled("data/constellation.json")
        self.fleet = fleet = read_fleet(path, study.satellite, study.at, study.gravity)
        self.at = study.at or max(orbit.epoch for orbit in fleet.orbits)
        if not study.at:  # checks each satellite's elements against that time
            self.fleet = read_fleet(path, study.satellite, self.at, study.gravity)
        if study.revolution_rule == "design" and not fleet.blueprint:
            raise InputError(f"revolution-rule design needs a designed constellation, not {path}.")
        designed = fleet.blueprint.rules if fleet.blueprint else {}
        inherited = {k: v for k, v in designed.items() if k not in study.model_fields_set}
        self.study = study.model_copy(update=inherited)
        any_repeat = "revolutions" not in self.study.model_fields_set
        self._planner = Planner(self.study, both, study.tolerance_km, any_repeat)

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
        return own, int(revolution_count(self.study, turn_deg, anchor.nu_deg, k == 0))

    def plan_all(self) -> tuple[list[Plan], dict[str, str]]:
        """The study's own target: the plans, and the reasons of the satellites that have none."""
        study, orbits, answers = self.study, self.fleet.orbits, []

        def plan(k: int) -> Plan | str:
            return self.plan(orbits[k], study.lat, study.lon, self.at)

        with Team(plan, study.workers) as team, progress("Planning", len(orbits)) as update:
            for answer in team.stream(range(len(orbits))):
                answers.append(answer)
                update(len(answers))
        refusals = {o.name: a for o, a in zip(orbits, answers, strict=True) if isinstance(a, str)}
        return [answer for answer in answers if isinstance(answer, Plan)], refusals


def _record(name: str, state: np.ndarray, flight: Flight, at: datetime) -> Plan:
    burns = np.column_stack([flight.burn_times_s, 1000 * flight.burns_km_s]).tolist()
    flyovers = np.column_stack(flight[4:]).tolist()
    return Plan(
        name=name,
        position_km=tuple(state[:3].tolist()),
        velocity_km_s=tuple(state[3:].tolist()),
        revolutions=flight.revolutions,
        cost_min=flight.cost_min,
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


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Response(Result):
    command = "blastoff respond"
    study: FlightStudy
    epoch_utc: datetime
    satellites: list[Plan]
    refusals: dict[str, str]  # satellites with no plan, and why

    def __repr__(self) -> str:
        total = sum(plan.total_dv_m_s for plan in self.satellites)
        return f"<Response {self.status}: {len(self.satellites)} satellites, {total:.1f} m/s>"

    def _payload(self) -> dict[str, Any]:
        return {
            "epoch_utc": self.epoch_utc,
            "gravity": self.study.gravity,
            "target": {"lat_deg": self.study.lat, "lon_deg": self.study.lon},
            "satellites": [asdict(plan) for plan in self.satellites],
            "refusals": self.refusals,
        }

    def _tables(self) -> "dict[str, pd.DataFrame]":
        import pandas as pd

        return {
            part: pd.DataFrame(
                [
                    {"satellite": p.name, **vars(e)}
                    for p in self.satellites
                    for e in getattr(p, part)
                ],
                columns=["satellite", *kind.__annotations__],
            )
            for part, kind in (("burns", Burn), ("flyovers", Flyover))
        }

    def _page(self) -> Page:
        orbits = [flown(plan, self.epoch_utc, self.study.gravity) for plan in self.satellites]
        return response_page(self, orbits)


def respond(study: RespondStudy | Path | str | None = None, /, **options: Any) -> Response:
    """Plan a response. Pass a study or an orbit file, and the flags of `blastoff respond`."""
    study = RespondStudy.of_file("constellation", study, **options)
    responder = Responder(study, both=study.passes == "both")
    plans, refusals = responder.plan_all()
    if not plans:
        raise no_plan(refusals)
    return Response(
        study=responder.study,
        status="partial" if refusals else "complete",
        epoch_utc=responder.at,
        satellites=plans,
        refusals=refusals,
    )
