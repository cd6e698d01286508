"""Genetic planners on variable-length chromosomes."""

from blastoff.lazy import lazy_exports

__all__ = [
    "CoverageStudy",
    "FrontResult",
    "Nsga2",
    "PearlStudy",
    "Problem",
    "RainStudy",
    "ReconStudy",
    "ReconfigureStudy",
    "RephaseStudy",
    "SearchStudy",
    "TrackStudy",
    "coverage",
    "evolve",
    "operators",
    "pearl",
    "rain",
    "recon",
    "reconfigure",
    "rephase",
    "track",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "CoverageStudy": "vlcga.fleets.study",
        "FrontResult": "vlcga.front",
        "Nsga2": "vlcga.nsga2",
        "Problem": "vlcga.problem",
        "RainStudy": "vlcga.problems.rain.study",
        "ReconStudy": "vlcga.problems.recon.study",
        "ReconfigureStudy": "vlcga.problems.reconfigure.study",
        "RephaseStudy": "vlcga.problems.rephase.study",
        "SearchStudy": "vlcga.study",
        "coverage": "vlcga.fleets.survey",
        "evolve": "vlcga.api",
        "operators": "vlcga.operators",
        "rain": "vlcga.problems.rain.solve",
        "recon": "vlcga.problems.recon.solve",
        "reconfigure": "vlcga.problems.reconfigure.solve",
        "rephase": "vlcga.problems.rephase.solve",
        "TrackStudy": "vlcga.problems.track.study",
        "track": "vlcga.problems.track.solve",
        "PearlStudy": "vlcga.problems.pearl.study",
        "pearl": "vlcga.problems.pearl.solve",
    },
)
