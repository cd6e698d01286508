"""A design and what it costs to fly, as the plain records that results and pages share."""

import warnings
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from blastoff.astro.constants import EARTH_RADIUS_KM
from blastoff.astro.elements import semi_major_axis_km
from blastoff.core.errors import BlastoffWarning
from blastoff.design.sampled import Latitudes
from blastoff.design.studies import ConstellationStudy, DesignStudy, SaaStudy
from blastoff.manoeuvre.rules import MISSED_MIN, repeat_period
from blastoff.manoeuvre.timing import arccot_deg
from blastoff.stochastic.benders.problem import Iteration
from blastoff.stochastic.information import InformationValue
from blastoff.stochastic.sample_average.problem import Interval, SaaSolution


@dataclass(frozen=True)
class Design:
    period_min: float
    altitude_km: float
    inclination_deg: float | None  # one pass a day leaves it free
    plane_offsets_deg: tuple[float, ...]
    lags_min: tuple[float, ...]

    @classmethod
    def of(cls, x: np.ndarray, satellites: int) -> "Design":
        """From the variables of `first_stage_model`."""
        lags, offsets, cotangent = np.split(x[1:] + 0.0, [satellites, 2 * satellites])
        return cls(
            period_min=float(x[0]),
            altitude_km=float(semi_major_axis_km(60 * x[0]) - EARTH_RADIUS_KM),
            inclination_deg=float(arccot_deg(cotangent[0])) if len(cotangent) else None,
            plane_offsets_deg=tuple(offsets.tolist()),
            lags_min=tuple(lags.tolist()),
        )


@dataclass(frozen=True)
class Fuel:
    """One satellite's delta-v over the scenarios, and the propellant for each figure."""

    mean_dv_m_s: float
    p95_dv_m_s: float
    worst_dv_m_s: float
    mean_propellant_kg: float | None = None
    p95_propellant_kg: float | None = None
    worst_propellant_kg: float | None = None


@dataclass(frozen=True)
class Misses:
    """How often some satellite is early or late, and by how much in all when that happens."""

    probability: float
    mean_min: float
    worst_min: float


def fuel_of(study: ConstellationStudy, dv_m_s: np.ndarray) -> Fuel:
    def figures(values: np.ndarray) -> list[float]:
        return [float(values.mean()), float(np.quantile(values, 0.95)), float(values.max())]

    if (mass_kg := study.propellant_kg(dv_m_s)) is None:
        return Fuel(*figures(dv_m_s))
    return Fuel(*figures(dv_m_s), *figures(mass_kg))


def misses_of(miss_min: np.ndarray) -> Misses:
    total_min = miss_min.sum(axis=0)
    missed_min = total_min[total_min > MISSED_MIN]
    if not missed_min.size:
        return Misses(0.0, 0.0, 0.0)
    return Misses(
        missed_min.size / total_min.size, float(missed_min.mean()), float(total_min.max())
    )


def miss_advice(study: ConstellationStudy, misses: Misses) -> str:
    """Name the cause. Over n revolutions, burning out and back at the limit b shifts the arrival
    by b n^2 / 2, and half a period either way must be within reach."""
    count, repeat = study.revolutions * study.transition_days - 2, repeat_period(study)
    needed_min = 1.1 * repeat / count**2
    room_min = min(repeat - study.shortest_period_min, study.longest_period_min - repeat)
    if study.burn_limit_min < needed_min:
        cure = (
            f"The burn limit of {study.burn_limit_min:g} min is too small: raise burn-limit-min "
            f"to {needed_min:.2g}, or allow more transition-days."
        )
    elif room_min < repeat / count:
        cure = f"Widen the period bounds to {repeat / count:.2g} min either side of {repeat:.2f}."
    else:
        cure = "Raise burn-limit-min, or allow more transition-days."
    return (
        f"A flyover is missed in {100 * misses.probability:.3g}% of scenarios, by up to "
        f"{misses.worst_min:.3g} min, and the cost includes the penalty for that. {cure}"
    )


def judged(study: ConstellationStudy, status: str, misses: Misses) -> str:
    """The status of a result, once its misses are known."""
    if misses.probability:
        warnings.warn(miss_advice(study, misses), BlastoffWarning, stacklevel=3)
    too_many = misses.probability > study.max_miss_probability
    return "infeasible" if too_many and status in ("optimal", "complete") else status


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DesignRecord:
    """What `solve` and `saa` both find."""

    status: str
    study: ConstellationStudy
    design: Design
    fuel: tuple[Fuel, ...]
    misses: Misses

    @property
    def expected_dv_m_s(self) -> float:
        """Of all the satellites together."""
        return sum(fuel.mean_dv_m_s for fuel in self.fuel)

    def _satellite_rows(self) -> list[dict[str, Any]]:
        places = zip(self.design.plane_offsets_deg, self.design.lags_min, self.fuel, strict=True)
        return [
            {"satellite": k, "plane_offset_deg": offset_deg, "lag_min": lag_min}
            | {key: value for key, value in asdict(fuel).items() if value is not None}
            for k, (offset_deg, lag_min, fuel) in enumerate(places, 1)
        ]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SolveRecord(DesignRecord):
    study: DesignStudy
    expected_cost_min: float
    lower_bound_min: float | None  # None for a design that was only scored
    information: InformationValue | None  # with value_of_information=True
    history: list[Iteration]
    _outcomes: np.ndarray


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SaaRecord(DesignRecord):
    study: SaaStudy
    lower_bound: Interval  # of the best possible cost, in minutes
    upper_bound: Interval  # the design's own cost
    gap: float  # a one-sided confidence bound on how much better any design could be
    inclination_window_deg: tuple[float, float] | None
    _solution: SaaSolution
    _latitudes: Latitudes
    _by_latitude: list[tuple[float, ...]]
