"""Genetic planners on variable-length chromosomes."""

from typing import TYPE_CHECKING

from blastoff.lazy import lazy_exports

if TYPE_CHECKING:
    from vlcga import operators
    from vlcga.api import evolve
    from vlcga.fleets.study import CoverageStudy
    from vlcga.fleets.survey import coverage
    from vlcga.front import FrontResult
    from vlcga.nsga2 import Nsga2
    from vlcga.problem import Problem
    from vlcga.problems.pearl.solve import pearl
    from vlcga.problems.pearl.study import PearlStudy
    from vlcga.problems.rain.solve import rain
    from vlcga.problems.rain.study import RainStudy
    from vlcga.problems.recon.solve import recon
    from vlcga.problems.recon.study import ReconStudy
    from vlcga.problems.reconfigure.solve import reconfigure
    from vlcga.problems.reconfigure.study import ReconfigureStudy
    from vlcga.problems.rephase.solve import rephase
    from vlcga.problems.rephase.study import RephaseStudy
    from vlcga.problems.track.solve import track
    from vlcga.problems.track.study import TrackStudy
    from vlcga.study import SearchStudy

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
