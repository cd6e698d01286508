"""Checks of the numbers that callers give as options."""

import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

from blastoff.core.errors import InputError


def check_number(name: str, value: Any, holds: Callable[[Any], bool], wanted: str) -> None:
    """`wanted` completes the advice "Give ..."."""
    if not (isinstance(value, Real) and not math.isnan(value) and holds(value)):
        raise InputError(f"{name} is {value!r}. Give {wanted}.")


def check_count(name: str, value: Any, least: int) -> None:
    wanted = f"a whole number, {least} or more"
    check_number(name, value, lambda n: isinstance(n, Integral) and int(n) >= least, wanted)


def check_workers(workers: Any) -> None:
    """None and 0 both ask for every core."""
    if workers not in (None, 0):
        check_count("workers", workers, 1)
