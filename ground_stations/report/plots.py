"""The pictures in the reports. Each function fills an empty figure."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from blastoff.astro.constants import DAY_S
from blastoff.astro.visibility.access import Windows
from blastoff.formats.catalogues.sites import Sites
from blastoff.formats.catalogues.targets import Targets
from blastoff.report import maps
from blastoff.report.figures import BLUE, GREEN, GREY, ORANGE, add_legend, label_points
from blastoff.report.wording import number, shortened
from ground_stations.recourse.evaluation import BufferHistory
from ground_stations.report.summary import DATA_UNIT
from ground_stations.siting.records import Outcome

MOST_CHART_ROWS = 40
_MOST_TRACKS = 400


class Shading(NamedTuple):
    """What the colour of each place on a map stands for."""

    values: np.ndarray
    label: str
    limits: tuple[float | None, float | None] = None, None


def _places(figure: Any, places: Sites | Targets, shading: Shading, extent: maps.Extent) -> Any:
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
        dots = axes.scatter(x, places.lat_deg, size, shading.values, cmap="viridis", linewidths=0)
        dots.set_clim(*shading.limits)
        figure.colorbar(
            dots, label=shading.label + "\n(synthetic places)" * places.synthetic, shrink=0.7
        )
    return axes


def time_in_view(figure: Any, sites: Sites | Targets, seen_s: np.ndarray) -> None:
    extent = maps.extent_of(sites.lat_deg, sites.lon_deg)
    _places(figure, sites, Shading(seen_s / 60, "Time in view, all satellites (min)"), extent)


def network_map(
    figure: Any, sites: Sites, chosen: np.ndarray, targets: Targets, shading: Shading
) -> None:
    lat_deg, lon_deg = (
        np.append(sites.lat_deg, targets.lat_deg),
        np.append(sites.lon_deg, targets.lon_deg),
    )
    extent = maps.extent_of(lat_deg[~np.isnan(lat_deg)], lon_deg[~np.isnan(lon_deg)])
    axes = _places(figure, targets, shading, extent)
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
    if not np.isnan(targets.lat_deg).any():
        axes.scatter([], [], 20, GREY, label="Disaster")
    add_legend(figure)
    label_points(axes, [(sites.names[k], x[k], y[k]) for k in np.flatnonzero(chosen)])


def window_chart(figure: Any, found: Windows, names: Sequence[str], days: float) -> None:
    axes, shown = figure.subplots(), found.take(np.flatnonzero(found.site < MOST_CHART_ROWS))
    axes.hlines(shown.site, shown.start_s / 3600, shown.end_s / 3600, BLUE, lw=6)
    rows = [shortened(name, 30) for name in names[:MOST_CHART_ROWS]]
    axes.set_yticks(range(len(rows)), rows, fontsize=8)
    axes.set(xlabel="Hours from the start", xlim=(0, 24 * days), ylim=(len(rows) - 0.5, -0.5))


def build_curve(
    figure: Any,
    curve: list[tuple[str, float]],
    existing: int,
    outcome: Outcome,
    label: str,
    scale: float,
) -> None:
    axes, skip = figure.subplots(), int(not existing and len(curve) > 2)  # the zero hides the rest
    counts = existing + np.arange(len(curve))[skip:]
    names, values = [name for name, _ in curve[skip:]], [scale * value for _, value in curve[skip:]]
    fills = [BLUE if count <= len(outcome.stations) else "white" for count in counts]
    axes.plot(counts, values, color=BLUE)
    axes.scatter(counts, values, 45, fills, ec=BLUE, zorder=3)
    axes.axhline(scale * outcome.ceiling, color=GREY, ls="--", label="With all stations")
    axes.margins(0.12, 0.15)
    _count_axes(axes, "Open stations", label)
    label_points(axes, list(zip(names, counts, values, strict=True)))


def sweep_curves(figure: Any, outcomes: list[Outcome], label: str, scale: float) -> None:
    axes = figure.subplots()
    for k, buffer in enumerate(dict.fromkeys(outcome.buffer for outcome in outcomes)):
        cases = [outcome for outcome in outcomes if outcome.buffer == buffer]
        points = [case.build for case in cases], [scale * case.objective for case in cases]
        size = max(11 - 3 * k, 3)  # so that curves which coincide all show
        (line,) = axes.plot(*points, "o-", ms=size, label=f"Buffer of {number(buffer, 6)}")
        axes.axhline(scale * cases[0].ceiling, color=line.get_color(), ls="--", lw=0.8)
    _count_axes(axes, "New stations allowed", label)


def _count_axes(axes: Any, x_label: str, y_label: str) -> None:
    axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    axes.set(xlabel=x_label, ylabel=y_label)
    add_legend(axes.figure)


def buffer_timeline(figure: Any, history: BufferHistory, buffer: float) -> None:
    top, bottom = figure.subplots(2, sharex=True)
    days = np.append(0, history.end_s) / DAY_S
    in_view, collected, sent = (
        np.append(0, x.cumsum()) for x in (history.in_view, history.collected, history.sent)
    )
    top.fill_between(days, collected - sent, color=BLUE, lw=0.8)
    if buffer <= 5 * (collected - sent).max():
        top.axhline(buffer, color=ORANGE, ls="--", lw=1, label="Capacity")
    top.set(ylabel=f"In the buffer\n({DATA_UNIT})")
    for total, name, colour in (
        (in_view, "In view", GREY),
        (collected, "Collected", BLUE),
        (sent, "Sent", GREEN),
    ):
        bottom.plot(days, total, color=colour, label=name, lw=1.2)
    bottom.set(xlabel="Days from the start", ylabel=f"Total\n({DATA_UNIT})", xlim=(0, days[-1]))
    add_legend(figure)
