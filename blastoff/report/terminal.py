"""A page as a short terminal summary."""

import sys
import unicodedata

from blastoff.report.columns import cells_of
from blastoff.report.page import Page

_SPELT = {"°": " deg", "±": "+/-", "Δ": "d", "ø": "o", "Ø": "O", "æ": "ae", "ß": "ss"}


def _printable(text: str) -> str:
    """Drop control characters, with which a name in a file could drive the terminal."""
    return "".join(_encodable(letter) if letter.isprintable() else " " for letter in text)


def _encodable(letter: str) -> str:
    """The letter, or else the nearest that standard output's encoding has: o for ö."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    for form in (letter, _SPELT.get(letter, ""), unicodedata.normalize("NFKD", letter)):
        if kept := form.encode(encoding, "ignore"):
            return kept.decode(encoding)
    return "?"


def print_page(page: Page, status: str) -> None:
    from rich import box, console, table

    screen = console.Console(markup=False, highlight=False, emoji=False)
    if not screen.is_terminal:
        screen.width = 120
    screen.print(_printable(page.answer), style="bold", soft_wrap=not screen.is_terminal)
    screen.print("\n" + _printable(f"{page.title}: {status}"), style="bold")
    width = max((len(label) for label, _ in page.facts), default=0)
    for label, value in page.facts:
        screen.print(_printable(f"  {label:<{width}}  {value}"), soft_wrap=True)
    for section in page.brief_tables:
        cells = cells_of(section, section.terminal_rows)
        grid = table.Table(box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
        for name, right in zip(section.columns, cells.flush_right, strict=True):
            grid.add_column(_printable(name), justify="right" if right else "left", overflow="fold")
        for row in cells.rows:
            grid.add_row(*map(_printable, row))
        screen.print("\n" + _printable(section.title), style="bold")
        screen.print(grid)
        if cells.left_out:
            screen.print(f" and {cells.left_out:,} more; --out DIR writes them all")
    if page.notes:
        screen.print()
    for note in dict.fromkeys(page.notes):
        screen.print(_printable(f"Note: {note}"), soft_wrap=True)
