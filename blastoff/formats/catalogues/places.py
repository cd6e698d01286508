"""What files of targets and of stations have in common."""

import contextlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from blastoff.core.errors import InputError
from blastoff.formats.tables import records
from blastoff.formats.tables.columns import BadRowError, Table

Paths = Path | str | Sequence[Path | str]
YES = ["true", "yes", "y", "1", "x"]


def aliases(words: str) -> list[str]:
    return words.split()


POSITION = {
    "lat": [
        records.LATITUDE,
        *aliases(
            "lat_deg latitude lat latitude_deg latitude_degrees lat_degrees lat_dd latitude_dd "
            "decimal_latitude geodetic_latitude site_latitude station_latitude poo_latitude "
            "dlatitude latdd83 burnbndlat breite breitengrad latitud y point_y initial_latitude"
        ),
    ],
    "lon": [
        records.LONGITUDE,
        *aliases(
            "lon_deg longitude lon long lng longitude_deg long_deg longitude_degrees lon_degrees "
            "lon_dd long_dd longitude_dd decimal_longitude site_longitude station_longitude "
            "poo_longitude dlongitude longdd83 burnbndlon länge längengrad longitud x point_x "
            "initial_longitude"
        ),
    ],
}


def as_paths(paths: Paths) -> list[Path]:
    return [Path(paths)] if isinstance(paths, Path | str) else [Path(path) for path in paths]


@contextlib.contextmanager
def offering_to_skip() -> Iterator[None]:
    try:
        yield
    except BadRowError as error:
        raise InputError(f"{error} Mend it, or drop such rows with --skip-bad-rows.") from None


def distinct(names: Iterable[str]) -> tuple[str, ...]:
    """Number the repeats of a name: Creek, Creek (2)."""
    names = list(names)
    taken, repeats, result = set(names), Counter[str](), []
    for name in names:
        repeats[name] += 1
        if repeats[name] > 1:
            while f"{name} ({repeats[name]})" in taken:
                repeats[name] += 1
            name = f"{name} ({repeats[name]})"
        result.append(name)
    return tuple(result)


def names_in(table: Table, keys: Sequence[str]) -> list[str]:
    """Each row's first name among the columns `keys`, or else its line."""
    names = [""] * len(table)
    for key in (key for key in keys if key in table):
        names = [name or other for name, other in zip(names, table.text(key), strict=True)]
    lines = table.lines.tolist()
    return [name or f"{table.place} {line}" for name, line in zip(names, lines, strict=True)]


def columns_used(table: Table, keys: Iterable[str]) -> str:
    return ", ".join(f"{key} = {table.headings[key]}" for key in keys if key in table)


def synthetic_notes(table: Table) -> list[str]:
    """A label if the file's "synthetic" column says yes, and otherwise nothing."""
    words = np.strings.lower(table.cells["synthetic"]) if "synthetic" in table else np.array([""])
    label = f"{Path(table.path).name} is synthetic: generated, not a record of the real world."
    return [label] if np.isin(words, YES).any() else []


def skipped_rows(table: Table) -> list[str]:
    """A phrase for each reason for which rows were skipped."""
    lines: dict[str, list[int]] = {}
    for line, reason in sorted(table.skipped.items()):
        lines.setdefault(reason, []).append(line)
    return [
        f"{len(found):,} where {reason} (first at {table.place} {found[0]})"
        for reason, found in lines.items()
    ]
