"""Timing and reporting shared by the benchmarks. Run one as `python -m benchmarks.NAME`."""

import json
import os
import subprocess
import sys
import tempfile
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


def run_command(program: str, *words: object) -> Run:
    """Run one of our commands with --json as a user would, start-up included."""
    line = [str(Path(sys.executable).with_name(program)), *map(str, words), "--json"]
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(line, stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, line)
        output.seek(0)
        return Run(
            wall_s, usage.ru_maxrss / 1024, json.load(output), usage.ru_utime + usage.ru_stime
        )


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
