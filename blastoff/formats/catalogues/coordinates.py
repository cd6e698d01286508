"""A latitude and a longitude that belong together, and that may be split over columns."""

import numpy as np

from blastoff.core.errors import InputError
from blastoff.formats.tables.cells import BLANKS
from blastoff.formats.tables.columns import Table
from blastoff.formats.tables.header import fold, words_of
from blastoff.formats.tables.hemispheres import LETTERS
from blastoff.formats.tables.records import GEOMETRY

AXES = {"lat", "latitude", "lon", "long", "lng", "longitude"}
_ANGLE_WORDS = {"deg", "degrees", "d", "dd", "dec", "decimal", "rad", "radians", *LETTERS}
_STEMS = {"lat": ("lat", "latitude"), "lon": ("lon", "long", "lng", "longitude")}
_SIDES = {"lat": "NS", "lon": "EW"}
_BARE = {"lat": ("y", "pointy"), "lon": ("x", "pointx")}
_ENDINGS = {
    "minutes": "minutes min mins minute m",
    "seconds": "seconds sec secs second s",
    "hemisphere": "dir direction hem hemi hemis hemisphere ref ns ew",
}
_ALONE = {"lat hemisphere": ["ns", "north_south"], "lon hemisphere": ["ew", "we", "east_west"]}
PARTS = {
    (key := f"{axis} {part}"): [
        *(f"~{stem}_{ending}" for ending in endings.split() for stem in stems),
        *_ALONE.get(key, ()),
    ]
    for axis, stems in _STEMS.items()
    for part, endings in _ENDINGS.items()
}
PARTS["lat hemisphere"].append("hemisphere")


def join_coordinates(table: Table) -> None:
    """Check the pair of columns, and write any minutes, seconds and hemisphere into them."""
    parts: list[str] = []
    if table.headings["lat"] not in GEOMETRY:
        _check_pair(table)
        _check_unheaded(table)
        _settle_leading_s(table)
        parts = [key for axis in _STEMS for key in _join(table, axis)]
    for key in (PARTS.keys() & table.cells.keys()) - set(parts):
        del table.cells[key], table.headings[key]


def whose(heading: str) -> set[str]:
    """The words that say whose coordinate this is, as the station of station_lat_deg."""
    words = set(words_of(heading))
    if heading in GEOMETRY or not words & AXES:
        return set()
    return words - AXES - _ANGLE_WORDS


def _check_pair(table: Table) -> None:
    lat, lon = (table.headings[axis] for axis in _STEMS)
    apart = whose(lat) and whose(lon) and whose(lat).isdisjoint(whose(lon))
    named = [axis for axis in _STEMS if fold(table.headings[axis]) not in _BARE[axis]]
    if len(named) == 1:  # the x has a y of its own, or the other is of something in particular
        has_partner = any(fold(heading) in _BARE[named[0]] for heading in table.all_headings)
        apart = has_partner or whose(table.headings[named[0]])
    if apart:
        raise InputError(
            f"{table.path}: {lat!r} and {lon!r} do not seem to be of one place. Head the two "
            "columns to use lat and lon."
        )


def _check_unheaded(table: Table) -> None:
    """A spreadsheet may merge one heading over degrees, minutes, seconds and hemisphere."""
    headings = [*table.all_headings, ""]
    if any(headings[headings.index(table.headings[axis]) + 1] for axis in _STEMS):
        return
    if not any(_is_signed(table, axis) and not _is_whole(table, axis) for axis in _STEMS):
        raise InputError(
            f"{table.path}: the columns after {table.headings['lat']!r} and "
            f"{table.headings['lon']!r} have no heading. If they hold the rest of a position, head "
            "them lat_min, lat_sec, lat_dir and so on. Otherwise remove them."
        )


def _settle_leading_s(table: Table) -> None:
    """S Lat is a start beside S Lon, and is south beside W Lon or E Lon."""
    lat, lon = (table.headings[axis] for axis in _STEMS)
    if words_of(lat)[:1] != ("s",) or table.units["lat"] or fold(lon).startswith("s"):
        return
    is_box = any(fold(heading) == "n" + fold(lat)[1:] for heading in table.all_headings)
    if is_box or words_of(lon)[:1] not in (("e",), ("w",)):
        raise InputError(
            f"{table.path}: {lat!r} could be a latitude south, a southern edge or a start. Head it "
            "lat (S) if its numbers are degrees south, and otherwise lat."
        )
    table.units["lat"] = "S"


def _is_signed(table: Table, axis: str) -> bool:
    return bool(np.strings.startswith(table.cells[axis], "-").any())


def _is_whole(table: Table, axis: str) -> bool:
    """Whether the degrees are, in the rows that have minutes if there is such a column."""
    if (minutes := f"{axis} minutes") in table:
        table = table.take(table.cells[minutes] != "")
    fractions = (cell.replace(",", ".").partition(".")[2] for cell in table.text(axis))
    return not any(fraction.strip("0") for fraction in fractions)


def _join(table: Table, axis: str) -> list[str]:
    """The keys of the parts that went into this coordinate, which reads as 33 30 36 S."""
    minutes, seconds, side = (f"{axis} {part}" for part in _ENDINGS)
    is_range = any({axis, "max"} <= {w[:3] for w in words_of(h)} for h in table.all_headings)
    keys = []
    if minutes in table and not is_range and _is_whole(table, axis):
        keys = [key for key in (minutes, seconds) if key in table]
        _note_missing_minutes(table, axis)
    has_sides = _holds_sides(table, axis)
    if keys or has_sides:
        sides = table.text(side) if has_sides else [""] * len(table)
        rows = zip(sides, *(table.text(key) for key in (axis, *keys)), strict=True)
        texts = [_written(*row) for row in rows]
        table.cells[axis] = np.array(texts, dtype=np.dtypes.StringDType())
    return keys + [side] * has_sides


def _note_missing_minutes(table: Table, axis: str) -> None:
    """A blank may stand for 0, or for a position that is up to a degree away."""
    key = f"{axis} minutes"
    is_blank = np.isin(np.strings.lower(table.cells[key]), list(BLANKS))
    rows = np.flatnonzero(is_blank & np.strings.isdigit(np.strings.lstrip(table.cells[axis], "-")))
    if rows.size:
        table.remarks.append(
            f"Blanks under {table.headings[key]} were read as 0: {rows.size:,}, from "
            f"{table.place} {table.lines[rows[0]]}."
        )


def _holds_sides(table: Table, axis: str) -> bool:
    if (key := f"{axis} hemisphere") not in table:
        return False
    if fold(table.headings[key]) == "hemisphere" and _is_signed(table, axis):
        return False  # it only sorts the rows, as by the hemisphere in which a storm began
    letters = {*_SIDES[axis], "O"}  # O is west or east by the language, so its row is refused
    return any(_letter(word) in letters for word in set(table.text(key)))


def _letter(word: str) -> str:
    return LETTERS.get(word.lower().rstrip(".").removesuffix("ern"), word)


def _written(side: str, degrees: str, *finer: str) -> str:
    if degrees.lower() in BLANKS or degrees.startswith(("-999", "999")):
        return degrees
    letter = "" if side.lower() in BLANKS else _letter(side)
    if letter in ("S", "W"):  # a minus sign only says the same again
        degrees = degrees.removeprefix("-")
    if not any(finer):  # the degrees may then have decimals
        finer = ()
    parts = ("0" if part.lower() in BLANKS else part for part in (degrees, *finer))
    return " ".join([*(part.removesuffix(".0") for part in parts), letter]).strip()
