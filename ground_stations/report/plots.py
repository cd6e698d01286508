"""The pictures in the reports. Each function fills an empty figure."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from blastoff.astro.constants import DAY_S
from blastoff.astro.visibility.access import Windows
from blastoff.formats.catalogues.sites import Sites
from blastoff.formats.catalogues.targets import Targets
from blastoff.report import maps
from blastoff.report.figures import BLUE, GREEN, GREY, ORANGE
from ground_stations.recourse.evaluation import BufferHistory
from ground_stations.siting.records import Outcome

MOST_CHART_ROWS = 40
_MOST_LABELS = 15
_MOST_TRACKS = 400


def _places(
    figure: Any, places: Sites | Targets, colours: np.ndarray, label: str, extent: maps.Extent
) -> Any:
    axes = figure.subplots()
    maps.draw_map(axes, extent)
    for track in list(filter(None, getattr(places, "tracks", ())))[:_MOST_TRACKS]:
        axes.plot(
            *maps.track_xy(track.lat_deg, track.lon_deg, extent),
            color=GREY,
            lw=0.4,
            alpha=0.4,
            zorder=0.5,
        )
    if not np.isnan(places.lat_deg).any():
        size = float(np.clip(4000 / len(places), 4, 30))
        x = maps.on_map(places.lon_deg, extent)
        dots = axes.scatter(x, places.lat_deg, size, colours, cmap="viridis", linewidths=0)
        figure.colorbar(dots, label=label + " (synthetic)" * places.synthetic, shrink=0.7)
    return axes


def _label(axes: Any, points: list[tuple[str, float, float]]) -> None:
    """Put each name at the first of some places that is clear of markers and earlier names."""
    from matplotlib.transforms import Bbox

    axes.autoscale_view()
    axes.apply_aspect()
    points = [point for point in points if point[0]][:_MOST_LABELS]
    centres = [axes.transData.transform(point[1:]) for point in points]
    taken = [Bbox([centre - 6, centre + 6]) for centre in centres]
    box = {"facecolor": "white", "alpha": 0.75, "edgecolor": "none", "pad": 1}
    for name, x, y in points:
        text = axes.annotate(
            name[:30], (x, y), (0, 0), textcoords="offset points", bbox=box, va="center"
        )
        for rise, side in itertools.product((-10, 10, -21, 21), ("left", "right")):
            text.set(position=(7 if side == "left" else -7, rise), ha=side)
            if not text.get_window_extent().count_overlaps(taken):
                break
        taken.append(text.get_window_extent())


def time_in_view(figure: Any, sites: Sites | Targets, seen_s: np.ndarray) -> None:
    extent = maps.extent_of(sites.lat_deg, sites.lon_deg)
    _places(figure, sites, seen_s / 60, "Minutes, summed over satellites", extent)


def network_map(
    figure: Any, sites: Sites, chosen: np.ndarray, targets: Targets, download: np.ndarray
) -> None:
    lat_deg, lon_deg = (
        np.append(sites.lat_deg, targets.lat_deg),
        np.append(sites.lon_deg, targets.lon_deg),
    )
    extent = maps.extent_of(lat_deg[~np.isnan(lat_deg)], lon_deg[~np.isnan(lon_deg)])
    axes = _places(figure, targets, download, "Download for each disaster", extent)
    x, y = maps.on_map(sites.lon_deg, extent), sites.lat_deg
    for mask, label, marker, size, colour in (
        (~chosen, "Candidate", "^", 26, "white"),
        (sites.existing, "Existing", "s", 50, BLUE),
        (chosen & ~sites.existing, "Chosen", "*", 210, ORANGE),
    ):
        if mask.any():
            axes.scatter(
                x[mask], y[mask], size, colour, marker=marker, ec="#323f4b", lw=0.7, label=label
            )
    _label(axes, [(sites.names[k], x[k], y[k]) for k in np.flatnonzero(chosen)])
    figure.legend(loc="outside lower center", ncols=3)


def window_chart(figure: Any, found: Windows, names: Sequence[str], days: float) -> None:
    axes, shown = figure.subplots(), found.take(np.flatnonzero(found.site < MOST_CHART_ROWS))
    axes.hlines(shown.site, shown.start_s / 3600, shown.end_s / 3600, BLUE, lw=6)
    rows = [name[:30] for name in names[:MOST_CHART_ROWS]]
    axes.set_yticks(range(len(rows)), rows, fontsize=8)
    axes.set(xlabel="Hours from the start", xlim=(0, 24 * days), ylim=(len(rows) - 0.5, -0.5))


def build_curve(
    figure: Any, curve: list[tuple[str, float]], existing: int, outcome: Outcome, label: str
) -> None:
    axes, skip = figure.subplots(), int(not existing and len(curve) > 2)  # the zero hides the rest
    counts, values = existing + np.arange(len(curve))[skip:], [value for _, value in curve[skip:]]
    fills = [BLUE if count <= len(outcome.stations) else "white" for count in counts]
    axes.plot(counts, values, color=BLUE)
    axes.scatter(counts, values, 45, fills, ec=BLUE, zorder=3)
    axes.axhline(outcome.ceiling, color=GREY, ls="--", label="With all stations")
    axes.margins(0.12, 0.15)
    _label(
        axes,
        [(name, count, value) for count, (name, value) in zip(counts, curve[skip:], strict=True)],
    )
    _count_axes(axes, "Open stations", label)


def sweep_curves(figure: Any, outcomes: list[Outcome], label: str) -> None:
    axes = figure.subplots()
    for buffer in dict.fromkeys(outcome.buffer for outcome in outcomes):
        cases = [outcome for outcome in outcomes if outcome.buffer == buffer]
        points = [case.build for case in cases], [case.objective for case in cases]
        (line,) = axes.plot(*points, "o-", label=f"Buffer {buffer:g}")
        axes.axhline(cases[0].ceiling, color=line.get_color(), ls="--", lw=0.8)
    _count_axes(axes, "New stations allowed", label)


def _count_axes(axes: Any, x_label: str, y_label: str) -> None:
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.legend(loc="lower right")


def buffer_timeline(figure: Any, history: BufferHistory, buffer: float) -> None:
    top, bottom = figure.subplots(2, sharex=True)
    days = np.append(0, history.end_s) / DAY_S
    in_view, collected, sent = (
        np.append(0, x.cumsum()) for x in (history.in_view, history.collected, history.sent)
    )
    top.fill_between(days, collected - sent, color=BLUE, lw=0.8)
    if buffer <= 5 * (collected - sent).max():
        top.axhline(buffer, color=ORANGE, ls="--", lw=1, label="Capacity")
    top.set(ylabel="In the buffer")
    for total, name, colour in (
        (in_view, "In view", GREY),
        (collected, "Collected", BLUE),
        (sent, "Sent", GREEN),
    ):
        bottom.plot(days, total, color=colour, label=name, lw=1.2)
    bottom.set(xlabel="Days from the start", ylabel="Total", xlim=(0, days[-1]))
    figure.legend(loc="outside upper center", ncols=4)
