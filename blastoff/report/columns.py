"""A table's cells as text, with one number format in each column."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple

from blastoff.report.page import Table
from blastoff.report.wording import decimals_for

_FIGURES = 4  # of a column's largest number
_LEAST_FIGURES = 2  # of its smallest
_MOST_DECIMALS = 7
_LARGEST_PLAIN = 1e15
_ROUNDING = 1e-12  # of the largest: anything smaller is a solver's way to write zero


class Cells(NamedTuple):
    rows: list[tuple[str, ...]]
    flush_right: list[bool]  # for each column, whether it holds numbers
    left_out: int  # rows


def cells_of(table: Table, most_rows: int) -> Cells:
    shown = table.rows[:most_rows]
    columns = [column_text([row[k] for row in shown]) for k in range(len(table.columns))]
    numeric = [_mostly_numbers(texts) for texts in columns]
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


def _mostly_numbers(texts: Sequence[str]) -> bool:
    """A column of hours may also have a word, such as "never"."""
    return 2 * sum(not text.strip("+-0123456789.,e% ") for text in texts) > len(texts)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _number_format(values: Sequence[float]) -> str:
    largest = max(map(abs, values), default=0.0)
    sizes = [abs(float(value)) for value in values if abs(value) > _ROUNDING * largest]
    if not sizes:
        return "z.0f"
    decimals = max(decimals_for(largest, _FIGURES), decimals_for(min(sizes), _LEAST_FIGURES))
    decimals = max(decimals, min(decimals_for(largest, _FIGURES + 1), 2))  # 375.53, and 3,693.1
    while decimals and all(round(size, decimals - 1) == round(size, decimals) for size in sizes):
        decimals -= 1
    return "z.3e" if decimals > _MOST_DECIMALS or largest >= _LARGEST_PLAIN else f"z,.{decimals}f"
