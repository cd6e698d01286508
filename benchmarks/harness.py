"""Timing and reporting shared by the benchmarks. Run one as `python -m benchmarks.NAME`."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any


def cpu_s(work: Callable[[], object]) -> float:
    """The CPU time of `work` in this process, which other load on the machine barely moves."""
    start = time.process_time()
    work()
    return time.process_time() - start


def least_cpu_s(work: Callable[[], object], repeats: int = 3) -> float:
    """The least CPU time of `work`, after one call that warms up caches and kernels."""
    work()
    return min(cpu_s(work) for _ in range(repeats))


@dataclass(frozen=True)
class Run:
    wall_s: float
    peak_mb: float  # of the largest single process
    result: dict[str, Any]
    cpu_s: float  # of all its processes


# Linux starts a child's peak memory at its parent's, so a small process starts the command.
_METER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - start, usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime)
sys.exit(os.waitstatus_to_exitcode(status))
"""


def run_command(program: str, *words: object) -> Run:
    """Run one of our commands with --json as a user would, start-up included."""
    line = [str(Path(sys.executable).with_name(program)), *map(str, words), "--json"]
    output = subprocess.check_output([sys.executable, "-S", "-c", _METER, *line], text=True)
    result, usage = output.rstrip().rsplit("\n", 1)
    wall_s, peak_mb, used_s = map(float, usage.split())
    return Run(wall_s, peak_mb, json.loads(result), used_s)


def public_data() -> Path:
    """The folder of real public files. A benchmark that needs it is skipped without it."""
    folder = os.environ.get("BLASTOFF_TEST_DATA")
    if not folder:
        print("Skipped: set BLASTOFF_TEST_DATA to the folder of public data files.")
        raise SystemExit(0)
    return Path(folder).resolve()


def report(figure: str, measured: str) -> None:
    """Print one figure of docs/benchmarks.md."""
    print(f"| {figure} | {measured} |", flush=True)
