"""Pyomo's modelling layer, without the solver plugins that `pyomo.environ` is slow to load.

Once Pyomo and any part of SciPy are both loaded, Pyomo imports scipy.stats, which takes longer than
either. So code that builds no model should not import this module, nor one that does.
"""

import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn

__all__ = ["generate_standard_repn", "pyo"]
