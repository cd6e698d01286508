"""Draw the pictures of the README and the tutorial, by running what they show."""

import contextlib
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

import blastoff
from blastoff.core.bundled import copy_examples
from tools import draw_geometry

DOCS = Path(__file__).resolve().parent.parent / "docs"


def tutorial_results() -> dict[str, Any]:
    (code,) = re.findall(r"```python\n(.*?)```", (DOCS / "tutorial.md").read_text(), re.DOTALL)
    names: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        copy_examples(Path("examples"), force=False)
        shutil.copy("examples/data/synthetic_fires.csv", "fires.csv")
        exec(code, names)
    return {name: names[name] for name in ("fleet", "plan", "stations", "front")}


if __name__ == "__main__":
    figures = {f"tutorial-{name}": result.plot() for name, result in tutorial_results().items()}
    figures |= {"fleet": blastoff.size().plot(), "geometry": draw_geometry.draw()}
    for name, figure in figures.items():
        figure.savefig(DOCS / f"images/{name}.png", dpi=90)
