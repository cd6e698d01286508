"""The studies of `blastoff respond` and `compare`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from blastoff.core.study import Study, Utc
from blastoff.manoeuvre.rules import RULE_KEYS, Rules


def _rule(key: str, otherwise: str = "") -> Any:
    field = Rules.model_fields[key]
    default = f"Default: the design's, or else {otherwise or field.default}."
    return Field(default=None, description=f"{field.description} {default}")


class AlarmStudy(Study):
    """A designed constellation brings its own manoeuvre rules, which a flag overrides."""

    constellation: Path | None = Field(
        default=None, description="Any orbit file. Default: a two-satellite design."
    )
    satellite: tuple[str, ...] = Field(default=(), description="Use these, by name or number.")
    days: int
    lat: float | None = Field(
        default=None, ge=-90, le=90, description="The target, degrees north. Default: 44.6."
    )
    lon: float | None = Field(
        default=None, ge=-180, le=360, description="The target, degrees east. Default: -110.5."
    )
    at: Utc | None = Field(default=None, description="The alarm. Default: the orbits' epoch.")
    gravity: Literal["j2", "two-body"] = Field(default="j2", description="The physics to plan in.")
    tolerance_km: float = Field(
        default=0.25, ge=0.01, le=100, description="How far a flyover may miss. More saves fuel."
    )
    revolution_rule: Literal["cheapest", "design"] = Field(
        default="cheapest",
        description="Try every nearby count of revolutions, or only the design model's.",
    )
    transition_days: int | None = _rule("transition_days")
    revolutions: int | None = _rule("revolutions", "the cheapest for each satellite")
    shortest_period_min: float | None = _rule("shortest_period_min")
    longest_period_min: float | None = _rule("longest_period_min")
    burn_limit_min: float | None = _rule("burn_limit_min")

    @property
    def place(self) -> tuple[float, float]:
        assert self.lat is not None and self.lon is not None
        return self.lat, self.lon

    def rules(self, designed: Mapping[str, Any]) -> Rules:
        """This study's rules, then the design's, then the defaults."""
        own = {key: value for key in RULE_KEYS if (value := getattr(self, key)) is not None}
        return Rules(**{**designed, **own})

    @model_validator(mode="after")
    def _target_is_whole(self) -> Self:
        self.rules({})
        if (self.lat is None) != (self.lon is None):
            raise ValueError("give both lat and lon")
        if self.lat is None:
            self._derive(lat=44.6, lon=-110.5)
        if self.at and not 1957 <= self.at.year <= 2199:
            raise ValueError(f"at = {self.at:%Y-%m-%d}: the year must be from 1957 to 2199")
        return self


class RespondStudy(AlarmStudy):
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


class CompareStudy(AlarmStudy):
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
