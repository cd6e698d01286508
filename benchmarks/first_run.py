"""What compiling the kernels adds to a first run, and what a read-only install costs.

The packages are copied without their caches. For the read-only rows, each `__pycache__` is a
plain file, which even root cannot write into. Times are CPU time, of all processes.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import report

ROOT = Path(__file__).resolve().parent.parent
COMMANDS = {
    "blastoff solve": ("blastoff.cli.main", "solve"),
    "blastoff respond": ("blastoff.cli.main", "respond"),
    "ground-stations solve": ("ground_stations.cli", "solve"),
    "vlcga recon": ("vlcga.cli", "recon", "--generations", "2"),
}


def two_runs_s(command: tuple[str, ...], read_only: bool, home_cache: bool) -> str:
    with tempfile.TemporaryDirectory() as name:
        copy = Path(name)
        for part in ("blastoff", "ground_stations", "vlcga", "models", "data"):
            shutil.copytree(ROOT / part, copy / part, ignore=shutil.ignore_patterns("__pycache__"))
        for package in list(copy.rglob("__init__.py")) if read_only else []:
            package.with_name("__pycache__").touch()
        if not home_cache:
            (copy / "home").touch()
        environment = os.environ | {"XDG_CACHE_HOME": str(copy / "home"), "NUMBA_CACHE_DIR": ""}
        line = [sys.executable, "-c", f"from {command[0]} import app; app()", *command[1:]]

        def run_s() -> float:
            before_s = sum(os.times()[2:4])
            subprocess.run(line, cwd=copy, env=environment, check=True, capture_output=True)
            return sum(os.times()[2:4]) - before_s

        return f"{run_s():.1f} s, then {run_s():.1f} s"


if __name__ == "__main__":
    for label, command in COMMANDS.items():
        report(f"`{label}`, first and second run", two_runs_s(command, False, True))
    solve = COMMANDS["blastoff solve"]
    report("`blastoff solve`, read-only install", two_runs_s(solve, True, True))
    report("`blastoff solve`, read-only install and home", two_runs_s(solve, True, False))
