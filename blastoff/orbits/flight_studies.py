"""The studies of `blastoff export`, `respond` and `compare`."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from blastoff.orbits.rules import Rules
from blastoff.study import Study, Utc

SUFFIXES = (".json", ".csv", ".oem", ".tle")


class ExportStudy(Study):
    """Write the design in a result.json as a constellation, elements, an ephemeris or TLEs."""

    result: Path | None = Field(default=None, description="The result.json of solve or saa.")
    to: Path = Field(
        default=Path("constellation.json"), description="A .json, .csv, .oem or .tle file to write."
    )
    epoch: Utc = Field(
        default=datetime(2026, 1, 1, tzinfo=UTC),
        description="When the first satellite is at its node.",
    )
    inclination: float | None = Field(
        default=None, gt=0, lt=180, description="Degrees. Default: the design's, or else 87.85."
    )
    raan_deg: float = Field(default=0.0, ge=-360, le=360, description="The first satellite's node.")
    gravity: Literal["j2", "two-body"] = Field(default="j2", description="The orbits' physics.")
    name: str = Field(
        default="BLASTOFF",
        pattern=r"^[A-Za-z][A-Za-z0-9_-]{0,19}$",
        description="Satellites are called NAME-1, NAME-2 and so on.",
    )
    days: float = Field(default=7.0, ge=0.1, le=366, description="Length of an OEM.")
    step_s: float = Field(default=60.0, ge=1, le=600, description="Step of an OEM.")
    frame: Literal["EME2000", "TEME"] = Field(default="EME2000", description="Axes of an OEM.")
    force: bool = False

    @model_validator(mode="after")
    def _can_be_written(self) -> Self:
        if self.to.suffix.lower() not in SUFFIXES:
            raise ValueError(f"to = {str(self.to)!r}: the suffix must be {', '.join(SUFFIXES)}")
        if not 1957 <= self.epoch.year <= 2199:
            raise ValueError(f"epoch = {self.epoch:%Y-%m-%d}: the year must be from 1957 to 2199")
        return self


class FlightStudy(Rules):
    """A designed constellation brings its own manoeuvre rules, which a flag overrides."""

    constellation: Path | None = Field(
        default=None, description="Any orbit file. Default: a two-satellite design."
    )
    satellite: tuple[str, ...] = Field(default=(), description="Use these, by name or number.")
    lat: float = Field(default=44.6, ge=-90, le=90, description="The target, degrees north.")
    lon: float = Field(default=-110.5, ge=-180, le=360, description="The target, degrees east.")
    at: Utc | None = Field(default=None, description="The alarm. Default: the orbits' epoch.")
    gravity: Literal["j2", "two-body"] = Field(default="j2", description="The physics to plan in.")
    tolerance_km: float = Field(
        default=0.25, ge=0.01, le=100, description="How far a flyover may miss. More saves fuel."
    )
    revolution_rule: Literal["cheapest", "design"] = Field(
        default="cheapest",
        description="Try every nearby count of revolutions, or only the design model's.",
    )

    @model_validator(mode="after")
    def _target_is_whole(self) -> Self:
        if len({"lat", "lon"} & self.model_fields_set) == 1:
            raise ValueError("give both lat and lon")
        if self.at and not 1957 <= self.at.year <= 2199:
            raise ValueError(f"at = {self.at:%Y-%m-%d}: the year must be from 1957 to 2199")
        return self


class RespondStudy(FlightStudy):
    """Plan each satellite's burns to fly over a target every day, and check them in flight."""

    days: int = Field(default=7, ge=0, le=90, description="Days of flyovers after the first.")
    passes: Literal["ascending", "both"] = Field(
        default="ascending", description="One flyover a day, or two."
    )

    @model_validator(mode="after")
    def _has_a_second_pass(self) -> Self:
        if self.passes == "both" and self.days == 0:
            raise ValueError("both passes need days of 1 or more")
        return self


class CompareStudy(FlightStudy):
    """Compare the views of a manoeuvring fleet with those of satellites that only coast."""

    days: int = Field(default=2, ge=1, le=90, description="Days of observation to count.")
    passive: Path | None = Field(default=None, description="Orbits of satellites to compare with.")
    passive_satellite: tuple[str, ...] = Field(default=(), description="Use these of that file.")
    ranges_km: tuple[float, ...] = Field(
        default=tuple(range(600, 1251, 50)), description="Slant ranges within which to count."
    )

    @model_validator(mode="after")
    def _can_be_counted(self) -> Self:
        if not (0 < len(self.ranges_km) <= 200 and min(self.ranges_km) > 0):
            raise ValueError("ranges-km needs from 1 to 200 positive ranges")
        if self.passive_satellite and not self.passive:
            raise ValueError("passive-satellite needs the passive file to pick from")
        return self
