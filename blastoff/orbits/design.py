"""A design, what it costs to fly, and the result that carries both."""

import warnings
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from blastoff.astro.constants import EARTH_RADIUS_KM
from blastoff.astro.elements import axis_km
from blastoff.errors import BlastoffWarning
from blastoff.orbits.rules import repeat_period
from blastoff.orbits.studies import FleetStudy
from blastoff.orbits.timing import arccot_deg
from blastoff.result import Result

if TYPE_CHECKING:
    import pandas as pd

_STANDARD_GRAVITY_M_S2 = 9.80665
MISSED_MIN = 1e-6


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
            altitude_km=float(axis_km(60 * x[0]) - EARTH_RADIUS_KM),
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


def fuel_of(study: FleetStudy, dv_m_s: np.ndarray) -> Fuel:
    def figures(values: np.ndarray) -> list[float]:
        return [float(values.mean()), float(np.quantile(values, 0.95)), float(values.max())]

    if study.isp_s is None or study.dry_mass_kg is None:
        return Fuel(*figures(dv_m_s))
    mass_kg = study.dry_mass_kg * np.expm1(dv_m_s / (study.isp_s * _STANDARD_GRAVITY_M_S2))
    return Fuel(*figures(dv_m_s), *figures(mass_kg))


def misses_of(miss_min: np.ndarray) -> Misses:
    total_min = miss_min.sum(axis=0)
    missed_min = total_min[total_min > MISSED_MIN]
    if not missed_min.size:
        return Misses(0.0, 0.0, 0.0)
    return Misses(
        missed_min.size / total_min.size, float(missed_min.mean()), float(total_min.max())
    )


def miss_advice(study: FleetStudy, misses: Misses) -> str:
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


def judged(study: FleetStudy, status: str, misses: Misses) -> str:
    """The status of a result, once its misses are known."""
    if misses.probability:
        warnings.warn(miss_advice(study, misses), BlastoffWarning, stacklevel=3)
    too_many = misses.probability > study.max_miss_probability
    return "infeasible" if too_many and status in ("optimal", "complete") else status


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DesignedResult(Result):
    """What `solve` and `saa` have in common."""

    study: FleetStudy
    design: Design
    fuel: tuple[Fuel, ...]
    misses: Misses

    @property
    def expected_dv_m_s(self) -> float:
        """Of all the satellites together."""
        return sum(fuel.mean_dv_m_s for fuel in self.fuel)

    def export(
        self,
        path: Path | str,
        *,
        epoch: datetime | str | None = None,
        inclination: float | None = None,
        **options: Any,
    ) -> Path:
        """Write the constellation as .json, .csv, .oem or .tle. See `blastoff export --help`."""
        from blastoff.orbits.exporting import export_document
        from blastoff.orbits.flight_studies import ExportStudy

        given = {"epoch": epoch} if epoch else {}
        study = ExportStudy.of(to=path, inclination=inclination, **given, **options)
        return export_document(self.to_dict(), study, "the result").files[0]

    def _payload(self) -> dict[str, Any]:
        return {
            "expected_dv_m_s": self.expected_dv_m_s,
            "design": asdict(self.design),
            "satellites": self._satellite_rows(),
            "misses": asdict(self.misses),
        }

    def _tables(self) -> "dict[str, pd.DataFrame]":
        import pandas as pd

        return {"satellites": pd.DataFrame(self._satellite_rows())}

    def _satellite_rows(self) -> list[dict[str, Any]]:
        places = zip(self.design.plane_offsets_deg, self.design.lags_min, self.fuel, strict=True)
        return [
            {"satellite": k, "plane_offset_deg": offset_deg, "lag_min": lag_min}
            | {key: value for key, value in asdict(fuel).items() if value is not None}
            for k, (offset_deg, lag_min, fuel) in enumerate(places, 1)
        ]
