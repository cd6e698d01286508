"""Times of day that have a column of their own."""

import re
from collections.abc import Collection

import numpy as np

from blastoff.formats.tables.header import bracketed_unit, fold

_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?Z?|(\d{0,2}?)(\d\d?)(?:\.0)?", re.ASCII)
_PACKED = re.compile(r"(\d{1,6})(\.\d+)?", re.ASCII)
_DAY_FRACTION = re.compile(r"0([.,]\d+)?|\d([.,]\d+)?E-0?[1-5]", re.ASCII | re.IGNORECASE)
_ELAPSED = re.compile(r"m?s|sec(ond)?s?|min(ute)?s?")
_MIDNIGHT = re.compile(r"[T ](0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM)(Z|\+00(:?00)?)?$")


def without_midnight(text: str) -> str:
    """A workbook or a GIS gives a bare date the time 00:00."""
    return _MIDNIGHT.sub("", text)


def is_clock(text: str) -> bool:
    return bool(_DAY_FRACTION.fullmatch(text)) or _seconds(text) >= 0 or _has_six_digits(text)


def is_elapsed(heading: str) -> bool:
    """Under "time (s)", 1200 is not noon, and nothing says when the count began."""
    return bool(_ELAPSED.fullmatch(fold(bracketed_unit(heading))))


def seconds_of_day(texts: Collection[str], heading: str, *, excel: bool) -> dict[str, float]:
    """For each text of a column, or NaN. A spreadsheet counts in fractions of a day."""
    if is_elapsed(heading):
        return {text: _seconds(text) if ":" in text else np.nan for text in texts}
    if "hhmmss" in heading.lower() or any(map(_has_six_digits, texts)):
        return {text: _seconds(_unpacked(text)) for text in texts}
    known = {text: _seconds(text) for text in texts}
    for text in filter(_DAY_FRACTION.fullmatch, texts if excel else ()):
        known[text] = round(86400 * float(text.replace(",", ".")), 3)
    return known


def _has_six_digits(text: str) -> bool:
    return len(text.partition(".")[0]) == 6 and ":" not in text and _seconds(_unpacked(text)) >= 0


def _unpacked(text: str) -> str:
    """Beside 183000, a 1500 is 00:15:00 that has lost its zeros."""
    if not (match := _PACKED.fullmatch(text)):
        return text
    digits = match[1].zfill(6)
    return f"{digits[:2]}:{digits[2:4]}:{digits[4:]}{match[2] or ''}"


def _seconds(text: str) -> float:
    text, *half_day = re.split(r" ?([AP])\.?M\.?$", text.upper().removesuffix(" UTC"))
    match = _CLOCK.fullmatch(text)
    if not match:
        return np.nan
    hour, minute = int(match[1] or match[4] or 0), int(match[2] or match[5])
    if half_day and not (match[1] or match[4]):  # 6 PM
        hour, minute = minute, 0
    second = float(match[3] or 0)
    if hour > (12 if half_day else 24) or minute > 59 or second >= 61:
        return np.nan
    hour = hour % 12 + 12 * (half_day[0] == "P") if half_day else hour
    return 3600 * hour + 60 * minute + second
