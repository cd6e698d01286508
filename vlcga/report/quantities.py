"""The planners' keys as a reader meets them: in words, and in the unit that suits their size."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from blastoff.core.stored import plain
from blastoff.report.page import Table
from blastoff.report.wording import number

_HOURS = 1 / 3600


class Quantity(NamedTuple):
    name: str  # as it is written within a sentence
    unit: str = ""
    scale: float = 1.0  # from the key's unit to this one

    @property
    def heading(self) -> str:
        return self.name[:1].upper() + self.name[1:] + f" ({self.unit})" * bool(self.unit)

    def shown(self, value: Any) -> Any:
        return value if self.scale == 1 or value is None else value * self.scale

    def text(self, value: float, figures: int = 3) -> str:
        return f"{number(self.shown(value), figures)} {self.unit}".strip()

    def change(self, before: float, after: float) -> str:
        """Such as "coverage rises from 3.4 h to 3.9 h (+14.7%)"."""
        if before == after:
            return f"{self.name} stays at {self.text(after)}"
        share = f" ({after / before - 1:+.1%})" if before > 0 and after >= 0 else ""
        verb = "rises" if after > before else "falls"
        return f"{self.name} {verb} from {self.text(before)} to {self.text(after)}{share}"


_KNOWN = {
    "coverage_s": Quantity("coverage", "h", _HOURS),
    "emergency_coverage_s": Quantity("emergency coverage", "h", _HOURS),
    "routine_coverage_s": Quantity("routine coverage", "h", _HOURS),
    "average_revisit_s": Quantity("average revisit", "h", _HOURS),
    "longest_revisit_s": Quantity("longest revisit", "h", _HOURS),
    "emergency_revisit_s": Quantity("emergency revisit", "h", _HOURS),
    "transfer_s": Quantity("transfer", "h", _HOURS),
    "total_transfer_s": Quantity("total transfer", "h", _HOURS),
    "longest_transfer_s": Quantity("longest transfer", "h", _HOURS),
    "calibration_s": Quantity("calibration", "satellite-hours", _HOURS),
    "schedule_score": Quantity("scheduling score"),
    "dv_m_s": Quantity("delta-v", "m/s"),
    "make_up_m_s": Quantity("drag make-up", "m/s"),
    "trace_km2": Quantity("trace of the covariance", "km²"),
    "max_elevation_deg": Quantity("peak", "deg"),
    "lat_deg": Quantity("latitude", "deg"),
    "lon_deg": Quantity("longitude", "deg"),
    "moved_lowest_altitude_km": Quantity("lowest of those moved", "km"),
    "moved_shortest_lifetime_years": Quantity("shortest of those moved", "years"),
}
_UNITS = {
    "_m_s": "m/s",
    "_km_s": "km/s",
    "_km2": "km²",
    "_utc": "UTC",
    **{f"_{unit}": unit for unit in ("km", "m", "kg", "deg", "s", "h", "days", "years")},
}


def quantity(key: str) -> Quantity:
    """Any other key, such as one of a user's own problem, gives its unit by how it ends."""
    if key in _KNOWN:
        return _KNOWN[key]
    ending = next((ending for ending in _UNITS if key.endswith(ending) and key != ending), "")
    return Quantity(key.removesuffix(ending).replace("_", " "), _UNITS.get(ending, ""))


def keyed_table(title: str, records: Sequence[Mapping[str, Any]], **options: Any) -> Table:
    """A row for each record, and a column for each key that any of them has."""
    columns = {key: quantity(str(key)) for record in records for key in record}
    rows = [plain([q.shown(record.get(key)) for key, q in columns.items()]) for record in records]
    return Table(title, [q.heading for q in columns.values()], rows, **options)
