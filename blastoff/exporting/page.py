"""What an export shows of the files that it wrote."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from blastoff.astro.constants import EARTH_RADIUS_KM
from blastoff.exporting.contents import MapSummary
from blastoff.formats.maps.features import LAT, LON, Feature
from blastoff.report.figures import BLUE, add_legend, label_points
from blastoff.report.maps import draw_map, extent_of, on_map, track_xy
from blastoff.report.page import Page, Plot, Table
from blastoff.report.wording import counted, fuel, number, sentences, shortened

_Record = dict[str, Any]

_MOST_BARS = 30
_TRACKS = "ground track", "target track", "platform track"  # cut in pieces, so not counted
_HEADINGS = {
    "name": "Satellite",
    "semi_major_axis_km": "Mean radius (km)",
    "inclination_deg": "Inclination (deg)",
    "raan_deg": "Node (deg)",
    "mean_anomaly_deg": "Phase (deg)",
    "burns": "Burns",
    "total_dv_m_s": "Delta-v (m/s)",
}


def orbits_page(records: list[_Record], files: list[Path], tle_error_km: float | None) -> Page:
    first, flown = records[0], "burns" in records[0]
    facts = [("Wrote", str(files[0])), ("Epoch", first["epoch_utc"]), ("Gravity", first["gravity"])]
    if tle_error_km is not None:
        facts.append(("SGP4's largest error over a day", f"{tle_error_km:.2f} km"))
    keys = [key for key in _HEADINGS if key in first]
    rows = [[record[key] for key in keys] for record in records]
    table = Table("Satellites" if flown else "Mean elements", [_HEADINGS[k] for k in keys], rows)
    note = (
        "The standard allows one object in a message. For tools that insist, each satellite "
        f"is also in a file of its own, such as {files[-1].name}."
    )
    answer = sentences(
        f"Wrote the orbit{'s' * (len(records) > 1)} of {counted(len(records), 'satellite')} to "
        f"{files[0]}.",
        _burns(records) if flown else _altitudes(records),
    )
    plot = _fuel_plot(records) if flown else _slot_plot(records)
    title = "Flown orbits" if flown else "Constellation"
    return Page(title, answer, facts, [table, plot], [note] * (len(files) > 1))


def map_page(summary: MapSummary, features: Sequence[Feature], path: Path) -> Page:
    hours = f"{number(24 * summary.days, 4)} h"
    counts = [counted(n, kind) for kind, n in summary.features.items() if kind not in _TRACKS]
    facts = [("Wrote", str(path)), ("Start", summary.start_utc), ("Span", hours)]
    caption = "Some inputs are synthetic." * summary.synthetic
    plot = Plot(summary.title, partial(_draw_features, features), caption, 4.8, name="map")
    answer = f"Wrote a map of {hours} to {path}. It has {', '.join(counts)}."
    return Page(f"Map: {summary.title}", answer, facts, [plot], summary.notes)


def _burns(records: list[_Record]) -> str:
    if not (burns := sum(record["burns"] for record in records)):
        return "The plan has no burn."
    dv_m_s = sum(record["total_dv_m_s"] for record in records)
    return f"The plan has {counted(burns, 'burn')}, of {fuel(dv_m_s)} in all."


def _altitudes(records: list[_Record]) -> str:
    heights_km = [record["semi_major_axis_km"] - EARTH_RADIUS_KM for record in records]
    ends = dict.fromkeys(f"{height:,.0f}" for height in (min(heights_km), max(heights_km)))
    return f"The mean altitude is {' to '.join(ends)} km."


def _slot_plot(records: list[_Record]) -> Plot:
    def draw(figure: Any) -> None:
        slots = [
            (r["name"], r["raan_deg"] % 360, (r["arg_perigee_deg"] + r["mean_anomaly_deg"]) % 360)
            for r in records
        ]
        axes, ticks = figure.subplots(), range(0, 361, 90)
        axes.plot(*np.transpose([slot[1:] for slot in slots]), "o", color=BLUE)
        axes.set(xticks=ticks, yticks=ticks, xlim=(-15, 375), ylim=(-30, 390))
        axes.set(xlabel="Plane's ascending node (deg)", ylabel="Angle past the node (deg)")
        label_points(axes, slots)

    return Plot("Where each satellite starts", draw, name="slots")


def _fuel_plot(records: list[_Record]) -> Plot:
    shown = sorted(records, key=lambda record: -record["total_dv_m_s"])[:_MOST_BARS]

    def draw(figure: Any) -> None:
        axes, rows = figure.subplots(), range(len(shown))
        axes.barh(rows, [record["total_dv_m_s"] for record in shown], color=BLUE)
        axes.set_yticks(rows, [shortened(record["name"], 30) for record in shown])
        axes.set(xlabel="Delta-v (m/s)", xlim=(0, None))
        axes.invert_yaxis()

    caption = f"The {len(shown)} that spend most." * (len(shown) < len(records))
    return Plot("Delta-v of each satellite", draw, caption, 1.2 + 0.22 * len(shown), name="fuel")


def _draw_features(features: Sequence[Feature], figure: Any) -> None:
    """The lines and the fixed points. A moving point repeats its own track."""
    from matplotlib.collections import LineCollection

    every = np.concatenate([feature.rows for feature in features])
    axes, extent = figure.subplots(), extent_of(every[:, LAT], every[:, LON])
    draw_map(axes, extent)
    layers: dict[tuple[str, str], list[Feature]] = {}
    for feature in features:
        layers.setdefault((feature.kind, feature.shape), []).append(feature)
    for (kind, shape), layer in layers.items():
        colours, label = [feature.colour for feature in layer], kind.capitalize()
        if shape == "line":
            paths = [np.transpose(track_xy(f.rows[:, LAT], f.rows[:, LON], extent)) for f in layer]
            width = 0.5 * layer[0].width
            axes.add_collection(LineCollection(paths, colors=colours, lw=width, label=label))
        elif shape == "point":
            lat_deg, lon_deg = np.transpose([feature.rows[0, [LAT, LON]] for feature in layer])
            x = on_map(lon_deg, extent)
            axes.scatter(x, lat_deg, 18, colours, ec="#323f4b", lw=0.4, zorder=3, label=label)
    add_legend(figure)
