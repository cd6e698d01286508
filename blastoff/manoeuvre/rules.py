"""The limits under which a satellite manoeuvres. Times here are minutes."""

from typing import Self

from pydantic import Field, model_validator

from blastoff.core.study import Study, own_keys

DAY_MIN = 1436.0682  # sidereal
MISS_PENALTY = 100.0  # cost of a minute by which a flyover is missed
MISSED_MIN = 1e-6  # less than this is the solver's rounding


class Rules(Study):
    days: int = Field(default=30, ge=0, le=90, description="Days of flyovers after the first.")
    transition_days: int = Field(
        default=2, ge=1, le=30, description="Whole days allowed before the first flyover."
    )
    revolutions: int = Field(default=15, ge=6, le=16, description="Revolutions a day on station.")
    shortest_period_min: float = Field(
        default=91.5381, ge=86.5, description="The lowest orbit allowed; 91.5381 is 350 km."
    )
    longest_period_min: float = Field(
        default=105.1186, le=300, description="The highest orbit allowed; 105.1186 is 1,000 km."
    )
    burn_limit_min: float = Field(
        default=0.25,
        gt=0,
        le=10,
        description="The largest change of period in one burn; 0.25 min is about 7 m/s.",
    )

    @property
    def day_min(self) -> float:
        """One turn of the Earth under the orbit's plane."""
        return DAY_MIN

    @property
    def has_sensor(self) -> bool:
        return False

    @model_validator(mode="after")
    def _repeat_orbit_is_allowed(self) -> Self:
        low, high, repeat = self.shortest_period_min, self.longest_period_min, repeat_period(self)
        if not low < repeat < high:
            raise ValueError(
                f"the period bounds {low:g} to {high:g} min exclude the repeat period of "
                f"{repeat:.4f} min ({self.revolutions} revolutions a day). Widen "
                "shortest-period-min and longest-period-min, or change revolutions"
            )
        return self


RULE_KEYS = own_keys(Rules)


def repeat_period(rules: Rules) -> float:
    return rules.day_min / rules.revolutions
