"""Genetic planners on variable-length chromosomes."""

from blastoff.lazy import lazy_exports

__all__ = [
    "FrontResult",
    "Nsga2",
    "Problem",
    "RainStudy",
    "SearchStudy",
    "evolve",
    "operators",
    "rain",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "FrontResult": "vlcga.front",
        "Nsga2": "vlcga.nsga2",
        "Problem": "vlcga.problem",
        "RainStudy": "vlcga.problems.rain.study",
        "SearchStudy": "vlcga.study",
        "evolve": "vlcga.api",
        "operators": "vlcga.operators",
        "rain": "vlcga.problems.rain.solve",
    },
)
