"""Where to build or rent ground stations, and when satellites see which sites."""

from typing import TYPE_CHECKING

from blastoff.lazy import lazy_exports

if TYPE_CHECKING:
    from ground_stations.passes import AccessResult, access
    from ground_stations.results import SitingResult, SweepResult
    from ground_stations.siting import score, solve, sweep
    from ground_stations.studies import AccessStudy, ScoreStudy, SitingStudy, SweepStudy

__all__ = [
    "AccessResult",
    "AccessStudy",
    "ScoreStudy",
    "SitingResult",
    "SitingStudy",
    "SweepResult",
    "SweepStudy",
    "access",
    "score",
    "solve",
    "sweep",
]

_HOMES = {
    "passes": ["AccessResult", "access"],
    "results": ["SitingResult", "SweepResult"],
    "siting": ["score", "solve", "sweep"],
    "studies": ["AccessStudy", "ScoreStudy", "SitingStudy", "SweepStudy"],
}
__getattr__ = lazy_exports(
    __name__, {name: f"{__name__}.{home}" for home, names in _HOMES.items() for name in names}
)
