"""Design satellite constellations before anyone knows where the disaster will be."""

from blastoff.errors import BlastoffError, BlastoffWarning, InfeasibleError, InputError
from blastoff.lazy import lazy_exports

__version__ = "0.1.0"
__all__ = ["BlastoffError", "BlastoffWarning", "InfeasibleError", "InputError"]

__getattr__ = lazy_exports(__name__, {})
