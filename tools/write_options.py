"""Write docs/options.md from the commands, whose flags come from their studies.

`make stubs` runs this, and a test checks that the page is current.
"""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

import blastoff.cli.main
import ground_stations.cli
import vlcga.cli
from blastoff.cli.help import GroupedCommand, example_lines, grouped

PAGE = Path(__file__).resolve().parent.parent / "docs/options.md"
SHARED_FROM = 3  # commands in which an option is the same
HEADING = """\
<!-- Written by `make stubs`. Edit the studies instead. -->
# Options

Every flag of every solving command, as `--help` gives them. In a TOML study the key is the flag
without its dashes in front, and in Python it has underscores: `--half-angle 30`, `half-angle = 30`,
`half_angle=30`. A switch is turned off by `--no-` and its name. The [glossary](glossary.md)
explains the terms.
"""


def commands() -> Iterator[tuple[str, Any]]:
    for app in (blastoff.cli.main.app, ground_stations.cli.app, vlcga.cli.app):
        for name, command in typer.main.get_command(app).commands.items():
            if isinstance(command, GroupedCommand):
                yield f"{app.info.name} {name}", command


def row(group: str, option: Any) -> str:
    flags = ", ".join(f"`{flag}`" for flag in option.opts)
    value = f"`{option.metavar}`" if option.metavar else ""
    cells = (cell.replace("|", "\\|") for cell in (group, flags, value, option.help))
    return f"| {' | '.join(cells)} |"


def table(rows: list[str]) -> list[str]:
    return ["| Group | Flag | Value | Meaning |", "|---|---|---|---|", *rows, ""]


def page_text() -> str:
    rows = {
        name: {row(group, each): each for group, held in grouped(command).items() for each in held}
        for name, command in commands()
    }
    counts = Counter(line for own in rows.values() for line in own)
    shared: dict[str, str] = {}  # a flag's commonest meaning
    for own in rows.values():
        for line, option in own.items():
            best = shared.get(option.name, "")
            if counts[line] >= SHARED_FROM and counts[line] > counts[best]:
                shared[option.name] = line
    lines = [HEADING]
    for name, command in commands():
        common = [f"`{o.opts[0]}`" for line, o in rows[name].items() if line in shared.values()]
        lines += [
            f"## `{name}`",
            "",
            command.help,
            "",
            "```",
            *example_lines(command.epilog),
            "```",
        ]
        lines += ["", *table([line for line in rows[name] if line not in shared.values()])]
        lines += [
            f"It also takes these [shared options](#shared-options): {', '.join(common)}.",
            "",
        ]
    by_group = sorted(shared.values(), key=lambda line: line.split("|")[1])
    return "\n".join([*lines, "## Shared options", "", *table(by_group)])


if __name__ == "__main__":
    PAGE.write_text(page_text())
