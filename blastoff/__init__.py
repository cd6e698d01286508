"""Design satellite constellations before anyone knows where the disaster will be."""

from typing import TYPE_CHECKING

from blastoff.errors import BlastoffError, BlastoffWarning, InfeasibleError, InputError
from blastoff.lazy import lazy_exports

if TYPE_CHECKING:
    from blastoff import stochastic
    from blastoff.formats.orbits import read_orbits
    from blastoff.orbits.comparison import compare
    from blastoff.orbits.descending import saa
    from blastoff.orbits.exporting import export
    from blastoff.orbits.flight_studies import CompareStudy, ExportStudy, RespondStudy
    from blastoff.orbits.initial import solve
    from blastoff.orbits.response import respond
    from blastoff.orbits.studies import DesignStudy, SaaStudy

__version__ = "0.1.0"
__all__ = [
    "BlastoffError",
    "BlastoffWarning",
    "CompareStudy",
    "DesignStudy",
    "ExportStudy",
    "InfeasibleError",
    "InputError",
    "RespondStudy",
    "SaaStudy",
    "compare",
    "export",
    "read_orbits",
    "respond",
    "saa",
    "solve",
    "stochastic",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "CompareStudy": "blastoff.orbits.flight_studies",
        "DesignStudy": "blastoff.orbits.studies",
        "ExportStudy": "blastoff.orbits.flight_studies",
        "RespondStudy": "blastoff.orbits.flight_studies",
        "SaaStudy": "blastoff.orbits.studies",
        "compare": "blastoff.orbits.comparison",
        "export": "blastoff.orbits.exporting",
        "read_orbits": "blastoff.formats.orbits",
        "respond": "blastoff.orbits.response",
        "saa": "blastoff.orbits.descending",
        "solve": "blastoff.orbits.initial",
        "stochastic": "blastoff.stochastic",
    },
)
