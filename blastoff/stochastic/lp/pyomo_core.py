"""Pyomo's modelling layer, imported without the parts of SciPy that it does not use.

Pyomo imports scipy.stats and its kin in case its add-ons want them, which takes longer than the
base case takes to solve. They are hidden for that moment. SciPy still loads each on first use.
"""

import importlib
import sys
from types import ModuleType

import scipy

_unused = [f"{scipy.__name__}.{name}" for name in ("stats", "integrate", "spatial")]
_hidden = {name: ModuleType(name) for name in _unused if name not in sys.modules}
sys.modules.update(_hidden)
try:
    importlib.import_module("pyomo.common.dependencies")
finally:
    for _name in _hidden:
        del sys.modules[_name]

import pyomo.core as pyo  # noqa: E402
from pyomo.repn.standard_repn import generate_standard_repn  # noqa: E402

__all__ = ["generate_standard_repn", "pyo"]
