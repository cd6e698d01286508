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
        "commands.score": "score",
        "commands.siting": "solve sweep",
        "commands.results": "SitingResult SweepResult",
        "studies": "AccessStudy ScoreStudy SitingStudy SweepStudy",
        "commands.access": "AccessResult access",
    },
)
