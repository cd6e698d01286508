"""The parts of a Pyomo model that the engine reads. Whatever else would bind is refused."""

from dataclasses import dataclass, field
from typing import Any

from blastoff.core.errors import InputError
from blastoff.stochastic.lp.pyomo_core import generate_standard_repn, pyo

# These hold data or names, and constrain nothing by themselves.
_INERT = {
    "BooleanVar",
    "BuildAction",
    "BuildCheck",
    "Connector",
    "ContinuousSet",
    "Expression",
    "ExternalFunction",
    "Param",
    "Port",
    "RangeSet",
    "Set",
    "SetOf",
    "Suffix",
}


@dataclass
class Components:
    variables: list[Any] = field(default_factory=list)
    constraints: list[Any] = field(default_factory=list)
    objectives: list[Any] = field(default_factory=list)
    labels: list[Any] = field(default_factory=list)  # equal if the names are, and quicker to make


def components_of(model: Any) -> Components:
    """The variables, active constraints and one active objective of a model and its blocks."""
    if not hasattr(model, "component_objects") or not model.is_constructed():
        raise InputError(f"a concrete Pyomo model is needed, not {type(model).__name__}.")
    found = Components()
    _gather(model, found)
    found.objectives = list({id(objective): objective for objective in found.objectives}.values())
    if (count := len(found.objectives)) != 1:
        raise InputError(f"model {model.name} has {count} active objectives, not one.")
    return found


def _gather(block: Any, found: Components) -> None:
    inner: list[Any] = []
    for component in block.component_map(active=True).values():
        kind = component.ctype
        if kind.__name__ in _INERT:
            if kind is pyo.Suffix and component.local_name in ("sosno", "sos") and len(component):
                _refuse(component, "special ordered set")
            continue
        members = _members(component)
        if kind is pyo.Var:
            found.variables += members.values()
        else:
            members = {index: member for index, member in members.items() if member.active}
            if kind is pyo.Constraint:
                found.constraints += members.values()
            elif kind is pyo.Objective:
                found.objectives += members.values()
            elif kind is pyo.Block:
                inner += members.values()
            elif members:
                _refuse(component, kind.__name__)
        found.labels.append((component.local_name, tuple(members)))
    for child in inner:
        found.labels.append(None)
        _gather(child, found)


def _members(component: Any) -> dict[Any, Any]:
    stored = getattr(component, "_data", None)  # several times quicker than items()
    return stored if type(stored) is dict else dict(component.items())


def _refuse(component: Any, kind: str) -> None:
    raise InputError(
        f"{component.name} is a {kind}, which this engine does not model. Write it as linear "
        "constraints, or apply one of Pyomo's transformations first."
    )


def is_integer(variable: Any) -> bool:
    """Whether its domain is a range of whole numbers, and not of real ones."""
    lowest, _, step = variable.domain.get_interval() or (None, None, None)
    if step == 0 or (step == 1 and (lowest is None or lowest == int(lowest))):
        return step == 1
    raise InputError(
        f"{variable.name} has the domain {variable.domain}, which is no range of real or whole "
        "numbers. Write it as a multiple of an integer variable, or with binary ones."
    )


def linear_form(component: Any, expression: Any) -> Any:
    """Pyomo's own linear form of an expression, in which fixed variables are constants."""
    form = generate_standard_repn(expression, quadratic=False)
    if not form.is_linear():
        raise InputError(f"{component.name} is not linear, and this engine solves linear programs.")
    return form
