"""Our commands as real processes, for tests of signals, ranks and installs."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def program(name):
    return str(Path(sys.executable).with_name(name))


def run(*words, exit_code=0, timeout=240, **options):
    line = [str(word) for word in words]
    done = subprocess.run(line, capture_output=True, text=True, timeout=timeout, **options)
    assert done.returncode == exit_code, done.stdout + done.stderr
    return done
