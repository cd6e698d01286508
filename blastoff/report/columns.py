"""A table's cells as text, with one number format in each column."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple

from blastoff.report.page import Table

_FIGURES = 5  # of a column's largest number
_LEAST_FIGURES = 2  # of its smallest
_MOST_DECIMALS = 7
_LARGEST_PLAIN = 1e15
_ROUNDING = 1e-12  # of the largest: anything smaller is a solver's way to write zero


class Cells(NamedTuple):
    rows: list[tuple[str, ...]]
    flush_right: list[bool]  # for each column, whether it holds only numbers
    left_out: int  # rows


def cells_of(table: Table, most_rows: int) -> Cells:
    shown = table.rows[:most_rows]
    columns = [column_text([row[k] for row in shown]) for k in range(len(table.columns))]
    numeric = [not any(text.strip("+-0123456789.,e% ") for text in texts) for texts in columns]
    return Cells(list(zip(*columns, strict=True)), numeric, len(table.rows) - len(shown))


def column_text(values: Sequence[Any]) -> list[str]:
    form = _number_format([value for value in values if _is_number(value)])

    def text(value: Any) -> str:
        if value is None or (isinstance(value, Real) and math.isnan(value)):
            return "-"
        if isinstance(value, bool):
            return "yes" if value else "no"
        return format(float(value), form) if _is_number(value) else str(value)

    if all(isinstance(value, Integral) and _is_number(value) for value in values):
        return [f"{value:,}" for value in values]  # a float would round a long one
    return [text(value) for value in values]


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _number_format(values: Sequence[float]) -> str:
    largest = max(map(abs, values), default=0.0)
    sizes = [abs(float(value)) for value in values if abs(value) > _ROUNDING * largest]
    if not sizes:
        return "z.0f"
    decimals = max(_decimals(largest, _FIGURES), _decimals(min(sizes), _LEAST_FIGURES))
    while decimals and all(round(size, decimals - 1) == round(size, decimals) for size in sizes):
        decimals -= 1
    return "z.3e" if decimals > _MOST_DECIMALS or largest >= _LARGEST_PLAIN else f"z,.{decimals}f"


def _decimals(size: float, figures: int) -> int:
    return max(figures - 1 - math.floor(math.log10(size)), 0)
