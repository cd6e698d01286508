"""The look that all plots share."""

import itertools
from collections.abc import Sequence
from typing import Any

from blastoff.report.fonts import add_fallbacks
from blastoff.report.wording import shortened

# Okabe and Ito's palette, which readers with colour blindness can tell apart.
BLUE, ORANGE, GREEN, _, SKY, _ = COLOURS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#e69f00",
)
GREY = "#7b8794"
WIDTH_IN = 9.0
_MOST_LABELS = 15
_LABEL_WIDTH = 28
_LEAST_DOT = 25
_WIDEST = 0.94  # of the figure, since letters are a little wider at some resolutions


def add_legend(figure: Any, columns: int = 4) -> None:
    """One legend for all the panels. It goes below them, where it can cover nothing."""
    handles: dict[str, Any] = {}
    for axes in figure.axes:
        found, labels = axes.get_legend_handles_labels()
        handles |= dict(zip(labels, found, strict=True))
    for count in range(min(columns, len(handles)), 0, -1):
        legend = figure.legend(handles.values(), handles, loc="outside lower center", ncols=count)
        for handle in legend.legend_handles:
            if hasattr(handle, "set_sizes"):  # a crowded map's dots are too small to tell apart
                handle.set_sizes(handle.get_sizes().clip(min=_LEAST_DOT))
        if count == 1 or not is_too_wide(legend):
            return
        legend.remove()


def is_too_wide(artist: Any) -> bool:
    add_fallbacks(artist)  # they change its width
    return bool(artist.get_window_extent().width > _WIDEST * artist.figure.bbox.width)


def label_points(axes: Any, points: Sequence[tuple[str, float, float]]) -> None:
    """Put each name inside the axes, clear of the points and of earlier names if it can be.

    Call it last, since it lays the figure out to see where there is room.
    """
    from matplotlib.transforms import Bbox

    points = [point for point in points if point[0]][:_MOST_LABELS]
    if not points:
        return
    lay_out(axes)
    centres = [axes.transData.transform(point[1:]) for point in points]
    taken = [Bbox([centre - 6, centre + 6]) for centre in centres]
    box = {"facecolor": "white", "alpha": 0.75, "edgecolor": "none", "pad": 1}
    for name, *point in points:
        label = shortened(name, _LABEL_WIDTH)
        text = axes.annotate(label, point, (0, 0), textcoords="offset points", bbox=box)
        text.set(va="center", in_layout=False)  # else it squeezes the axes' own labels out
        add_fallbacks(text)
        places = [
            {"position": (7 if side == "left" else -7, rise), "ha": side}
            for rise, side in itertools.product((-10, 10, -21, 21), ("left", "right"))
        ]
        text.set(**min(places, key=lambda place: _crowding(text, place, taken)))
        taken.append(text.get_window_extent())


def lay_out(axes: Any) -> None:
    """Put the axes where they will be drawn, so that their texts can be measured."""
    axes.figure.get_layout_engine().execute(axes.figure)
    axes.apply_aspect()


def _crowding(text: Any, place: dict[str, Any], taken: list[Any]) -> tuple[bool, int]:
    text.set(**place)
    extent = text.get_window_extent()
    inside = all(text.axes.bbox.contains(*corner) for corner in extent.get_points())
    return not inside, extent.count_overlaps(taken)
