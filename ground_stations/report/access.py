"""The page of access windows."""

import numpy as np

from blastoff.core.stored import iso_utc
from blastoff.report.page import Page, Plot, Table
from ground_stations.report import plots
from ground_stations.windows.records import AccessRecord


def access_page(record: AccessRecord) -> Page:
    found, sites = record._found, record._sites
    seen_s = np.bincount(found.site, found.end_s - found.start_s, len(sites))
    facts = [
        ("Windows", f"{len(found):,}"),
        ("Satellites", f"{len(record._satellites):,}"),
        ("Sites seen", f"{np.count_nonzero(seen_s):,} of {len(sites):,}"),
        ("Period", f"{record.study.days:g} d from {iso_utc(record.start)}"),
    ]
    columns = ["Satellite", "Site", "Start (UTC)", "End (UTC)", "Duration (s)", "Peak (deg)"]
    rows = [
        (*names, start[:19], end[:19], f"{length_s:.1f}", f"{peak_deg:.1f}")
        for *names, start, end, length_s, peak_deg in map(dict.values, record.windows)
    ]
    sections: list[Plot | Table] = [
        Plot("Time in view", lambda figure: plots.time_in_view(figure, sites, seen_s), "", 4.6),
        Plot(
            "Windows by site",
            lambda figure: plots.window_chart(figure, found, sites.names, record.study.days),
            f"The first {plots.MOST_CHART_ROWS} sites." * (len(sites) > plots.MOST_CHART_ROWS),
            1.2 + 0.17 * min(len(sites), plots.MOST_CHART_ROWS),
        ),
        Table("Windows", columns, rows),
    ]
    return Page("Access windows", facts, sections, sites.notes)
