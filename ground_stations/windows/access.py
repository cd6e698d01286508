"""`ground-stations access`: the windows between orbits and fixed or moving sites."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from blastoff.astro.constants import DAY_S
from blastoff.astro.visibility.access import Ground, Limits, Windows, find_windows
from blastoff.core.errors import InputError
from blastoff.core.keywords import study_keywords
from blastoff.core.stored import iso_utc
from blastoff.formats.catalogues import events
from blastoff.formats.catalogues.sites import Sites, read_sites
from blastoff.formats.catalogues.targets import Targets, read_targets
from blastoff.report.page import Page, Plot, Table
from blastoff.report.result import Result
from ground_stations.report import plots
from ground_stations.studies import AccessStudy
from ground_stations.windows import views

if TYPE_CHECKING:
    import pandas as pd

MOST_SATELLITE_SITE_DAYS = 500_000
_KEYS = ("satellite", "site", "start_utc", "end_utc", "duration_s", "max_elevation_deg")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class AccessResult(Result):
    """`windows` lists each window as in the JSON, in order of start."""

    command = "ground-stations access"
    study: AccessStudy
    start: datetime
    _satellites: tuple[str, ...]
    _sites: Sites | Targets
    _found: Windows

    @cached_property
    def windows(self) -> list[dict[str, Any]]:
        found = self._found.take(np.argsort(self._found.start_s, kind="stable"))
        edges_ms = np.round(1000 * np.array([found.start_s, found.end_s])).astype("timedelta64[ms]")
        edges = np.datetime64(self.start.replace(tzinfo=None), "ms") + edges_ms
        columns = (
            [self._satellites[k] for k in found.satellite],
            [self._sites.names[k] for k in found.site],
            *np.datetime_as_string(edges, timezone="UTC").tolist(),
            ((edges[1] - edges[0]) / np.timedelta64(1, "s")).tolist(),
            found.max_elevation_deg.round(4).tolist(),
        )
        return [dict(zip(_KEYS, row, strict=True)) for row in zip(*columns, strict=True)]

    def __repr__(self) -> str:
        return f"<AccessResult: {len(self._found):,} windows from {iso_utc(self.start)}>"

    def _payload(self) -> dict[str, Any]:
        return {
            "start_utc": self.start,
            "windows": self.windows,
            "synthetic": self._sites.synthetic,
            "notes": self._sites.notes,
        }

    def _tables(self) -> "dict[str, pd.DataFrame]":
        import pandas as pd

        frame = pd.DataFrame(self.windows, columns=_KEYS)
        return {"windows": frame.assign(synthetic="yes") if self._sites.synthetic else frame}

    def _page(self) -> Page:
        found, sites = self._found, self._sites
        seen_s = np.bincount(found.site, found.end_s - found.start_s, len(sites))
        facts = [
            ("Windows", f"{len(found):,}"),
            ("Satellites", f"{len(self._satellites):,}"),
            ("Sites seen", f"{np.count_nonzero(seen_s):,} of {len(sites):,}"),
            ("Period", f"{self.study.days:g} d from {iso_utc(self.start)}"),
        ]
        columns = ["Satellite", "Site", "Start (UTC)", "End (UTC)", "Duration (s)", "Peak (deg)"]
        rows = [
            (*names, start[:19], end[:19], f"{length_s:.1f}", f"{peak_deg:.1f}")
            for *names, start, end, length_s, peak_deg in map(dict.values, self.windows)
        ]
        sections: list[Plot | Table] = [
            Plot("Time in view", lambda figure: plots.time_in_view(figure, sites, seen_s), "", 4.6),
            Plot(
                "Windows by site",
                lambda figure: plots.window_chart(figure, found, sites.names, self.study.days),
                f"The first {plots.MOST_CHART_ROWS} sites." * (len(sites) > plots.MOST_CHART_ROWS),
                1.2 + 0.17 * min(len(sites), plots.MOST_CHART_ROWS),
            ),
            Table("Windows", columns, rows),
        ]
        return Page("Access windows", facts, sections, sites.notes)


@study_keywords
def access(study: AccessStudy | Path | str | None = None, /, **options: Any) -> AccessResult:
    """Find every window between the study's satellites and sites."""
    study = AccessStudy.of(study, **options)
    orbits, start = views.read_fleet(study, study.start)
    sites, ground, mask_deg = _read_places(study, start)
    views.check_work(
        len(orbits), len(sites), study.days, MOST_SATELLITE_SITE_DAYS, "list fewer sites"
    )
    limits = Limits.of(study, mask_deg)
    found = find_windows(orbits, start, study.days * DAY_S, ground, limits, study.workers)
    names = tuple(orbit.name for orbit in orbits)
    return AccessResult(
        study=study, status="complete", start=start, _satellites=names, _sites=sites, _found=found
    )


def _read_places(study: AccessStudy, start: datetime) -> tuple[Sites | Targets, Ground, Any]:
    """Sites are read as disasters if a filter is set or a file calls for it."""
    paths = study.sites or (views.CANDIDATES,)
    if not (events.wanted_columns(study) or any(map(events.needs_event_reader, paths))):
        sites = read_sites(paths, skip_bad_rows=study.skip_bad_rows)
        masks_deg = views.or_default(sites.min_elevation_deg, study.min_elevation)
        return sites, views.site_ground(sites), masks_deg
    targets = read_targets(paths, study)
    ground = views.target_ground(targets, start if study.track_times == "actual" else None)
    if not ((ground.legs[:, 0] < study.days * DAY_S) & (ground.legs[:, 1] > 0)).any():
        raise InputError(
            f"no track is under way in the {study.days:g} days from {iso_utc(start)}. Set --start "
            "to a storm's dates, or replay the storms with --track-times from-start."
        )
    return targets, ground, study.min_elevation
