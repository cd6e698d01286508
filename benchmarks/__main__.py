"""Rerun every published figure: `python -m benchmarks [NAME ...]` prints the tables."""

import subprocess
import sys
from pathlib import Path


def main() -> int:
    runnable = [
        path.stem
        for path in sorted(Path(__file__).parent.glob("[a-z]*.py"))
        if 'if __name__ == "__main__":' in path.read_text()
    ]
    if unknown := set(sys.argv[1:]) - set(runnable):
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from: {', '.join(runnable)}.")
    failures = 0
    for name in sys.argv[1:] or runnable:
        print(f"\n## {name}\n\n| Figure | Measured |\n|---|---|", flush=True)
        failures += subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]).returncode != 0
    return failures


if __name__ == "__main__":
    sys.exit(main())
