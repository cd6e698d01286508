"""The sensor's flags, which mean the same in every command. Light to import."""

from typing import Self

from pydantic import Field, model_validator

from blastoff.core.study import Study, own_keys


class FieldOfRegard(Study):
    """Where the sensor can point: a cone about the direction of the Earth's centre."""

    half_angle: float | None = Field(
        default=None,
        gt=0,
        le=90,
        description="How far from straight down the sensor sees or points, in degrees.",
    )
    swath_km: float | None = Field(
        default=None,
        gt=0,
        le=20_000,
        description="In place of --half-angle, the whole width that the sensor reaches on the "
        "ground.",
    )

    @model_validator(mode="after")
    def _one_cone(self) -> Self:
        if self.half_angle and self.swath_km:
            raise ValueError("half-angle and swath-km both set the sensor's cone. Give one")
        return self


class Sensor(FieldOfRegard):
    """What must hold for a view to count. `Limits.of` gives it to the search for windows."""

    max_range: float | None = Field(
        default=None, gt=0, description="The sensor's greatest slant range, in km."
    )
    daylight: bool = Field(default=False, description="The sensor needs the Sun up at the site.")
    night: bool = Field(default=False, description="The sensor needs the Sun down at the site.")
    sun_elevation: float = Field(
        default=0, gt=-90, lt=90, description="Where day becomes night, in degrees."
    )
    min_duration_s: float = Field(
        default=0, ge=0, le=86_400, description="The shortest view that is of use."
    )

    @model_validator(mode="after")
    def _one_kind_of_light(self) -> Self:
        if self.daylight and self.night:
            raise ValueError("daylight and night exclude each other. Set neither to allow both")
        if self.sun_elevation and not (self.daylight or self.night):
            raise ValueError("sun-elevation needs --daylight or --night")
        return self

    @property
    def has_reach(self) -> bool:
        return bool(self.half_angle or self.swath_km or self.max_range)

    @property
    def names_a_sensor(self) -> bool:
        return any(getattr(self, key) for key in own_keys(Sensor))
