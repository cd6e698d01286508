"""Burns, flyovers and plans, as the plain records that results and pages share."""

from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

import numpy as np

from blastoff.astro.propagation.orbit import J2_OF, NumericalOrbit
from blastoff.response.studies import CompareStudy, RespondStudy

if TYPE_CHECKING:
    pass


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


def flown(plan: Plan, at: datetime, gravity: str) -> NumericalOrbit:
    times_s, sizes_km_s = [b.time_s for b in plan.burns], [b.dv_m_s / 1000 for b in plan.burns]
    state = np.array([*plan.position_km, *plan.velocity_km_s])
    return NumericalOrbit(plan.name, at, state, J2_OF[gravity], times_s, sizes_km_s)


@dataclass(frozen=True)
class Views:
    """One fleet's views of the target, for each range."""

    name: str
    satellites: int
    dv_m_s: float
    opportunities: tuple[int, ...]
    seconds: tuple[float, ...]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ResponseRecord:
    study: RespondStudy
    epoch_utc: datetime
    satellites: list[Plan]
    refusals: dict[str, str]  # satellites with no plan, and why


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ComparisonRecord:
    study: CompareStudy
    epoch_utc: datetime
    fleets: list[Views]
    notes: list[str]
