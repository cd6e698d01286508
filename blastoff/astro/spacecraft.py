"""The spacecraft's flags, which mean the same in every command. Light to import.

A study mixes in the parts that it uses, so that no command offers a flag that does nothing.
"""

from typing import Any, Self

from pydantic import Field, model_validator

from blastoff.core.study import Study

_STANDARD_GRAVITY_M_S2 = 9.80665
SAFE_ALTITUDE_KM = 350.0  # below it, drag brings a small satellite down within months
USUAL_BUDGET_M_S = 100.0


class Mass(Study):
    dry_mass_kg: float | None = Field(
        default=None, gt=0, description="A satellite's mass with empty tanks."
    )

    def _needs_mass(self, key: str, value: float | None) -> None:
        if value is not None and self.dry_mass_kg is None:
            raise ValueError(f"{key} needs dry-mass-kg")


class Propellant(Mass):
    isp_s: float | None = Field(
        default=None, ge=10, description="Specific impulse, to turn delta-v into propellant."
    )

    @model_validator(mode="after")
    def _propellant_has_a_mass(self) -> Self:
        if self.isp_s and not self.dry_mass_kg:
            raise ValueError("propellant needs both isp-s and dry-mass-kg")
        return self

    def propellant_kg(self, dv_m_s: Any) -> Any:
        """By the rocket equation, with the tanks empty at the end. None without `isp_s`."""
        import numpy as np

        if not (self.isp_s and self.dry_mass_kg):
            return None
        return self.dry_mass_kg * np.expm1(dv_m_s / (self.isp_s * _STANDARD_GRAVITY_M_S2))


class Drag(Mass):
    area_m2: float | None = Field(
        default=None, ge=0, le=1e4, description="A satellite's mean area facing the air."
    )
    drag_coefficient: float = Field(
        default=2.2, ge=0, le=10, description="The drag coefficient that goes with --area-m2."
    )
    f107: float = Field(
        default=150.0,
        ge=60,
        le=400,
        description="Solar flux at 10.7 cm, which sets the air's density.",
    )

    @model_validator(mode="after")
    def _area_has_a_mass(self) -> Self:
        self._needs_mass("area-m2", self.area_m2)
        return self

    @property
    def ballistic_m2_kg(self) -> float | None:
        """The drag coefficient times area over mass, if the flags give it."""
        if self.area_m2 is None or self.dry_mass_kg is None:
            return None
        return self.drag_coefficient * self.area_m2 / self.dry_mass_kg


class ManoeuvreLimits(Study):
    dv_budget_m_s: tuple[float, ...] = Field(
        default=(),
        description=f"Delta-v of every satellite, or of each. Default: {USUAL_BUDGET_M_S:g}.",
    )
    min_altitude_km: float | None = Field(
        default=None,
        ge=100,
        le=2000,
        description=f"The lowest orbit that a plan may use. Default: {SAFE_ALTITUDE_KM:g}, or "
        "the satellite's own if that is lower.",
    )

    @model_validator(mode="after")
    def _budgets_are_amounts(self) -> Self:
        if not all(0 <= budget <= 10_000 for budget in self.dv_budget_m_s):
            budgets = list(self.dv_budget_m_s)
            raise ValueError(f"dv-budget-m-s = {budgets}: each must be from 0 to 10,000")
        return self


class SlotReturn(Study):
    return_to_slot: bool = Field(
        default=False, description="Afterwards, put each satellite back where coasting would have."
    )
    return_days: float | None = Field(
        default=None,
        ge=1,
        le=90,
        description="The time allowed for the return to the slot. Default: days, and at least 1.",
    )

    @model_validator(mode="after")
    def _days_have_a_return(self) -> Self:
        if self.return_days and not self.return_to_slot:
            raise ValueError("return-days needs --return-to-slot")
        return self


class Spacecraft(Propellant, Drag, ManoeuvreLimits):
    thrust_n: float | None = Field(
        default=None, gt=0, description="The engine's thrust. Default: burns take no time."
    )

    @model_validator(mode="after")
    def _thrust_has_a_mass(self) -> Self:
        self._needs_mass("thrust-n", self.thrust_n)
        return self
