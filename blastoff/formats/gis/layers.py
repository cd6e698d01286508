"""The layers of shapefiles, GeoPackages, KML and file geodatabases, read by GDAL (pyogrio)."""

import contextlib
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from blastoff.core.datasets import split_layer
from blastoff.core.errors import InputError, suggest
from blastoff.core.lazy import require

_BATCH = 100_000
_OVERLAY_FIELDS = ("icon", "extrude")


@dataclass(frozen=True)
class Layer:
    path: Path | str  # as the user gave it
    dataset: Path
    number: int
    name: str
    fields: tuple[str, ...]
    crs: str  # empty if the file does not say
    count: int
    holds_points: bool

    def batches(self, fields: Sequence[str]) -> Iterator[tuple[np.ndarray, dict[str, np.ndarray]]]:
        """Shapes, and the values of `fields`, a part at a time."""
        marks = _OVERLAY_FIELDS if self.dataset.suffix == ".kml" else ()
        columns = [field for field in dict.fromkeys([*fields, *marks]) if field in self.fields]
        for start in range(0, self.count, _BATCH):
            with _gdal(self.path) as pyogrio:
                about, _, binary, values = pyogrio.raw.read(
                    self.dataset,
                    layer=self.number,
                    columns=columns,
                    skip_features=start,
                    max_features=_BATCH,
                    datetime_as_string=True,
                )
                shapes = shapely.from_wkb(binary, on_invalid="fix")
            if len(shapes) < min(_BATCH, self.count - start):
                raise _damaged(self.path, "it has fewer features than it says")
            found = dict(zip(about["fields"], values, strict=True))
            kept = ~_is_overlay(found) if marks and set(marks) <= found.keys() else slice(None)
            yield shapes[kept], {key: found[key][kept] for key in fields if key in found}


def _is_overlay(values: dict[str, np.ndarray]) -> np.ndarray:
    """GDAL gives a picture laid on the ground as a polygon, with no setting of a geometry."""
    rows = zip(*(values[field].tolist() for field in _OVERLAY_FIELDS), strict=True)
    return np.array([bool(icon) and extrude not in (0, 1) for icon, extrude in rows], bool)


def layers_in(datasets: Sequence[Path], path: Path | str) -> list[Layer]:
    """Every layer that has shapes, or those of them that `path` names."""
    found = []
    for dataset in datasets:
        if dataset.suffix.lower() == ".shp":
            _check_shapefile(dataset, path)
        with _gdal(path) as pyogrio:
            for number, (name, kind) in enumerate(pyogrio.list_layers(dataset)):
                if kind is None:
                    continue
                about = pyogrio.read_info(dataset, layer=number, force_feature_count=True)
                facts = tuple(about["fields"]), about["crs"] or "", about["features"]
                found.append(Layer(path, dataset, number, name, *facts, "Point" in kind))
    if not any(layer.count for layer in found):
        raise InputError(
            f"{path} holds no points, lines or polygons. If it only links to them, as some KML "
            "does, download the file that it links to."
        )
    names = named_layers(path, [layer.name for layer in found if layer.count])
    return [layer for layer in found if layer.count and layer.name in names]


def named_layers(path: Path | str, names: Sequence[str]) -> list[str]:
    """Those of `names` that FILE/LAYER picks, or all for a plain FILE."""
    file, wanted = split_layer(path)
    spellings = wanted.casefold(), wanted.casefold().removeprefix("main.")  # ArcGIS adds that
    found = [name for name in names if not wanted or name.casefold() in spellings]
    if wanted and not found:
        raise InputError(
            f"{file} has no layer {wanted!r} with positions.{suggest(wanted, names)} It has "
            f"{', '.join(names[:20])}."
        )
    return found


def _check_shapefile(shapes: Path, path: Path | str) -> None:
    """GDAL reads the lost end of a .shp as features with no shape."""
    if not any(shapes.with_suffix(suffix).exists() for suffix in (".shx", ".SHX")):
        raise InputError(
            f"{path} is one part of a shapefile. Keep its .shx, .dbf and .prj beside it, or give "
            "the zip that holds them all."
        )
    with shapes.open("rb") as stream:
        stated = 2 * int.from_bytes(stream.read(28)[24:], "big")
    if shapes.stat().st_size < stated:
        raise _damaged(path, f"its .shp should have {stated:,} bytes")


@contextlib.contextmanager
def _gdal(path: Path | str) -> Iterator[Any]:
    pyogrio = require("pyogrio", "gis", f"reading {path}")
    try:
        with warnings.catch_warnings(action="ignore"):  # about measures, styles and versions
            yield pyogrio
    except (RuntimeError, ValueError, shapely.errors.GEOSException) as error:
        raise _damaged(path, str(error).split(";")[0].strip()[:200]) from None


def _damaged(path: Path | str, reason: str) -> InputError:
    return InputError(f"{path} is damaged or cut short ({reason}). Download it again.")
