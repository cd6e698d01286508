"""A result's presentation as plain data. All text is literal: renderers escape it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Table:
    """Floats are shown to six figures; pass strings to choose another form."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    in_terminal: bool = True
    terminal_rows: int = 20


@dataclass(frozen=True)
class Plot:
    """`draw` fills an empty figure. Only the web page calls it, so import matplotlib inside."""

    title: str
    draw: Callable[["Figure"], None]
    caption: str = ""
    height_in: float = 3.8


@dataclass(frozen=True)
class Page:
    title: str
    facts: Sequence[tuple[str, str]]  # headline label and value with its unit
    sections: Sequence[Table | Plot] = ()
    notes: Sequence[str] = ()  # caveats, data sources and "synthetic" labels


def cell_text(value: Any) -> str:
    if value is None or value != value:
        return "-"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.6g}"
    return str(value)


def numeric_columns(table: Table) -> list[bool]:
    """Which columns hold only numbers, and so are set flush right."""

    def numeric(value: Any) -> bool:
        return not cell_text(value).strip("+-0123456789.,e% ")

    return [all(numeric(row[k]) for row in table.rows[:50]) for k in range(len(table.columns))]
