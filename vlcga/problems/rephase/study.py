"""The options of `vlcga rephase`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from blastoff.core.study import own_keys, warn_unused
from vlcga.fleets.study import PlannerStudy, ScheduleRules


class RephaseStudy(ScheduleRules, PlannerStudy):
    """Move satellites along their orbits: trade coverage against delta-v and transfer time.

    With no files, this is the five satellites and ten targets of Chen et al.
    """

    metric: Literal["coverage", "revisit", "longest-revisit", "schedule"] = Field(
        default="coverage",
        description="What to improve: total coverage time, the average or the longest revisit, "
        "or the score of priority dispatch.",
    )
    min_revolutions: int = Field(
        default=4, ge=1, le=1000, description="The fewest turns of a phasing orbit."
    )
    max_revolutions: int = Field(
        default=12, ge=1, le=1000, description="The most turns of a phasing orbit."
    )
    algorithm: Literal["vlcga", "vsmode", "vsmode-r", "mode-c"] = Field(
        default="vlcga", description="The VLC GA, or Chen et al.'s VSMODE or one of its baselines."
    )

    @property
    def schedule_rules(self) -> ScheduleRules | None:
        return self if self.metric == "schedule" else None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.min_revolutions > self.max_revolutions:
            raise ValueError(
                f"min-revolutions {self.min_revolutions} is above "
                f"max-revolutions {self.max_revolutions}"
            )
        if self.algorithm != "vlcga" and self.population < 4:
            raise ValueError(f"{self.algorithm} needs a population of at least 4")
        if self.metric != "schedule":
            warn_unused(self, own_keys(ScheduleRules), "without --metric schedule")
        if self.algorithm != "vlcga" and self.responses:
            warn_unused(self, ["responses"], f"with --algorithm {self.algorithm}")
        return self
