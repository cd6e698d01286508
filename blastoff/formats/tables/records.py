"""GeoJSON features, or a JSON list of flat objects, as rows of text."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from blastoff.core.errors import InputError
from blastoff.core.packed import check_size

MOST_JSON_BYTES = 128 << 20
_MOST_KEYS = 2000
# Readers list these first among their aliases, so that a geometry outranks a property.
GEOMETRY = LONGITUDE, LATITUDE, HEIGHT = "geometry lon", "geometry lat", "geometry height"


def json_rows(texts: Iterable[str], path: Path | str) -> Iterator[tuple[int, list[str]]]:
    """The keys as row 0, then a row for each record."""
    records = [_flat(record, path, n) for n, record in enumerate(_records(texts, path), 1)]
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) > _MOST_KEYS:
        raise InputError(f"{path} has {len(keys):,} different keys; the limit is {_MOST_KEYS:,}.")
    yield 0, keys
    for number, record in enumerate(records, 1):
        yield number, [_text(record.get(key)) for key in keys]


def _records(texts: Iterable[str], path: Path | str) -> list[Any]:
    pieces, size = [], 0
    for text in texts:
        pieces.append(text)
        check_size(path, size := size + len(text), MOST_JSON_BYTES)
    try:
        document = json.loads("".join(pieces))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not whole JSON: {error}.") from error
    if isinstance(document, dict):
        lists = [value for value in document.values() if isinstance(value, list)]
        if document.get("type") == "Feature":
            return [document]
        document = document.get("features", lists[0] if len(lists) == 1 else None)
    if not isinstance(document, list):
        raise InputError(f"{path} is JSON, but neither GeoJSON features nor a list of records.")
    return document


def _flat(record: Any, path: Path | str, number: int) -> dict[str, Any]:
    if not isinstance(record, dict):
        raise InputError(f"{path}, record {number}: should be an object with named values.")
    if "geometry" not in record:
        return record
    properties, geometry = record.get("properties"), record["geometry"]
    flat = dict(properties) if isinstance(properties, dict) else {}
    if "id" in record and not any(key.lower() == "id" for key in flat):
        flat["id"] = record["id"]
    if geometry is None:
        return flat
    is_point = isinstance(geometry, dict) and geometry.get("type") == "Point"
    if not (is_point and isinstance(geometry.get("coordinates"), list)):
        raise InputError(
            f"{path}, record {number}: its geometry is not a GeoJSON Point. "
            "Export points, such as the centroids of perimeters."
        )
    return flat | dict(zip(GEOMETRY, geometry["coordinates"], strict=False))


def _text(value: Any) -> str:
    if value is None or isinstance(value, list | dict):
        return ""
    return str(value).encode(errors="replace").decode()  # JSON can spell half a surrogate pair
