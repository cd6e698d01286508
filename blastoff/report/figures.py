"""The look that all plots share."""

import io
import warnings
from typing import Any

from blastoff.report.page import Plot

# Okabe and Ito's palette, which readers with colour blindness can tell apart.
BLUE, ORANGE, GREEN, PINK, SKY, AMBER = COLOURS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#e69f00",
)
GREY = "#7b8794"
WIDTH_IN = 9.0


def to_png(plot: Plot) -> bytes:
    import matplotlib
    from cycler import cycler
    from matplotlib.figure import Figure

    style: dict[Any, Any] = {
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.titlesize": 10,
        "axes.formatter.useoffset": False,
        "grid.color": "#e4e7eb",
        "font.size": 9.5,
        "legend.frameon": False,
        "text.parse_math": False,  # a name with dollar signs stays a name
    }
    image = io.BytesIO()
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(WIDTH_IN, plot.height_in), layout="constrained")
        plot.draw(figure)
        _plain_log_ticks(figure)
        figure.savefig(image, format="png", dpi=150, metadata={"Software": None})
    return image.getvalue()


def _plain_log_ticks(figure: Any) -> None:
    """Matplotlib writes log ticks as mathematics, which the style has switched off."""
    from matplotlib.ticker import FuncFormatter, LogFormatter

    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), LogFormatter):
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
                axis.set_minor_formatter(LogFormatter())
