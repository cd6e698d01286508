"""The options that `vlcga coverage`, `rephase` and `reconfigure` share."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from blastoff.core.study import Study, Utc, flag
from blastoff.formats.catalogues.target_filters import TargetFilters
from vlcga.core.study import SearchStudy

Budgets = tuple[Annotated[float, Field(ge=0, le=10_000)], ...]


class FleetStudy(TargetFilters):
    """A fleet, its targets, and when one sees the other."""

    constellation: Path | None = Field(
        default=None, description="An exported constellation, or a TLE, OMM or other orbit file."
    )
    satellite: tuple[str, ...] = Field(
        default=(), description="Use only this satellite: a name, a pattern with * or a number."
    )
    targets: tuple[Path, ...] = Field(default=(), description="A file of targets.")
    start: Utc | None = Field(default=None, description="The start. Default: the fleet's epoch.")
    days: float = Field(default=7.0, ge=0.01, le=90, description="The length of the campaign.")
    half_angle: float = Field(
        default=15.0, ge=0.1, le=90, description="Of the sensor's cone about nadir, in degrees."
    )
    min_elevation: float = Field(
        default=0.0, ge=0, le=89, description="Least elevation of a satellite, in degrees."
    )
    earth: Literal["wgs84", "sphere"] = Field(
        default="wgs84",
        description="sphere is the papers' model: a round Earth, and elements that only drift.",
    )

    @property
    def schedule_rules(self) -> "ScheduleRules | None":
        """None if this study schedules no observations."""
        return None

    @model_validator(mode="after")
    def _filters_have_a_file(self) -> Self:
        filters = TargetFilters.model_fields.keys() - Study.model_fields.keys()
        if not self.targets and (given := sorted(key for key in filters if getattr(self, key))):
            raise ValueError(f"--{flag(given[0])} filters a file. Give --targets too")
        return self


class ScheduleRules(Study):
    """How priority dispatch is scored."""

    duration_s: float = Field(
        default=60.0, ge=0.001, description="The desired observation, where the targets give none."
    )
    miss_penalty: float = Field(
        default=100.0, ge=0, le=1e12, description="The score lost for a target never observed."
    )
    strict_duration: bool = Field(
        default=False, description="Drop observations shorter than desired. Default: part credit."
    )


class CoverageStudy(ScheduleRules, FleetStudy):
    """Measure a fleet's coverage of targets: revisit, total time and the scheduling score.

    With no files, this is the five satellites and ten targets of Chen et al.
    """

    @property
    def schedule_rules(self) -> ScheduleRules:
        return self


class PlannerStudy(FleetStudy, SearchStudy):
    dv_budget_m_s: Budgets = Field(
        default=(1000.0,), min_length=1, description="Delta-v of every satellite, or of each."
    )
    min_altitude_km: float = Field(
        default=200.0, ge=100, le=2000, description="The lowest perigee that a plan may use."
    )
    transit: Literal["flown", "blind", "instant"] = Field(
        default="flown",
        description="During its transfer a satellite observes from where it is (flown), does not "
        "observe (blind), or is taken to be in its new slot already (instant).",
    )
    verify: bool = Field(
        default=False, description="Fly the chosen plan's burns numerically, and score it again."
    )
