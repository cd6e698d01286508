"""A plot as a matplotlib figure, with no pyplot state. Slow to import, so import it late."""

import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogFormatter

from blastoff.report.figures import COLOURS, WIDTH_IN, is_too_wide
from blastoff.report.fonts import add_fallbacks
from blastoff.report.page import Plot

_DPI = 150
_TITLE_IN, _LINE_IN, _MARGIN_IN = 0.26, 0.17, 0.1
_MOST_LETTERS = 140  # in a line of a caption
_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "grid.color": "#e4e7eb",
    "font.size": 9.5,
    "legend.frameon": False,
    "text.parse_math": False,  # a name with dollar signs stays a name
    "text.usetex": False,
}


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


class _Layout(ConstrainedLayoutEngine):
    """Finds the margins as if maps could stretch.

    Matplotlib counts the room beside a map of fixed shape as margin, and then lets the map grow
    into it, which pushes its labels off the figure.
    """

    def execute(self, fig: Figure) -> Any:
        aspects = {axes: axes.get_aspect() for axes in fig.axes}
        for axes in aspects:
            axes.set_aspect("auto")
        try:
            return super().execute(fig)
        finally:
            for axes, aspect in aspects.items():
                axes.set_aspect(aspect)


class ReportFigure(Figure):
    """Keeps its style when it is drawn later, and shows in a notebook without pyplot."""

    missing_letters = ""  # those that no installed font has

    def draw(self, renderer: Any) -> None:
        with _styled():  # ticks are made as late as this
            super().draw(renderer)

    def image(self) -> tuple[str, bytes]:
        """A media type and its data: PNG, or SVG if only the browser may have the fonts."""
        if not self.missing_letters:
            return "image/png", self._repr_png_()
        for axes in self.axes:
            for collection in axes.collections:
                collection.set_rasterized(True)  # coastlines would take megabytes
        with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "blastoff"}):
            return "image/svg+xml", self._saved("svg", {"Date": None, "Creator": None})

    def _repr_png_(self) -> bytes:
        return self._saved("png", {"Software": None})

    def _repr_svg_(self) -> str | None:
        return self.image()[1].decode() if self.missing_letters else None

    def _saved(self, kind: str, metadata: dict[str, None]) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format=kind, dpi=_DPI, metadata=metadata)
        return stream.getvalue()


def to_figure(plot: Plot, headed: bool = False) -> ReportFigure:
    """If `headed`, the figure holds its title and caption, to be understood away from its page."""
    with _styled():
        figure = ReportFigure(figsize=(WIDTH_IN, plot.height_in), layout=_Layout())
        FigureCanvasAgg(figure)
        if headed:
            _add_heading(figure, plot)
        plot.draw(figure)
        _plain_log_ticks(figure)
        figure.missing_letters = add_fallbacks(figure)
    return figure


def _add_heading(figure: Figure, plot: Plot) -> None:
    """The figure grows by the lines that it takes."""
    title = figure.suptitle(plot.title, size=13, weight="bold", in_layout=False)
    caption = figure.text(0.5, 0, plot.caption, ha="center", va="top", size=9, alpha=0.75)
    title_in = _MARGIN_IN + _TITLE_IN * _wrap(title)
    height_in = plot.height_in + title_in + _LINE_IN * _wrap(caption)
    title.set_y(1 - _MARGIN_IN / height_in)
    caption.set_y(1 - title_in / height_in)
    figure.set_figheight(height_in)
    figure.set_layout_engine(_Layout(rect=(0, 0, 1, plot.height_in / height_in)))


def _wrap(text: Text) -> int:
    """Break a text until it fits, and count its lines. Letters differ too much to count them."""
    words = text.get_text()
    for letters in range(min(len(words), _MOST_LETTERS), 0, -5):
        text.set_text(textwrap.fill(words, letters))
        if not is_too_wide(text):
            break
    return len(text.get_text().splitlines())


def _plain_log_ticks(figure: Figure) -> None:
    """Matplotlib writes log ticks as mathematics, which the style has switched off."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), LogFormatter):
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
                axis.set_minor_formatter(LogFormatter())
