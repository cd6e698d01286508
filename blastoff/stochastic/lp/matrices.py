"""A Pyomo model as matrices."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from blastoff.core.errors import InputError
from blastoff.stochastic.lp.components import is_integer, linear_form, objective_of
from blastoff.stochastic.lp.program import LinearProgram
from blastoff.stochastic.lp.pyomo_core import pyo


def compile_model(model: Any, first: Sequence[Any] = ()) -> LinearProgram:
    """A Pyomo model as matrices.

    Args:
        model: A linear model with one active objective.
        first: Variables to be the leading columns. The other free ones follow, as declared.
    """
    objective = objective_of(model)
    constraints = list(model.component_data_objects(pyo.Constraint, active=True))
    goal = linear_form(objective, objective.expr)
    rows = [linear_form(constraint, constraint.body) for constraint in constraints]

    used = {id(v): v for form in (goal, *rows) for v in form.linear_vars}
    declared = (v for v in model.component_data_objects(pyo.Var) if id(v) in used or _spare(v))
    variables = {id(v): v for v in (*first, *declared, *used.values())}
    column = {key: position for position, key in enumerate(variables)}

    def stacked(forms: list[Any]) -> sparse.csr_array:
        values = np.array([value for form in forms for value in form.linear_coefs], dtype=float)
        if not np.isfinite([*values, *(form.constant for form in forms)]).all():
            raise InputError(f"model {model.name} has a coefficient that is NaN or infinite.")
        places = np.array([column[id(v)] for form in forms for v in form.linear_vars], dtype=int)
        starts = np.cumsum([0, *(len(form.linear_vars) for form in forms)])
        return sparse.csr_array((values, places, starts), shape=(len(forms), len(column)))

    lower, upper = _bounds([(v.value,) * 2 if v.fixed else v.bounds for v in variables.values()])
    row_lower, row_upper = _bounds([(row.lb, row.ub) for row in constraints])
    constants = np.array([form.constant for form in rows], dtype=float)
    return LinearProgram(
        names=[v.name for v in variables.values()],
        cost=stacked([goal]).toarray()[0],
        lower=lower,
        upper=upper,
        integer=np.array([is_integer(v) for v in variables.values()], dtype=bool),
        row_names=[row.name for row in constraints],
        matrix=stacked(rows),
        row_lower=row_lower - constants,
        row_upper=row_upper - constants,
        offset=float(goal.constant),
        maximise=objective.sense == pyo.maximize,
    )


def _spare(variable: Any) -> bool:
    """An unused variable keeps its column, so that scenarios line up when a coefficient is 0."""
    return not variable.fixed and variable.is_continuous()


def _bounds(pairs: list[tuple[Any, Any]]) -> tuple[np.ndarray, np.ndarray]:
    lower = [-np.inf if low is None else low for low, _ in pairs]
    upper = [np.inf if high is None else high for _, high in pairs]
    return np.array(lower, dtype=float), np.array(upper, dtype=float)
