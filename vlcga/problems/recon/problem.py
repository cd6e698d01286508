"""ReCon's genes and fitness. Information adds over satellites, so each one's is cached."""

import math
from datetime import UTC, datetime
from random import Random
from typing import Any, NamedTuple

import numpy as np

from blastoff.astro.constants import DAY_S, EARTH_RADIUS_KM, J2
from blastoff.astro.propagation.arcs import (
    ARC_COLUMNS,
    ARG_LATITUDE,
    SEMI_MAJOR_AXIS,
    TIME,
    first_arc,
)
from blastoff.astro.propagation.secular import circular_rates_rad_s
from blastoff.astro.time import later
from blastoff.astro.transfers.hohmann_arcs import add_transfer_to_slot
from blastoff.core.errors import InputError
from vlcga.core.memo import Memo
from vlcga.core.problem import Plan, Problem
from vlcga.fleets.fleet import Fleet, read_fleet, walker_fleet
from vlcga.problems.recon.information import uncertainties_km
from vlcga.problems.recon.scene import ImagingScene
from vlcga.problems.recon.sites import load_sites
from vlcga.problems.recon.study import ReconStudy

CACHE_BYTES = 400_000_000
MOST_PAIRS = 5_000_000  # satellites times sites
_THESIS_START = datetime(2022, 3, 20, tzinfo=UTC)  # an equinox; the thesis gives no date


class Manoeuvre(NamedTuple):
    time_s: float
    satellite: int
    altitude_km: float  # mean, above the equatorial radius
    phase_deg: float  # the argument of latitude that the new slot had at the start


class Trajectory(NamedTuple):
    """What one satellite makes of its genes."""

    active: Plan
    arcs: np.ndarray
    dv_km_s: float


class Recon(Problem):
    gene = Manoeuvre
    objectives = ("dv_m_s", "uncertainty_km")
    threads = True

    def __init__(self, study: ReconStudy) -> None:
        self.study, self.fleet = study, _fleet(study)
        self.scene = ImagingScene(study, self.fleet.start, *load_sites(study, self.fleet.start))
        count, sites = len(self.fleet.names), len(self.scene.sites)
        if count * sites > MOST_PAIRS:
            raise InputError(
                f"{count:,} satellites and {sites:,} targets make more than {MOST_PAIRS:,} pairs. "
                "Pick satellites with --satellite, or keep fewer targets."
            )
        self.transfer_s = study.transfer_days * DAY_S
        self.first_length = min(2 * count, 200)
        self.first_plans: list[Plan] = []
        self._inclinations = self.fleet.elements[:, 2].tolist()
        self._trajectory = Memo(self._new_trajectory, 50_000)
        entries = min(CACHE_BYTES // (48 * sites), 50_000)
        self._information = Memo(self._new_information, entries)
        self.baseline = self.evaluate(())
        self.reference = (1000 * sum(self.fleet.budgets_km_s), self.baseline[1])

    def evaluate(self, plan: Plan) -> tuple[float, float]:
        trajectories = self.trajectories(plan)
        uncertainty_km = (self.scene.weights * self._uncertainties_km(trajectories)).sum()
        return 1000 * sum(trajectory.dv_km_s for trajectory in trajectories), float(uncertainty_km)

    def uncertainties_km(self, plan: Plan) -> np.ndarray:
        return self._uncertainties_km(self.trajectories(plan))

    def trajectories(self, plan: Plan) -> list[Trajectory]:
        own: list[Plan] = [()] * len(self.fleet.names)
        for gene in plan:
            own[gene[1]] += (gene,)
        return list(map(self._trajectory, range(len(own)), own))

    def reduce(self, plan: Plan) -> Plan:
        return tuple(
            sorted([gene for trajectory in self.trajectories(plan) for gene in trajectory.active])
        )

    def vehicle(self, gene: Manoeuvre) -> int:
        return gene[1]

    def seeds(self) -> list[Plan]:
        return self.first_plans

    def describe(self, gene: Manoeuvre) -> dict[str, Any]:
        named = {"name": self.fleet.names[gene.satellite]}
        return {"time_utc": later(self.fleet.start, gene.time_s)} | gene._asdict() | named

    def random_gene(self, rng: Random) -> Manoeuvre:
        altitude_km = rng.uniform(self.study.min_altitude_km, self.study.max_altitude_km)
        satellite = rng.randrange(len(self.fleet.names))
        return Manoeuvre(
            self.scene.end_s * rng.random(), satellite, altitude_km, 360 * rng.random()
        )

    def propose(self, plan: Plan, rng: Random) -> Manoeuvre:
        """A manoeuvre from the satellite's orbit of the moment, more often early and cheap."""
        _, satellite, far_km, _ = self.random_gene(rng)
        time_s = (self.scene.end_s * rng.random() ** 4) // 1
        earlier = tuple(gene for gene in plan if gene[1] == satellite and gene[0] <= time_s)
        arc = self._trajectory(satellite, earlier).arcs[-1].tolist()
        time_s, now_km = max(time_s, arc[TIME]), arc[SEMI_MAJOR_AXIS] - EARTH_RADIUS_KM
        phase_deg = math.degrees(arc[ARG_LATITUDE]) - self.rate_deg_s(satellite, now_km) * arc[TIME]
        staying = Manoeuvre(time_s, satellite, now_km, phase_deg)
        # A slot that passes the satellite during the transfer costs one plain Hohmann transfer.
        reach = 2.0 if rng.random() < 0.5 else _scale(rng, 2.0)  # 2 often ends on a limit
        altitude_km = now_km + (far_km - now_km) * reach
        return self._moved(staying, altitude_km, time_s + self.transfer_s * rng.random(), 0.0)

    def perturb(self, gene: Manoeuvre, rng: Random) -> Manoeuvre:
        kind, size = rng.random(), rng.gauss() * _scale(rng, 2.0)
        if kind < 0.2:
            return gene._replace(time_s=max(gene.time_s + size * DAY_S, 0.0) // 1)
        if kind < 0.5:
            return self._moved(gene, gene.altitude_km, 0.0, 120 * size)
        pivot_s = gene.time_s + 2 * self.transfer_s * rng.random()
        return self._moved(gene, gene.altitude_km + 200 * size, pivot_s, 0.0)

    def rate_deg_s(self, satellite: int, altitude_km: float) -> float:
        """How fast a slot's argument of latitude grows."""
        rates = circular_rates_rad_s(
            EARTH_RADIUS_KM + altitude_km, self._inclinations[satellite], J2
        )
        return math.degrees(rates[1])

    def _moved(
        self, gene: Manoeuvre, altitude_km: float, pivot_s: float, ahead_deg: float
    ) -> Manoeuvre:
        """The gene whose slot, at another altitude, is `ahead_deg` from this one's at `pivot_s`."""
        time_s, satellite, before_km, phase_deg = gene
        altitude_km = min(max(altitude_km, self.study.min_altitude_km), self.study.max_altitude_km)
        slip = self.rate_deg_s(satellite, before_km) - self.rate_deg_s(satellite, altitude_km)
        return Manoeuvre(
            time_s, satellite, altitude_km, (phase_deg + ahead_deg + slip * pivot_s) % 360
        )

    def _new_trajectory(self, satellite: int, genes: Plan) -> Trajectory:
        """A gene is inactive if the satellite is busy, lacks the fuel, or cannot reach the slot."""
        trajectory = Trajectory((), first_arc(self.fleet.elements[satellite])[None], 0.0)
        lowest_km = EARTH_RADIUS_KM + self.study.min_altitude_km
        for gene in genes:
            if not trajectory.arcs[-1, TIME] <= gene.time_s < self.scene.end_s:
                continue
            arcs = np.concatenate([trajectory.arcs, np.empty((4, ARC_COLUMNS))])
            dv_km_s = trajectory.dv_km_s + add_transfer_to_slot(
                arcs,
                self._inclinations[satellite],
                float(gene.time_s),
                self.transfer_s,
                EARTH_RADIUS_KM + gene.altitude_km,
                math.radians(gene.phase_deg),
                lowest_km,
            )
            if dv_km_s <= self.fleet.budgets_km_s[satellite]:
                trajectory = Trajectory((*trajectory.active, gene), arcs, dv_km_s)
        return trajectory

    def _new_information(self, satellite: int, genes: Plan) -> np.ndarray:
        arcs = self._trajectory(satellite, genes).arcs
        return self.scene.information(arcs, self._inclinations[satellite])

    def _uncertainties_km(self, trajectories: list[Trajectory]) -> np.ndarray:
        total = np.zeros((len(self.scene.sites), 6))
        for satellite, trajectory in enumerate(trajectories):
            total += self._information(satellite, trajectory.active)
        return uncertainties_km(total)


def _fleet(study: ReconStudy) -> Fleet:
    if study.constellation:
        return read_fleet(study.constellation, study.satellite, study.start, study.dv_budget_m_s)
    start = study.start or _THESIS_START
    return walker_fleet((23, 23, 1), 484.9, 57.73, start, study.dv_budget_m_s, "ReCon")


def _scale(rng: Random, decades: float) -> float:
    return 10 ** (-decades * rng.random())
