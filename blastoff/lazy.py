"""Imports put off until needed, so that `--help` loads no solver and extras stay optional."""

import importlib
from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any

from blastoff.errors import InputError


def lazy_exports(package: str, homes: Mapping[str, str]) -> Callable[[str], Any]:
    """Make a package's `__getattr__` from a map of exported names to their modules."""

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module = importlib.import_module(homes[name])
        return module if homes[name] == f"{package}.{name}" else getattr(module, name)

    return find


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import a module of an optional extra, or say how to install it."""
    try:
        return importlib.import_module(module)
    except (ImportError, RuntimeError) as error:  # mpi4py raises RuntimeError without libmpi
        raise InputError(
            f"{purpose} needs the {extra!r} extra, and {module} did not load. "
            f'In a clone of BLASTOFF, run: pip install ".[{extra}]"'
        ) from error
