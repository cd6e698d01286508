"""Two-stage stochastic programs. Nothing here knows of satellites."""

from blastoff.core.lazy import lazy_exports

__all__ = [
    "Cuts",
    "FeasibilityCuts",
    "InformationValue",
    "SaaSolution",
    "SampledProblem",
    "ScenarioCuts",
    "Solution",
    "TwoStageProblem",
    "UnboundedError",
    "compile_model",
    "extensive",
    "lshaped",
    "saa",
    "value_of_information",
]

__getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "benders.lshaped": "lshaped",
        "benders.problem": (
            "Cuts FeasibilityCuts ScenarioCuts Solution TwoStageProblem UnboundedError"
        ),
        "extensive_form": "extensive",
        "information": "InformationValue value_of_information",
        "lp.matrices": "compile_model",
        "sample_average.problem": "SaaSolution SampledProblem",
        "sample_average.replications": "saa",
    },
)
