"""Genetic planners on variable-length chromosomes."""

from blastoff.lazy import lazy_exports

__all__ = [
    "FrontResult",
    "Nsga2",
    "Problem",
    "RainStudy",
    "ReconStudy",
    "SearchStudy",
    "evolve",
    "operators",
    "rain",
    "recon",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "FrontResult": "vlcga.front",
        "Nsga2": "vlcga.nsga2",
        "Problem": "vlcga.problem",
        "RainStudy": "vlcga.problems.rain.study",
        "ReconStudy": "vlcga.problems.recon.study",
        "SearchStudy": "vlcga.study",
        "evolve": "vlcga.api",
        "operators": "vlcga.operators",
        "rain": "vlcga.problems.rain.solve",
        "recon": "vlcga.problems.recon.solve",
    },
)
