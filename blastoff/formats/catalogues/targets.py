"""Disasters from catalogues as they are downloaded: fires, earthquakes, storms, plain tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from blastoff.core.errors import InputError
from blastoff.core.study import flag
from blastoff.formats.catalogues import coordinates, events, places
from blastoff.formats.catalogues.event_columns import REQUESTS, open_events
from blastoff.formats.catalogues.event_times import event_times, times_if_readable, zone_notes
from blastoff.formats.catalogues.target_filters import TargetFilters
from blastoff.formats.catalogues.tracks import fixes_by_storm, has_tracks, may_be_storms
from blastoff.formats.gis.region import Region
from blastoff.formats.tables.columns import Table

_SECONDS = {"s": 1, "sec": 1, "seconds": 1, "min": 60, "minutes": 60, "h": 3600, "hours": 3600}
_BURNS = ["RX", "Prescribed Fire"]  # in WFIGS and MTBS
_BEFORE_NAMING = ("INVEST", "GENESIS")  # what NHC calls a disturbance
_PLAIN_HEADINGS = {"size": "acres or hectares", "wind": "wind_kt or wind_mph"}


@dataclass(frozen=True, eq=False)
class Track:
    """Fixes in order of time."""

    times: np.ndarray  # datetime64[us], UTC
    lat_deg: np.ndarray
    lon_deg: np.ndarray
    winds_kt: np.ndarray | None = None


@dataclass(frozen=True, repr=False, eq=False)
class Targets:
    """One entry for each event. A storm's position and time are those of its strongest fix."""

    names: tuple[str, ...]  # distinct
    lat_deg: np.ndarray
    lon_deg: np.ndarray  # from -180 to 180
    weights: np.ndarray  # as given, and 1 where the file has none
    times: np.ndarray  # datetime64[us] in UTC, NaT where unknown
    tracks: tuple[Track | None, ...]  # None for a fixed target
    notes: tuple[str, ...] = ()  # columns used, rows dropped and why; show them to the user
    synthetic: bool = False
    requests: np.ndarray | None = None  # rows of priority and seconds wanted, NaN where not given

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"<Targets: {len(self):,}{' synthetic' * self.synthetic}>"

    @property
    def probabilities(self) -> np.ndarray:
        return self.weights / self.weights.sum()

    def take(self, indices: Sequence[int] | np.ndarray) -> "Targets":
        return replace(
            self,
            names=tuple(self.names[index] for index in indices),
            lat_deg=self.lat_deg[indices],
            lon_deg=self.lon_deg[indices],
            weights=self.weights[indices],
            times=self.times[indices],
            tracks=tuple(self.tracks[index] for index in indices),
            requests=None if self.requests is None else self.requests[indices],
        )


def read_targets(
    paths: places.Paths, filters: TargetFilters | None = None, *, requests: bool = False
) -> Targets:
    """Read one file or pool several. A filter applies to each file that has its column."""
    filters = filters or TargetFilters()
    region = Region(filters.region) if filters.region else None
    with places.offering_to_skip():
        parts, used, likely = zip(
            *(_read(path, filters, region, requests) for path in places.as_paths(paths)),
            strict=True,
        )
    notes = tuple(note for part in parts for note in part.notes)
    for name, key in events.wanted_columns(filters).items():
        if not any(key in keys for keys in used):
            files = " or ".join(map(str, places.as_paths(paths)))
            near = ", ".join([heading for headings in likely for heading in headings][:6])
            raise InputError(
                f"--{flag(name)} needs a {key} column, and there is none in {files}."
                + f" If it is among {near}, head it {_PLAIN_HEADINGS.get(key, key)}." * bool(near)
            )
    if not any(map(len, parts)):
        raise InputError(f"no target is left. {' '.join(notes)}")
    if len({"weight" in keys for keys in used}) > 1:
        notes += ("Some files give weights; each target in the others has weight 1.",)
    return replace(pooled(parts), notes=notes)


def pooled(parts: Sequence[Targets]) -> Targets:
    requests = [part.requests for part in parts if part.requests is not None]
    return Targets(
        places.distinct(name for part in parts for name in part.names),
        np.concatenate([part.lat_deg for part in parts]),
        np.concatenate([part.lon_deg for part in parts]),
        np.concatenate([part.weights for part in parts]),
        np.concatenate([part.times for part in parts]),
        tuple(track for part in parts for track in part.tracks),
        tuple(note for part in parts for note in part.notes),
        any(part.synthetic for part in parts),
        np.concatenate(requests) if len(requests) == len(parts) else None,
    )


def _read(
    path: Path, filters: TargetFilters, region: Region | None, requests: bool
) -> tuple[Targets, list[str], list[str]]:
    """One file's targets, the keys of the columns that went into them, and likely others."""
    filtered = list(events.wanted_columns(filters).values())
    table = open_events(path, filtered, requests, filters.skip_bad_rows)
    moving = has_tracks(table)
    targets, chosen = (_storms if moving else _points)(table, filters, region)
    clock = ["clock"] * (table.headings.get("clock") != table.headings.get("time"))
    used = ["lat", "lon", *coordinates.PARTS, "name", "time", *clock, "weight", *REQUESTS]
    used += ["track"] * moving + chosen.used
    dropped = "; ".join(chosen.dropped + places.skipped_rows(table))
    labels = places.synthetic_notes(table)
    notes = (
        f"{path.name}: {len(targets):,} of {len(chosen.keep):,} {'tracks' if moving else 'rows'} "
        f"used ({places.columns_used(table, used)})." + f" Dropped: {dropped}." * bool(dropped),
        *table.remarks,
        *zone_notes(table),
        *_cautions(table, chosen),
        *places.unused_notes(table, ["name", "time", "weight", *["wind"] * moving]),
        *(
            f"{path.name} has no {key} column, so it was not filtered by that."
            for key in dict.fromkeys(filtered)
            if key not in chosen.used
        ),
        *labels,
    )
    used = [key for key in used if key in table or key in chosen.used]
    likely = places.unused_columns(table, set(filtered) - set(used))
    return replace(targets, notes=notes, synthetic=bool(labels)), used, likely


def _points(
    table: Table, filters: TargetFilters, region: Region | None
) -> tuple[Targets, events.Selection]:
    if (filters.first_year or filters.last_year) and "time" in table and "year" not in table:
        times = event_times(table, optional=True)
    else:
        times = times_if_readable(table)
    by_wind = "wind" in events.wanted_columns(filters).values()
    winds = events.winds_kt(table) if by_wind else np.empty(0)
    chosen = events.select(table, filters, times, winds)
    weights = _weights(table, chosen)
    rows = np.flatnonzero(chosen.keep)
    kept = table.take(chosen.keep)  # a row that a filter drops may hold any position
    requests = _requests(kept)
    (lat_deg, lon_deg), good = places.positions(kept, table), kept.good
    if region:
        outside = good & ~region.contains(lat_deg, lon_deg)
        chosen.drop(np.isin(np.arange(len(table)), rows[outside]), f"outside {region.name}")
        good &= ~outside
    names = tuple(places.names_in(kept.take(good), ["name", "id"]))
    weights, times = weights[rows[good]], times[rows[good]]
    targets = Targets(names, lat_deg[good], lon_deg[good], weights, times, (None,) * len(names))
    return replace(targets, requests=requests[good]), chosen


def _storms(
    table: Table, filters: TargetFilters, region: Region | None
) -> tuple[Targets, events.Selection]:
    times, winds = event_times(table, optional=False), events.winds_kt(table)
    lat_deg, lon_deg = places.positions(table)
    table.reject(table.cells["track"] == "", "track", "is missing")
    fixes = fixes_by_storm(table, times, lat_deg, lon_deg, winds)
    first, peak = np.array([rows[0] for rows in fixes], dtype=int), _strongest(fixes, winds)
    heads = table.take(first)
    if "name" in table:
        heads.cells[events.PEAK_NAME] = table.cells["name"][peak]
    moves = np.full(len(fixes), any(len(rows) > 1 for rows in fixes))  # or it is a plain list
    if "stationary" in table:
        moves &= heads.cells["stationary"] == ""
    chosen = events.select(heads, filters, times[first], winds[peak])
    if region:
        inside = region.contains(lat_deg, lon_deg)
        chosen.drop(np.array([not inside[r].any() for r in fixes], bool), f"outside {region.name}")
        fixes = [_first_to_last(rows, inside[rows]) for rows in fixes]
        peak = _strongest(fixes, np.where(inside, winds, -1))
        if moves.any():
            table.remarks.append("Each track runs from its first fix in the region to its last.")
    weights = _weights(heads, chosen)
    if "name" in table:
        first_names = np.strings.upper(heads.cells["name"])
        for word in _BEFORE_NAMING:
            unnamed = np.strings.startswith(first_names, word)
            heads.cells["name"][unnamed] = heads.cells[events.PEAK_NAME][unnamed]
    names = tuple(places.names_in(heads, ["name", "track"]))
    tracks = tuple(
        Track(times[rows], lat_deg[rows], lon_deg[rows], winds[rows]) if moving else None
        for rows, moving in zip(fixes, moves, strict=True)
    )
    targets = Targets(names, lat_deg[peak], lon_deg[peak], weights, times[peak], tracks)
    targets = replace(targets, requests=_requests(heads))
    return targets.take(np.flatnonzero(chosen.keep & heads.good)), chosen


def _strongest(fixes: list[np.ndarray], winds: np.ndarray) -> np.ndarray:
    return np.array([rows[np.nan_to_num(winds[rows]).argmax()] for rows in fixes], dtype=int)


def _first_to_last(rows: np.ndarray, inside: np.ndarray) -> np.ndarray:
    return rows[inside.argmax() : len(rows) - inside[::-1].argmax()]


def _weights(table: Table, chosen: events.Selection) -> np.ndarray:
    weights = np.ones(len(table))
    if "weight" in table:
        weights[chosen.keep] = table.take(chosen.keep).numbers("weight", low=0, high=1e30)
        chosen.drop(weights == 0, "with weight 0")
    return weights


def _requests(table: Table) -> np.ndarray:
    priority = table.numbers("priority", low=1, high=1e9, blank=np.nan)
    duration_s = table.numbers("duration", low=0.001, blank=np.nan, units=_SECONDS)
    return np.column_stack([priority, duration_s])


def _cautions(table: Table, chosen: events.Selection) -> list[str]:
    """What a newcomer to a catalogue would not expect."""
    cautions = []
    if {"acq_date", "acq_time"} <= {heading.lower() for heading in table.all_headings}:
        cautions.append("Each row of a FIRMS file is one hot pixel, so a large fire counts often.")
    typed = "type" in table and not has_tracks(table)
    if typed and (burns := np.count_nonzero(np.isin(table.cells["type"][chosen.keep], _BURNS))):
        wild = "WF" if "RX" in table.cells["type"] else "Wildfire"
        cautions.append(f"{burns:,} targets are prescribed burns; --event-type {wild} drops them.")
    if "time" not in table:
        if _repeats(table, "track") or (_repeats(table, "name") and may_be_storms(table)):
            cautions.append(
                "Rows look like fixes on tracks, but no time was found, so each is a target of its "
                "own. Head the column of times time."
            )
    elif _repeats(table, "name") and not has_tracks(table):
        cautions.append("Names repeat. If rows are fixes on tracks, head that column track_id.")
    return cautions


def _repeats(table: Table, key: str) -> bool:
    labels = list(filter(None, table.cells[key][:300].tolist())) if key in table else []
    return 3 * len(set(labels)) <= len(labels) > 0
