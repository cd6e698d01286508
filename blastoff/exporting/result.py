"""What `blastoff export` wrote."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from blastoff.exporting.contents import MapSummary
from blastoff.exporting.page import map_page, orbits_page
from blastoff.exporting.study import ExportStudy
from blastoff.formats.maps.features import Feature
from blastoff.report.page import Page
from blastoff.report.result import Result
from blastoff.report.wording import counted

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ExportResult(Result):
    command = "blastoff export"
    study: ExportStudy
    files: list[Path]
    tle_error_km: float | None  # the largest distance from the design over the first day
    _records: list[dict[str, Any]]
    _map: MapSummary | None = None
    _features: Sequence[Feature] = ()  # of that map

    def __repr__(self) -> str:
        return f"<ExportResult: {counted(len(self._records), 'satellite')} in {self.files[0]}>"

    def _payload(self) -> dict[str, Any]:
        payload = {
            "files": self.files,
            "tle_error_km": self.tle_error_km,
            "satellites": self._records,
        }
        return payload | ({"map": self._map._asdict()} if self._map else {})

    def _tables(self) -> "dict[str, pd.DataFrame]":
        return {"elements": records_frame(self._records)}

    def _page(self) -> Page:
        if self._map:
            return map_page(self._map, self._features, self.files[0])
        return orbits_page(self._records, self.files, self.tle_error_km)


def records_frame(records: list[dict[str, Any]]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(records)
