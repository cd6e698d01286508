"""The flags of sample average approximation, for any study that offers it."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from blastoff.core.study import ResumableStudy, warn_unused

_MOST_SAMPLES = 1 << 20


class SamplingOptions(ResumableStudy):
    sampling: Literal["monte-carlo", "antithetic", "stratified", "lhs", "sobol"] = Field(
        default="lhs", description="How scenarios are drawn."
    )
    sample_size: int = Field(
        default=1024, ge=1, le=_MOST_SAMPLES, description="Scenarios in each replication."
    )
    replications: int = Field(
        default=16, ge=2, le=1000, description="Independent samples to solve."
    )
    evaluation_size: int = Field(
        default=16384, ge=2, le=_MOST_SAMPLES, description="Scenarios on which answers are scored."
    )
    confidence: float = Field(
        default=0.95, ge=0.5, lt=1, description="The confidence level of every interval."
    )
    target_gap: float | None = Field(
        default=None,
        gt=0,
        description="Double the sample until the gap bound (in the cost's unit) is this small.",
    )
    max_sample_size: int = Field(
        default=131072,
        ge=1,
        le=_MOST_SAMPLES,
        description="The largest sample that --target-gap may lead to.",
    )

    @model_validator(mode="after")
    def _growth_has_a_target(self) -> Self:
        if not self.target_gap:
            warn_unused(self, ["max_sample_size"], "without --target-gap")
        return self


SAMPLING_KEYS = [
    key for key in SamplingOptions.model_fields if key not in ResumableStudy.model_fields
]


def saa_keywords(study: SamplingOptions) -> dict[str, Any]:
    """The keywords for `blastoff.stochastic.saa`."""
    return {key: getattr(study, key) for key in (*SAMPLING_KEYS, "seed", "workers")}
