"""The columns of disaster catalogues, and the choice of rows by their values."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from blastoff.core.text import read_start
from blastoff.formats.catalogues.hurdat import hurdat_rows, is_hurdat
from blastoff.formats.catalogues.places import POSITION, aliases
from blastoff.formats.catalogues.target_filters import TargetFilters
from blastoff.formats.tables.cells import BLANKS
from blastoff.formats.tables.columns import BadRowError, Table
from blastoff.formats.tables.header import match_columns
from blastoff.formats.tables.rows import open_rows
from blastoff.formats.tables.table import read_table, table_of

_ALWAYS = POSITION | {
    "name": aliases(
        "name fire_name incident_name incid_name storm_name target target_name site site_name "
        "event place title label"
    ),
    "id": aliases("id fpa_id unique_fire_identifier event_id"),
    "weight": aliases("weight probability prob weights"),
    "time": aliases(
        "iso_time time_utc datetime_utc datetime timestamp fire_discovery_datetime discovery_date "
        "acq_date ig_date date start_date start_utc origin_time time"
    ),
    "clock": aliases("acq_time discovery_time time"),
    "track": aliases("sid storm_id track_id storm"),
    "wind": aliases(
        "usa_wind wind_kt wind_kts wind max_wind_kt max_wind maximum_wind wind_speed vmax wmo_wind"
    ),
    "other wind": ["wmo_wind"],
    "type": aliases("incident_type_category event_type incid_type type"),
    "synthetic": ["synthetic"],
}
# Read only when a filter needs them, which saves memory on millions of rows.
_ON_DEMAND = {
    "size": aliases(
        "fire_size incident_size acres total_acres gis_acres burnbndac size_acres area_acres "
        "daily_acres final_acres size area size_ha area_ha hectares area_km2"
    ),
    "magnitude": aliases("mag magnitude mw"),
    "agency": aliases(
        "nwcg_reporting_agency agency organization organizati poo_protecting_agency "
        "poo_jurisdictional_agency"
    ),
    "year": aliases("fire_year year"),
}
# What a target asks of a schedule. Other commands must not trip on a priority given in words.
REQUESTS = {
    "priority": ["priority"],
    "duration": aliases(
        "duration_s min_duration_s minimum_duration min_duration desired_duration duration_min"
    ),
}
_ACRES = {"acres": 1, "acre": 1, "ac": 1, "ha": 2.4710538, "hectares": 2.4710538, "km2": 247.10538}
_KNOTS = {"kt": 1, "kts": 1, "knots": 1, "kn": 1, "mph": 0.8689762, "km/h": 0.5399568}
_KNOTS |= {"m/s": 1.9438445}
_CATEGORY_KT = (0, 64, 83, 96, 113, 137)  # where each Saffir-Simpson category starts
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?Z?|(\d{0,2}?)(\d\d?)(?:\.0)?", re.ASCII)


def wanted_columns(filters: TargetFilters) -> dict[str, str]:
    """For each filter that is set, the column that it needs."""
    needs = {
        "min_acres": "size",
        "min_magnitude": "magnitude",
        "min_wind_kt": "wind",
        "min_category": "wind",
        "first_year": "year",
        "last_year": "year",
        "agency": "agency",
        "event_type": "type",
    }
    return {name: key for name, key in needs.items() if getattr(filters, name) not in (None, ())}


def open_events(path: Path, filters: TargetFilters, requests: bool) -> Table:
    extra = {key: _ON_DEMAND[key] for key in wanted_columns(filters).values() if key in _ON_DEMAND}
    extra |= REQUESTS if requests else {}
    if is_hurdat(read_start(path)):
        return table_of(hurdat_rows(path), path, _ALWAYS, filters.skip_bad_rows)
    return read_table(path, _ALWAYS | extra, list(POSITION), skip_bad_rows=filters.skip_bad_rows)


def has_tracks(table: Table) -> bool:
    return "track" in table and "time" in table


def needs_event_reader(path: Path) -> bool:
    """Whether reading it as stations would lose its tracks, or take depths for heights."""
    if is_hurdat(read_start(path)):
        return True
    headings = next(open_rows(path, _ALWAYS, list(POSITION)).rows)[1]
    found = match_columns(headings, _ALWAYS | _ON_DEMAND).keys()
    return {"track", "time"} <= found or "magnitude" in found


def event_times(table: Table, *, optional: bool) -> np.ndarray:
    """The date column, plus the time of day where that has a column of its own."""
    times = table.times("time", optional=optional)
    if table.headings.get("clock", table.headings["time"]) == table.headings["time"]:
        return times
    texts = table.cells["clock"].tolist()
    known = {text: _seconds_of_day(text) for text in set(texts)}
    seconds = np.array([known[text] for text in texts])
    unread = np.isnan(seconds)
    if optional:
        unread[unread] = [text.lower() not in BLANKS for text in table.cells["clock"][unread]]
    table.reject(unread, "clock", "is not a time of day such as 1830 or 18:30")
    seconds[np.isnan(seconds) | (times != times.astype("datetime64[D]"))] = 0
    return times + np.round(seconds * 1e6).astype("timedelta64[us]")


def times_if_readable(table: Table) -> tuple[np.ndarray, str]:
    """Times that no filter or track needs, and a remark if they had to be left out."""
    unknown = np.full(len(table), np.datetime64("NaT", "us"))
    if "time" not in table:
        return unknown, ""
    try:
        return event_times(replace(table, skip_bad_rows=False), optional=True), ""
    except BadRowError as error:
        return unknown, f"Times were left out. {error}"


def _seconds_of_day(text: str) -> float:
    text, half_day = re.subn(" ?[AP]M$", "", (whole := text.upper()))
    match = _CLOCK.fullmatch(text)
    if not match:
        return np.nan
    hour, minute = int(match[1] or match[4] or 0), int(match[2] or match[5])
    if hour > (12 if half_day else 24) or minute > 59:
        return np.nan
    hour = hour % 12 + 12 * whole.endswith("PM") if half_day else hour
    return 3600 * hour + 60 * minute + float(match[3] or 0)


def winds_kt(table: Table) -> np.ndarray:
    """NaN where unknown, which catalogues write as a blank or a negative number."""
    first, other = (table.numbers(k, blank=np.nan, units=_KNOTS) for k in ("wind", "other wind"))
    winds = np.where(first >= 0, first, other)
    return np.where(winds >= 0, winds, np.nan)


@dataclass
class Selection:
    """Which events pass the filters, how many each one dropped, and the columns they read."""

    keep: np.ndarray
    dropped: list[str] = field(default_factory=list)
    used: list[str] = field(default_factory=list)

    def drop(self, mask: np.ndarray, reason: str) -> None:
        if count := np.count_nonzero(self.keep & mask):
            self.dropped.append(f"{count:,} {reason}")
        self.keep &= ~mask

    def within(self, key: str, values: np.ndarray, low: float | None, high: float | None) -> None:
        self.used.append(key)
        self.drop(np.isnan(values), f"with no {key}")
        if low is not None:
            self.drop(values < low, f"with {key} below {low:g}")
        if high is not None:
            self.drop(values > high, f"with {key} above {high:g}")

    def among(self, key: str, cells: np.ndarray, wanted: tuple[str, ...]) -> None:
        self.used.append(key)
        names = {part.strip().lower() for name in wanted for part in name.split(",")}
        fits = np.isin(np.strings.lower(cells), list(names))
        present = "" if fits.any() else f" (it has {', '.join(sorted(set(cells.tolist()))[:15])})"
        self.drop(~fits, f"with {key} other than {' or '.join(wanted)}{present}")


def select(table: Table, filters: TargetFilters, times: np.ndarray, winds: np.ndarray) -> Selection:
    """Apply each filter whose column this file has. `table` has one row for each event."""
    wanted = set(wanted_columns(filters).values())
    chosen, present = Selection(table.good), wanted & table.cells.keys()
    if "agency" in present:
        chosen.among("agency", table.cells["agency"], filters.agency)
    if "type" in present:
        chosen.among("type", table.cells["type"], filters.event_type)
    if "size" in present:
        acres = table.numbers("size", blank=np.nan, units=_ACRES)
        chosen.within("size", acres, filters.min_acres, None)
    if "magnitude" in present:
        magnitudes = table.numbers("magnitude", blank=np.nan)
        chosen.within("magnitude", magnitudes, filters.min_magnitude, None)
    if "wind" in present:
        least_kt = max(filters.min_wind_kt or 0, _CATEGORY_KT[filters.min_category or 0])
        chosen.within("wind", winds, least_kt, None)
    if "year" in wanted and ("year" in table or "time" in table):
        dated = np.where(np.isnat(times), np.nan, times.astype("datetime64[Y]").astype(int) + 1970)
        years = table.numbers("year", blank=np.nan) if "year" in table else dated
        chosen.within("year", years, filters.first_year, filters.last_year)
    return chosen
