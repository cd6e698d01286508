"""The options that every search shares."""

from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from blastoff.core.study import ResumableStudy, warn_unused

MOST_POPULATION = 100_000
# A checkpoint may be resumed with other values of these.
LIMIT_KEYS = ("generations", "evaluations", "time_limit_s", "stall", "stall_tolerance", "plan")


def generations_field(usual: int) -> Any:
    about = "Generations to breed after the first population."
    about += f" Default: {usual}, or no limit if evaluations is given."
    return Field(default=None, ge=0, description=about)


class SearchStudy(ResumableStudy):
    """Base of every planner's study. The search ends at the first limit that it meets."""

    usual_generations: ClassVar[int] = 200

    population: int = Field(
        default=100, ge=2, le=MOST_POPULATION, description="Plans in a generation."
    )
    generations: int | None = generations_field(usual_generations)
    evaluations: int | None = Field(
        default=None,
        ge=3,
        description="Most plans to score. Given without --generations, it is the only budget.",
    )
    time_limit_s: float | None = Field(
        default=None, gt=0, description="Stop after this long, with the best front so far."
    )
    stall: int | None = Field(
        default=None, ge=1, description="Stop once this many generations have changed little."
    )
    stall_tolerance: float = Field(
        default=0.001, ge=0, lt=1, description="The relative change that --stall calls little."
    )
    plan: int | None = Field(
        default=None,
        ge=0,
        description="The plan to show, by its number. Default: the knee, which best balances the "
        "objectives.",
    )

    @model_validator(mode="after")
    def _has_a_budget(self) -> Self:
        if self.generations is None and self.evaluations is None:
            self._derive(generations=self.usual_generations)
        if not self.stall:
            warn_unused(self, ["stall_tolerance"], "without --stall")
        return self

    @property
    def planned_generations(self) -> int:
        """How long the search will be, unless it stalls or runs out of time."""
        by_evaluations = self.evaluations and self.evaluations // self.population
        return min(n for n in (self.generations, by_evaluations) if n is not None)
