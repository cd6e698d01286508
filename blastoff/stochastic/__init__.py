"""Two-stage stochastic programs. Nothing here knows of satellites."""

from typing import TYPE_CHECKING

from blastoff.lazy import lazy_exports

if TYPE_CHECKING:
    from blastoff.stochastic.entry import lshaped
    from blastoff.stochastic.information import InformationValue, value_of_information
    from blastoff.stochastic.matrices import compile_model
    from blastoff.stochastic.mpisppy_methods import extensive
    from blastoff.stochastic.problem import (
        Cuts,
        FeasibilityCuts,
        Solution,
        TwoStageProblem,
        UnboundedError,
    )
    from blastoff.stochastic.sample_average import saa
    from blastoff.stochastic.sampled import SaaSolution, SampledProblem

__all__ = [
    "Cuts",
    "FeasibilityCuts",
    "InformationValue",
    "SaaSolution",
    "SampledProblem",
    "Solution",
    "TwoStageProblem",
    "UnboundedError",
    "compile_model",
    "extensive",
    "lshaped",
    "saa",
    "value_of_information",
]

_HOMES = {
    "entry": ["lshaped"],
    "information": ["InformationValue", "value_of_information"],
    "matrices": ["compile_model"],
    "mpisppy_methods": ["extensive"],
    "problem": ["Cuts", "FeasibilityCuts", "Solution", "TwoStageProblem", "UnboundedError"],
    "sample_average": ["saa"],
    "sampled": ["SaaSolution", "SampledProblem"],
}
__getattr__ = lazy_exports(
    __name__, {name: f"{__name__}.{home}" for home, names in _HOMES.items() for name in names}
)
