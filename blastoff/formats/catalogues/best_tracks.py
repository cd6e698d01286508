"""Best tracks as tables with a row for each fix: HURDAT2, and the b-decks of ATCF.

See Landsea and Franklin, "Atlantic Hurricane Database Uncertainty and Presentation of a New
Database Format", and Sampson and Schrader, "The Automated Tropical Cyclone Forecasting System".
"""

import re
from collections.abc import Iterator
from pathlib import Path

from blastoff.core.errors import InputError
from blastoff.core.packed import byte_chunks
from blastoff.core.text import MOST_TEXT_BYTES, decode, read_start, split_lines
from blastoff.formats.gis.containers import is_gis
from blastoff.formats.tables.source import Row, Rows

_HEADINGS = ["storm id", "name", "date", "time", "latitude", "longitude", "wind"]
_STORM = re.compile(r'^[" ]*([A-Z]{2}\d{6})[" ]*[,;\t]([^,;\t\n]*)[,;\t][" ]*(\d{1,6})\b', re.M)
_FIX = re.compile(r'^[" ]*\d{8}[" ]*[,;\t][" ]*\d{1,4}[" ]*[,;\t]', re.M)
_LETTERED = re.compile(r"\d[NS]\b")
_POSITION = re.compile(r"([\d.,]+ ?[NS]) *(-?[\d.,]+ ?[EW])", re.IGNORECASE)
_BEST = re.compile(r'^[" ]*[A-Z]{2}\W+\d\d?\W+\d{10}\W+(\d\d?\W+)?BEST\b', re.M | re.I)
_FORECAST = re.compile(r"\d{10}\W+\d+\W+[A-Z]\w{2,3}\W")
_TENTHS = re.compile(r"(\d+)([NSEW])")
_NAME_FIELD = 27


def best_track_rows(path: Path | str) -> Rows | None:
    """None if the file is neither format."""
    if is_gis(path):
        return None
    start, source = read_start(path)[:4000], Rows(iter(()), decimal_mark=".")
    if _STORM.search(start) and _FIX.search(start):
        source.rows = _hurdat_fixes(path, source.dropped, bool(_LETTERED.search(start)))
    elif _BEST.search(start):
        source.rows = _atcf_fixes(path)
    else:
        return None
    return source


def _lines(path: Path | str) -> Iterator[tuple[int, str]]:
    lines = split_lines(decode(byte_chunks(path, MOST_TEXT_BYTES), path), path)
    return ((n, line) for n, line in enumerate(lines, 1) if line.strip(',;\t "') and line[0] != "#")


def _cells(line: str) -> list[str]:
    separator = next((mark for mark in ";\t" if mark in line), ",")
    return [cell.strip('" ') for cell in line.split(separator)] + [""] * (_NAME_FIELD + 1)


def _hurdat_fixes(path: Path | str, dropped: dict[int, str], lettered: bool) -> Iterator[Row]:
    """A storm's stated count of fixes catches a file that was cut short."""
    yield 0, _HEADINGS
    storm, due = None, 0
    for number, line in _lines(path):
        if heading := _STORM.match(line):
            _check_count(path, storm, due)
            storm, due = (number, heading[1], heading[2].strip('" ')), int(heading[3])
        elif storm:
            cells, due = _cells(line), due - 1
            if both := _POSITION.fullmatch(cells[4]):  # the comma between them is missing
                cells[4:5] = both.groups()
            # NHC's releases have slips such as 38.83 for 38.8N, which no user can mend for sure.
            if lettered and not _POSITION.fullmatch(cells[4] + cells[5]):
                dropped[number] = "a fix has a doubtful position"
            else:
                yield number, [storm[1], f"{storm[2]} {storm[1]}".strip(), *cells[:2], *cells[4:7]]
    _check_count(path, storm, due)


def _check_count(path: Path | str, storm: tuple[int, str, str] | None, due: int) -> None:
    if storm and due:
        raise InputError(
            f"{path}, line {storm[0]}: storm {storm[1]} has {abs(due)} "
            f"{'fewer' if due > 0 else 'more'} fixes than this line says. "
            "Download the file again, or correct the count."
        )


def _atcf_fixes(path: Path | str) -> Iterator[Row]:
    """A fix comes once for each radius of wind. A storm goes by the last name that it had."""
    yield 0, _HEADINGS
    fixes: list[tuple[int, str, list[str]]] = []
    names: dict[str, str] = {}
    latest: dict[str, tuple[str, int]] = {}  # for each basin and number, its storm and month
    for number, line in _lines(path):
        if not _BEST.match(line):
            if (fixes or re.search(r"\d{10}", line)) and not _FORECAST.search(line):
                raise InputError(f"{path}, line {number}: {line[:40]!r} is not an ATCF fix.")
            continue
        cells = _cells(line.upper())
        key, stamp = cells[0][:2] + cells[1].zfill(2), cells[2]
        if not re.fullmatch("[0-9]{10}", stamp):
            raise InputError(f"{path}, line {number}: {stamp!r} is not a time as YYYYMMDDHH.")
        month = 12 * int(stamp[:4]) + int(stamp[4:6])
        storm, before = latest.get(key, ("", -2))
        storm = storm if abs(month - before) <= 1 else key + stamp[:4]  # it may see the new year
        latest[key] = storm, month
        names[storm] = cells[_NAME_FIELD] or names.get(storm, "")
        when = [stamp[:8], f"{stamp[8:]}:{cells[3].zfill(2)}"]
        fixes.append((number, storm, [*when, *map(_from_tenths, cells[6:8]), cells[8]]))
    for number, storm, cells in fixes:
        yield number, [storm, f"{names[storm]} {storm}".strip(), *cells]


def _from_tenths(text: str) -> str:
    match = _TENTHS.fullmatch(text)
    return f"{int(match[1]) / 10}{match[2]}" if match else f"{text}?"  # refused, with its line
