"""The one way from an object to text, for whatever its file would hold."""

import json
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_scalar

from blastoff.core.errors import InputError
from blastoff.core.stored import plain
from blastoff.core.text import MOST_TEXT_BYTES
from blastoff.objects.catalogues import catalogue_frame
from blastoff.objects.frames import frame_text
from blastoff.objects.results import result_text
from blastoff.objects.satellites import satellites_text
from blastoff.report.result import Result

_PLACES = ("targets", "stations", "area")
_TABLES = (*_PLACES, "orbits", "windows", "drops")
_SEQUENCES = list, tuple, np.ndarray, pd.Series


def text_of(value: Any, content: str, name: str) -> str | bytes | None:
    """None if `value` cannot hold this content. `name` stands for it in messages."""
    if isinstance(value, Result):
        return result_text(value, content, name)
    if hasattr(value, "to_netcdf"):
        return _netcdf(value, name) if content == "currents" else None
    if content == "rules":
        return _toml(value, name) if isinstance(value, Mapping) else None
    if isinstance(value, Mapping):
        return _mapping_text(value, content, name)
    content = "orbits" if content == "result" else content  # a map is drawn from either
    if content not in _TABLES:
        return None
    if (frame := _as_frame(value, content, name)) is not None:
        return frame_text(frame, name, shapes_only=content == "area")
    if isinstance(value, list | tuple) and value and all(isinstance(v, Mapping) for v in value):
        return _json(value, name)
    return satellites_text(value, name) if content == "orbits" else None


def _mapping_text(value: Mapping[str, Any], content: str, name: str) -> str | None:
    """A dict of satellites by name, of columns, or of one place; or else a JSON document."""
    cells = list(value.values())
    if content == "orbits" and (text := satellites_text(cells, name)):
        return text
    if content in ("targets", "stations") and cells and "geometry" not in value:
        if all(map(is_scalar, cells)):
            return _json([value], name)
        if all(map(_is_column, cells)) and len(set(map(len, cells))) == 1:
            return frame_text(pd.DataFrame({k: list(v) for k, v in value.items()}), name)
    return _json(value, name)


def _is_column(cells: Any) -> bool:
    return isinstance(cells, _SEQUENCES) and all(map(is_scalar, cells))


def _as_frame(value: Any, content: str, name: str) -> pd.DataFrame | None:
    if isinstance(value, pd.DataFrame):
        return value
    if hasattr(value, "iter_rows"):  # a DataFrame of polars, whose to_pandas needs pyarrow
        return pd.DataFrame(value.to_dict(as_series=False))
    items = list(value) if isinstance(value, _SEQUENCES) else [value]
    if content in _PLACES and items and all(hasattr(item, "__geo_interface__") for item in items):
        is_series = isinstance(value, pd.Series)  # a GeoSeries knows its coordinate system
        return value.to_frame("geometry") if is_series else pd.DataFrame({"geometry": items})
    if content == "drops" and items and all(np.shape(item) == (2,) for item in items):
        return pd.DataFrame(items, columns=["time", "position"])
    return catalogue_frame(value, name)


def _netcdf(dataset: Any, name: str) -> bytes:
    """In the classic format, whose bytes are the same each time, as a checkpoint needs."""
    if dataset.nbytes > MOST_TEXT_BYTES:  # before a lazy dataset is loaded
        raise InputError(
            f"{name} holds over {MOST_TEXT_BYTES >> 20} MB. Select one time and the area with "
            ".sel(), or give its file."
        )
    try:
        return bytes(dataset.drop_encoding().to_netcdf(engine="scipy"))
    except (ValueError, TypeError) as error:
        raise InputError(f"{name} cannot be written as NetCDF: {error}") from None


def _json(document: Any, name: str) -> str:
    def spelt(value: Any) -> Any:
        if hasattr(value, "__geo_interface__"):
            return value.__geo_interface__
        if isinstance(value, date):
            return value.isoformat()
        raise InputError(f"{name} holds {value!r:.60}, which is not a number, a time or text.")

    return json.dumps(plain(document), default=spelt)


def _toml(options: Mapping[str, Any], name: str) -> str:
    given = {key: value for key, value in options.items() if value is not None}
    return "".join(f"{json.dumps(str(k))} = {_json(v, name)}\n" for k, v in given.items())
