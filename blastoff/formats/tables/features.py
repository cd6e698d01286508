"""A GIS layer, or a table in an SQLite database, as rows of text."""

import contextlib
import functools
import math
import sqlite3
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from blastoff.core.errors import InputError
from blastoff.formats.gis.containers import datasets
from blastoff.formats.gis.geometry import positions
from blastoff.formats.gis.layers import Layer, layers_in, named_layers
from blastoff.formats.tables.header import Aliases, match_columns, missing_columns
from blastoff.formats.tables.records import GEOMETRY, INSIDE_EACH
from blastoff.formats.tables.source import Row, Rows

# GDAL gives every placemark these, filled or not.
_KML_FIELDS = {"id", "Name", "description", "timestamp", "begin", "end", "altitudeMode"}


def feature_rows(path: Path | str, columns: Aliases, required: Sequence[str]) -> Rows:
    """Only the wanted columns are fetched, since FPA FOD has millions of rows."""
    source = Rows(iter(()), "record", ".")
    source.rows = _rows(source, path, columns, required)
    return source


def _rows(
    source: Rows, path: Path | str, columns: Aliases, required: Sequence[str]
) -> Iterator[Row]:
    with datasets(path) as found:
        seen: list[list[str]] = []
        for database in (each for each in found if _is_database(each)):
            with _connected(database, path) as connection:
                tables = _tables(connection)
                seen += tables.values()
                fit = [n for n, headings in tables.items() if _has(headings, columns, required)]
                if fit:
                    fit = named_layers(path, fit)
                    source.remarks += _passed_over(path, fit)
                    wanted = _wanted(source, tables[fit[0]], columns)
                    yield from _database_rows(connection, fit[0], wanted)
                    return
                if "geometry_columns" not in tables and len(found) == 1:
                    raise missing_columns(path, seen, columns, required)
        layers = _chosen(source, layers_in(found, path))
        fields = _fields(layers)
        placed = _is_placed(source, layers[0], _has(fields, columns, required))
        if not _has([*GEOMETRY * placed, *fields], columns, required):
            raise missing_columns(path, [fields], columns, required)
        yield from _layer_rows(source, layers, _wanted(source, fields, columns), placed)


def _has(headings: Sequence[str], columns: Aliases, required: Sequence[str]) -> bool:
    return set(required) <= match_columns(headings, columns).keys()


def _wanted(source: Rows, headings: Sequence[str], columns: Aliases) -> list[str]:
    used = {at for places in match_columns(headings, columns).values() for at in places}
    source.unread += [heading for at, heading in enumerate(headings) if at not in used]
    return [headings[at] for at in sorted(used)]


def _passed_over(path: Path | str, names: Sequence[str]) -> list[str]:
    if len(names) == 1:
        return []
    remark = (
        f"{Path(path).name}: the layer {names[0]} was read, and not {', '.join(names[1:8])}. "
        f"To use another, name it as {Path(path).name}/{names[1]}."
    )
    return [remark]


def _chosen(source: Rows, layers: list[Layer]) -> list[Layer]:
    """KML's layers are only folders. Other layers may show the same events twice."""
    if all(layer.dataset.suffix == ".kml" for layer in layers):
        return layers
    ranked = sorted(layers, key=lambda layer: (not layer.holds_points, -layer.count))
    source.remarks += _passed_over(layers[0].path, [layer.name for layer in ranked])
    return ranked[:1]


def _fields(layers: Sequence[Layer]) -> list[str]:
    fields = list(dict.fromkeys(field for layer in layers for field in layer.fields))
    if layers[0].dataset.suffix != ".kml":
        return fields
    filled = {
        field
        for layer in layers
        for _, values in layer.batches(list(_KML_FIELDS))
        for field, column in values.items()
        if any(map(_text, column.tolist()))
    }
    return [field for field in fields if field in filled or field not in _KML_FIELDS]


def _is_placed(source: Rows, layer: Layer, has_position_columns: bool) -> bool:
    """Whether the shapes can be put on the Earth."""
    if layer.crs:
        return True
    if has_position_columns:
        return False
    if any((np.abs(shapely.bounds(shapes)) > 360).any() for shapes, _ in layer.batches([])):
        raise InputError(
            f"{layer.path} is not in degrees, and does not say how it is projected. "
            "Keep a shapefile's .prj beside it."
        )
    name = Path(layer.path).name
    source.remarks.append(f"{name} names no coordinate system, and was read as WGS-84 degrees.")
    return True


def _layer_rows(
    source: Rows, layers: Sequence[Layer], fields: list[str], placed: bool
) -> Iterator[Row]:
    yield 0, [*GEOMETRY * placed, *fields]
    count, extended = 0, False
    for layer in layers:
        for shapes, values in layer.batches(fields):
            cells = list(positions(shapes, layer.crs, layer.path).T) if placed else []
            cells += [values.get(field, np.full(len(shapes), None)) for field in fields]
            extended |= placed and bool((shapely.get_dimensions(shapes) > 0).any())
            texts = (map(_text, column.tolist()) for column in cells)
            yield from enumerate(map(list, zip(*texts, strict=True)), count + 1)
            count += len(shapes)
    source.remarks += [INSIDE_EACH] * extended


def _text(value: Any) -> str:
    if isinstance(value, float):  # as whole numbers also arrive, where some are missing
        return "" if math.isnan(value) else repr(value).removesuffix(".0")
    return "" if value is None or isinstance(value, bytes) else str(value)


def _is_database(dataset: Path) -> bool:
    """Whether it is SQLite but no GeoPackage."""
    if dataset.is_dir():
        return False
    with dataset.open("rb") as stream:
        start = stream.read(70)
    return start.startswith(b"SQLite") and not start.endswith(b"GP")


@contextlib.contextmanager
def _connected(database: Path, path: Path | str) -> Iterator[sqlite3.Connection]:
    try:
        connection = sqlite3.connect(f"{database.as_uri()}?mode=ro", uri=True)
        with contextlib.closing(connection):
            connection.text_factory = functools.partial(str, encoding="utf-8", errors="replace")
            yield connection
    except sqlite3.Error as error:
        raise InputError(f"{path} is damaged or cut short ({error}). Download it again.") from None


def _tables(connection: sqlite3.Connection) -> dict[str, list[str]]:
    """The headings of each table. SpatiaLite's virtual tables, with no root page, need it."""
    names = connection.execute("SELECT name FROM sqlite_master WHERE type='table' AND rootpage>0")
    query = "SELECT name FROM pragma_table_info(?)"
    return {n: [row[0] for row in connection.execute(query, [n])] for (n,) in names.fetchall()}


def _database_rows(connection: sqlite3.Connection, table: str, wanted: list[str]) -> Iterator[Row]:
    yield 0, wanted
    name, *columns = ('"' + word.replace('"', '""') + '"' for word in (table, *wanted))
    texts = ", ".join(f"coalesce(CAST({column} AS TEXT), '')" for column in columns)
    yield from enumerate(map(list, connection.execute(f"SELECT {texts} FROM {name}")), 1)
