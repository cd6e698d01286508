"""The options that every search shares."""

from pydantic import Field

from blastoff.study import ResumableStudy

MOST_POPULATION = 100_000
# A checkpoint may be resumed with other values of these.
LIMIT_KEYS = ("generations", "evaluations", "time_limit_s", "stall", "stall_tolerance", "plan")


class SearchStudy(ResumableStudy):
    """Base of every planner's study. The search ends at the first limit that it meets."""

    population: int = Field(
        default=100, ge=2, le=MOST_POPULATION, description="Plans in a generation."
    )
    generations: int = Field(
        default=200, ge=0, description="Generations to breed after the first population."
    )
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
        default=None, ge=0, description="The plan to show, by its number. Default: the knee."
    )

    @property
    def generation_limit(self) -> int | None:
        only_evaluations = self.evaluations and "generations" not in self.model_fields_set
        return None if only_evaluations else self.generations

    @property
    def planned_generations(self) -> int:
        """How long the search will be, unless it stalls or runs out of time."""
        by_evaluations = self.evaluations and self.evaluations // self.population
        return min(n for n in (self.generation_limit, by_evaluations) if n is not None)
