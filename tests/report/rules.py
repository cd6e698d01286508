"""What must hold of every result's summary, report and figures."""

import contextlib
import io
import re

from matplotlib.figure import Figure

from blastoff.report.columns import cells_of
from blastoff.report.page import Table

RAW_KEY = re.compile(r"[a-z]_[a-z]|min of period")


def check_presentation(result):
    page = result._page()
    assert re.fullmatch(r"[A-Z].*\.", page.answer) and not re.search(r"\bnan\b|None", page.answer)
    if hasattr(result, "show"):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            result.show()
        assert printed.getvalue().splitlines()[0] == page.answer == result._answer()
    tables = [part for part in page.sections if isinstance(part, Table)]
    figures = [result.plot(name) for name in page.plots]
    assert figures and all(isinstance(figure, Figure) for figure in figures)
    assert len(figures) + len(tables) == len(page.sections), "two plots share a name"
    assert len({table.title for table in tables}) == len(tables)
    assert not [axes for figure in figures for axes in figure.axes if axes.get_legend()]
    assert [text for figure in figures for text in clipped(figure)] == []
    words = [
        page.answer,
        *(text for fact in page.facts for text in fact),
        *(heading for table in tables for heading in (table.title, *table.columns)),
        *(text for figure in figures for text in _labels(figure)),
    ]
    assert [text for text in words if RAW_KEY.search(text)] == []
    for table in tables:
        cells = cells_of(table, 300)
        for column in zip(*cells.rows, strict=True):
            numbers = [text for text in column if re.fullmatch(r"[-+]?[\d,]+(\.\d+)?", text)]
            assert len({len(text.partition(".")[2]) for text in numbers}) <= 1, table.title


def clipped(figure, dpi=90):
    """The parts that pass the figure's edge, when it is saved."""
    figure.set_dpi(dpi)
    figure.draw_without_rendering()
    boxes = {part: part.get_window_extent() for part in [*figure.texts, *figure.legends]}
    boxes |= {axes: axes.get_tightbbox() for axes in figure.axes}
    edge = figure.bbox.padded(0.5)
    return [
        part
        for part, box in boxes.items()
        if box.width and not all(edge.contains(*corner) for corner in box.get_points())
    ]


def _labels(figure):
    yield from (text.get_text() for legend in figure.legends for text in legend.texts)
    for axes in figure.axes:
        yield from (axes.get_xlabel(), axes.get_ylabel(), axes.get_title())
