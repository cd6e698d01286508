"""The one way that kernels are compiled."""

import importlib
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast


def _import_numba() -> Any:
    """numba imports `coverage` if it can, and fails if that is a user's folder or script."""
    if "coverage" in sys.modules:
        return importlib.import_module("numba")
    sys.modules["coverage"] = None  # type: ignore[assignment]
    try:
        return importlib.import_module("numba")
    finally:
        del sys.modules["coverage"]


numba = _import_numba()
register_jitable = importlib.import_module("numba.extending").register_jitable

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile `function` with numba on first use. It releases the GIL and is cached on disk.

    Kernels are serial: numba's own thread pool aborts in a forked child, so parallel work goes
    through `blastoff.runtime.pool`. The cache does not notice an edit to a kernel that another
    file's kernel calls; `make clean` clears it.
    """
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the install nor the home directory is writable
        return cast(F, numba.njit(**options)(function))


def formula(function: F) -> F:
    """Let kernels call `function`. From Python it stays plain NumPy, with nothing to compile."""
    return cast(F, register_jitable(error_model="numpy")(function))


def kernel_step(function: F) -> F:
    """Part of a kernel's inner loop, compiled into its caller. It may not allocate an array.

    numba counts references to each array at each call, which costs more than a short step does.
    """
    options = {"error_model": "numpy", "forceinline": True, "_nrt": False, "no_cfunc_wrapper": True}
    return cast(F, register_jitable(**options)(function))
