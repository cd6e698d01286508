"""Where to build or rent ground stations, and when satellites see which sites."""

from blastoff.core.lazy import lazy_exports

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

__getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "siting.commands": "score solve sweep",
        "siting.results": "SitingResult SweepResult",
        "studies": "AccessStudy ScoreStudy SitingStudy SweepStudy",
        "windows.access": "AccessResult access",
    },
)
