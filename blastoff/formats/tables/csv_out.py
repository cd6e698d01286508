"""CSV in which users' text stays text when a spreadsheet opens it."""

import csv
import io
import re
from datetime import datetime
from typing import TYPE_CHECKING, Any

from blastoff.core.stored import iso_utc

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"'*\s*[=+\-@\t\r]")


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    """Undo `guard`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return guard(value)
    if value is None or value != value:
        return ""
    return iso_utc(value) if isinstance(value, datetime) else value


def to_csv(frame: "pd.DataFrame") -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(guard(str(name)) for name in frame.columns)
    writer.writerows(map(_cell, row) for row in frame.itertuples(index=False))
    return text.getvalue()
