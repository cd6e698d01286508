"""The operators and rates of a search as text, by which a resumed one is known to be the same."""

import functools
import hashlib
import inspect
import numbers
import sys
from collections.abc import Iterator, Mapping
from types import CellType, CodeType, FunctionType, MethodType
from typing import Any

from vlcga.core.algorithm import Algorithm
from vlcga.core.problem import Problem
from vlcga.core.study import LIMIT_KEYS

Setting = tuple[str, str]

_PROBLEM_OPERATORS = ("random_gene", "perturb", "propose", "reduce", "repair", "vehicle")
_ALGORITHM_STEPS = ("start", "breed", "survive")
_MOST_DEPTH, _MOST_ITEMS = 5, 32


def settings_of(problem: Problem, algorithm: Algorithm) -> dict[str, str]:
    """The algorithm's arguments, and the code of every operator that the user wrote."""
    parts = {name: value for name, value in _arguments(algorithm).items() if name not in LIMIT_KEYS}
    for owner, names in ((algorithm, _ALGORITHM_STEPS), (problem, _PROBLEM_OPERATORS)):
        methods = {name: getattr(owner, name) for name in names}
        parts |= {name: getattr(method, "__func__", method) for name, method in methods.items()}
    return dict(_described_parts("", parts, 0))


def _arguments(thing: object) -> dict[str, Any]:
    """The attributes that keep what the constructor was given. Others may be what was learned."""
    found = {}
    for kind in type(thing).__mro__:
        if isinstance(constructor := vars(kind).get("__init__"), FunctionType):
            for name in inspect.signature(constructor).parameters:
                if held := [key for key in (name, f"_{name}") if hasattr(thing, key)]:
                    found[name] = getattr(thing, held[0])
    return found


def _described_parts(prefix: str, parts: Mapping[Any, Any], depth: int) -> Iterator[Setting]:
    if depth < _MOST_DEPTH and len(parts) <= _MOST_ITEMS:
        for name, value in parts.items():
            yield from _described(f"{prefix}{name}", value, depth + 1)


def _described(path: str, value: Any, depth: int) -> Iterator[Setting]:
    value = (
        value.tolist() if type(value).__module__ == "numpy" and hasattr(value, "tolist") else value
    )
    parts: Mapping[Any, Any] = {}
    if isinstance(value, numbers.Real):
        yield path, repr(float(value))
    elif value is None or isinstance(value, str):
        yield path, repr(value)
    elif isinstance(value, list | tuple | dict):
        yield path, f"{len(value)} items"
        parts = value if isinstance(value, dict) else dict(enumerate(value))
    elif isinstance(value, functools.partial):
        yield from _described(path, value.func, depth)
        parts = {"arguments": value.args, "keywords": value.keywords}
    elif isinstance(value, MethodType):
        yield from _described(path, value.__func__, depth)
        parts = {"self": value.__self__}
    elif isinstance(value, FunctionType):
        yield from _described_function(path, value, depth)
    elif not isinstance(value, Problem):
        yield path, getattr(value, "__name__", type(value).__name__)
        parts = _arguments(value) | ({"call": type(value).__call__} if callable(value) else {})
    yield from _described_parts(f"{path}.", parts, depth)


def _described_function(path: str, function: FunctionType, depth: int) -> Iterator[Setting]:
    """Ours are known by name alone, so that a checkpoint outlives a release."""
    if (function.__module__ or "").partition(".")[0] == "vlcga":
        yield path, f"vlcga's {function.__name__}"
        return
    yield path, function.__name__
    code = function.__code__
    # Bytecode differs between versions of Python, so under another only the rest is compared.
    yield f"{path}.code ({sys.implementation.cache_tag})", _fingerprint(code)
    parts = {"defaults": function.__defaults__, **(function.__kwdefaults__ or {})}
    for name in code.co_names:
        if isinstance(constant := function.__globals__.get(name), numbers.Real):
            parts[name] = constant
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        if cell != CellType() and _is_setting(cell.cell_contents):
            parts[name] = cell.cell_contents
    yield from _described_parts(f"{path}.", parts, depth)


def _is_setting(value: Any) -> bool:
    """A list or an object that a function closes over is as likely to be its log."""
    return callable(value) or isinstance(value, numbers.Real | tuple)


def _fingerprint(code: CodeType) -> str:
    """Unchanged by comments, by the file's name and by the function's place in it."""

    def text(constant: Any) -> str:
        if isinstance(constant, frozenset):  # whose order differs from run to run
            return repr(sorted(map(repr, constant)))
        return _fingerprint(constant) if isinstance(constant, CodeType) else repr(constant)

    content = code.co_code, code.co_names, list(map(text, code.co_consts))
    return hashlib.sha256(repr(content).encode()).hexdigest()[:8]
