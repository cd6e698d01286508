"""HURDAT2 best tracks (Landsea and Franklin, NOAA National Hurricane Center) as a table."""

import re
from collections.abc import Iterator
from pathlib import Path

from blastoff.core.errors import InputError
from blastoff.core.packed import byte_chunks
from blastoff.core.text import MOST_TEXT_BYTES, decode, split_lines
from blastoff.formats.tables.rows import Row, Rows

_STORM = re.compile(r'^[" ]*([A-Z]{2}\d{6})[" ]*[,;\t]([^,;\t\n]*)[,;\t][" ]*(\d{1,6})\b', re.M)
_FIX = re.compile(r'^[" ]*\d{8}[" ]*[,;\t][" ]*\d{1,4}[" ]*[,;\t]', re.M)


def is_hurdat(start: str) -> bool:
    return bool(_STORM.search(start[:4000]) and _FIX.search(start[:4000]))


def hurdat_rows(path: Path | str) -> Rows:
    """One row for each fix. A storm's stated count of fixes catches a file that was cut short."""
    return Rows(_fixes(path), decimal_mark=".")


def _fixes(path: Path | str) -> Iterator[Row]:
    yield 0, ["storm id", "name", "date", "time", "latitude", "longitude", "wind"]
    storm, due = None, 0
    lines = split_lines(decode(byte_chunks(path, MOST_TEXT_BYTES), path), path)
    for number, line in enumerate(lines, 1):
        if heading := _STORM.match(line):
            _check_count(path, storm, due)
            storm, due = (number, heading[1], heading[2].strip('" ')), int(heading[3])
        elif storm and line.strip(",;\t ") and not line.startswith("#"):
            separator = next((mark for mark in ";\t" if mark in line), ",")
            cells = [cell.strip('" ') for cell in line.split(separator)] + [""] * 6
            name = f"{storm[2]} {storm[1]}".strip()
            yield number, [storm[1], name, *cells[:2], *cells[4:7]]
            due -= 1
    _check_count(path, storm, due)


def _check_count(path: Path | str, storm: tuple[int, str, str] | None, due: int) -> None:
    if storm and due:
        raise InputError(
            f"{path}, line {storm[0]}: storm {storm[1]} has {abs(due)} "
            f"{'fewer' if due > 0 else 'more'} fixes than this line says. "
            "Download the file again, or correct the count."
        )
