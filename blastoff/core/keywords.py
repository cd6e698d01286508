"""A study's fields as the keywords of the function that runs it."""

import inspect
import os
import textwrap
import typing
from collections.abc import Callable, Iterable
from datetime import date, datetime
from functools import reduce
from operator import or_
from pathlib import Path
from types import GenericAlias
from typing import Any, Literal, TypeVar

from blastoff.core.box import Box
from blastoff.core.objects import CONTENTS
from blastoff.core.study import Study, declared_fields, leaf_types, takes_objects

F = TypeVar("F", bound=Callable[..., Any])

_ACCEPTED: dict[Any, list[Any]] = {
    Box: [tuple[float, float, float, float]],
    Path: [str, os.PathLike[str]],
    datetime: [str, date],
}


def study_keywords(function: F) -> F:
    """Show `**options` to `help` and `inspect` as the fields of the function's `study` argument.

    Type checkers read the same signatures from each package's stub, which `make stubs` writes.
    """
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    choices = typing.get_args(signature.parameters["study"].annotation)
    kind = next(choice for choice in choices if issubclass(choice, Study))
    fields = declared_fields(kind)
    keywords = [
        inspect.Parameter(
            key,
            inspect.Parameter.KEYWORD_ONLY,
            default=field.default,
            annotation=_keyword_type(kind, key),
        )
        for key, field in fields.items()
    ]
    function.__signature__ = signature.replace(parameters=[*own, *keywords])  # type: ignore[attr-defined]
    function.__annotations__.pop("options")
    function.__annotations__.update({keyword.name: keyword.annotation for keyword in keywords})
    meanings = {"study": f"{kind.__name__}, or the path of a TOML study. Keywords override it."}
    if set(choices) - {kind, Path, str, type(None)}:
        meanings["study"] += " Or the command's own file, or an object in its place."
    meanings |= {key: _meaning(kind, key) for key in fields}
    entries = (
        textwrap.fill(
            f"{key}: {meaning}",
            92,
            initial_indent=" " * 4,
            subsequent_indent=" " * 8,
            break_on_hyphens=False,
        )
        for key, meaning in meanings.items()
    )
    function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Args:", *entries])
    return function


def _meaning(kind: type[Study], key: str) -> str:
    meaning = kind.model_fields[key].description or ""
    if takes_objects(kind, key):
        return f"{meaning} In place of a file: {CONTENTS[key].words}."
    return meaning


def _keyword_type(kind: type[Study], key: str) -> Any:
    objects = [CONTENTS[key].types] if takes_objects(kind, key) else []
    return accepted_type(kind.model_fields[key].annotation, objects)


def accepted_type(annotation: Any, objects: Iterable[Any] = ()) -> Any:
    """What a caller may pass for a field: text for a path or a time, and one value for a list."""
    leaves = leaf_types(annotation)
    words = tuple(sorted(leaf for leaf in leaves if isinstance(leaf, str)))
    kinds = sorted(leaves - {tuple, *words}, key=str)
    forms: list[Any] = [Literal[words]] if words else []
    forms += [form for kind in kinds for form in _ACCEPTED.get(kind, [kind])]
    forms += objects
    if tuple in leaves:
        forms += [GenericAlias(Iterable, reduce(or_, forms)), *[str] * (not words)]
    return reduce(or_, forms + [None] * (type(None) in typing.get_args(annotation)))
