"""Values through JSON and back with their types, since float32 arithmetic is not float64's.

A value is stored as plain JSON, and beside it a tree of the same shape that names each type which
JSON would lose. The tree is None wherever nothing is lost.
"""

import enum
import math
import numbers
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

_AS_TEXT: dict[str, Any] = {"float": float, "Fraction": Fraction, "Decimal": Decimal}
_JSON_TYPES = (int, str, bool, type(None))


def encode(value: Any) -> tuple[Any, Any]:
    """The JSON of `value`, and its tree of types. Raises TypeError for what cannot be stored."""
    kind = type(value)
    if kind in _JSON_TYPES or (kind is float and math.isfinite(value)):
        return value, None
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufU":
        stored, tree = encode(value.tolist())
        return stored, {"dtype": value.dtype.str, "of": tree}
    if isinstance(value, Mapping):
        stored, trees = encode(list(value.values()))
        keys = list(map(str, value))
        return dict(zip(keys, stored, strict=True)), trees and {"values": trees}
    if isinstance(value, list | tuple):
        pairs = list(map(encode, value))
        trees = [tree for _, tree in pairs]
        return [stored for stored, _ in pairs], trees if any(trees) else None
    if isinstance(value, enum.Enum):
        return value.name, {"class": kind.__name__}
    if kind.__name__ in _AS_TEXT:
        return str(value), {"text": kind.__name__}
    if isinstance(value, date):
        return value.isoformat(), {"class": kind.__name__}
    if isinstance(value, str | numbers.Real):
        return value, {"class": kind.__name__}
    raise TypeError(f"{value!r} is neither a number nor a string")


def decode(stored: Any, tree: Any, classes: Mapping[str, Any]) -> Any:
    """The value that `encode` took, with lists for its tuples. `classes` are the user's own."""
    if tree is None:
        return stored
    if isinstance(tree, list):
        return [decode(item, own, classes) for item, own in zip(stored, tree, strict=True)]
    if "values" in tree:
        return dict(
            zip(stored, decode(list(stored.values()), tree["values"], classes), strict=True)
        )
    if "dtype" in tree:
        return np.array(decode(stored, tree["of"], classes), dtype=tree["dtype"])[()]
    if "text" in tree:
        return _AS_TEXT[tree["text"]](stored)
    if (kind := classes.get(tree["class"])) is None:
        return stored
    if issubclass(kind, enum.Enum):
        return kind[stored]
    return kind.fromisoformat(stored) if issubclass(kind, date) else kind(stored)


def classes_in(values: Iterable[Any]) -> dict[str, type]:
    """The classes of some values and their parts, by name. A file never names one to import."""
    found = {}
    for value in values:
        found[type(value).__name__] = type(value)
        if isinstance(value, tuple):
            found |= classes_in(value)
    return found
