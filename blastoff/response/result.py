"""The result of `blastoff respond`."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from blastoff.report.page import Page
from blastoff.report.result import Result
from blastoff.response.pages import response_page
from blastoff.response.records import Burn, Flyover, ResponseRecord
from blastoff.response.studies import RespondStudy

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Response(ResponseRecord, Result):
    command = "blastoff respond"
    study: RespondStudy

    def __repr__(self) -> str:
        total = sum(plan.total_dv_m_s for plan in self.satellites)
        return f"<Response {self.status}: {len(self.satellites)} satellites, {total:.1f} m/s>"

    def _payload(self) -> dict[str, Any]:
        return {
            "epoch_utc": self.epoch_utc,
            "gravity": self.study.gravity,
            "target": {"lat_deg": self.study.lat, "lon_deg": self.study.lon},
            "satellites": [asdict(plan) for plan in self.satellites],
            "refusals": self.refusals,
        }

    def _tables(self) -> "dict[str, pd.DataFrame]":
        import pandas as pd

        return {
            part: pd.DataFrame(
                [
                    {"satellite": p.name, **vars(e)}
                    for p in self.satellites
                    for e in getattr(p, part)
                ],
                columns=["satellite", *kind.__annotations__],
            )
            for part, kind in (("burns", Burn), ("flyovers", Flyover))
        }

    def _page(self) -> Page:
        return response_page(self)
