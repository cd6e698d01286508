"""What an export is about to write."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from blastoff.formats.maps.features import Feature


class MapSummary(NamedTuple):
    title: str
    start_utc: str
    days: float
    satellites: list[str]
    features: dict[str, int]  # how many of each kind
    synthetic: bool
    notes: list[str]


class Contents(NamedTuple):
    files: dict[Path, str]
    records: list[dict[str, Any]]
    days: float
    tle_error_km: float | None = None
    summary: MapSummary | None = None
    features: Sequence[Feature] = ()
