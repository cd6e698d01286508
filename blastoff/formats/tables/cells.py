"""Numbers and coordinates as people and spreadsheets write them in one cell."""

import math
import re
from collections.abc import Iterable

BLANKS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "<null>", "none", "-", "--"})

_SIGNS = str.maketrans("\u2212\u2013\u2010\u2011\u00a0\u202f\u2009", "----   ")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([, '\u2019]\d{3})+(\.\d*)?", re.ASCII),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([. '\u2019]\d{3})+(,\d*)?", re.ASCII),
}
_PART = r"(\d+(?:\.\d*)?|\.\d+)"
_ANGLE = re.compile(
    rf"([+-]?) ?{_PART}(?:(?: ?(?:[°º˚D:]|DEG) ?| )"
    rf"(?:{_PART}(?:(?: ?['\u2032\u2019M:] ?| )(?:{_PART} ?(?:[\"\u2033\u201d]|'')?)?)?)?)?",
    re.ASCII,
)


def number_with(text: str, mark: str) -> float | None:
    """The value of `text` if `mark` is its decimal mark."""
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^\d+\-{mark}]", "", text)
    elif mark == "," and "." in text:
        return None
    text = text.replace(mark, ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def decimal_mark(texts: Iterable[str]) -> str:
    """ "." or "," if some cells can be read only with that mark and none only with the other."""
    marks = set()
    for text in texts:
        fits = [mark for mark in ".," if mark in text and number_with(text, mark) is not None]
        if len(fits) == 1 and number_with(text, ".,".replace(fits[0], "")) is None:
            marks.add(fits[0])
    return marks.pop() if len(marks) == 1 else ""


def parse_number(text: str, mark: str) -> float:
    """Read a cell of a table whose decimal mark is `mark`, or unknown if that is empty."""
    text = text.translate(_SIGNS).removeprefix("'")
    point, comma = number_with(text, "."), number_with(text, ",")
    if point is not None and comma is not None and point != comma:
        if not mark and "," in text:
            raise ValueError(f"could be {point:g} or {comma:g}. Write it with no comma")
        return comma if mark == "," else point
    value = comma if point is None else point
    if value is None or not math.isfinite(value):
        raise ValueError("is not a number")
    return value


def parse_angle(text: str, hemispheres: str) -> float:
    """Degrees from 28.5, 28,5, 28.5N, N 28 30 or 28°30'00"N. `hemispheres` is "NS" or "EW"."""
    text = " ".join(text.translate(_SIGNS).removeprefix("'").replace(",", ".").split())
    if _PLAIN.fullmatch(text):
        return float(text)
    text = re.sub(r"(?<=m)( ?[\d.]+)s", r'\1"', text).upper()  # in 28d30m15s the s is not south
    text = re.sub("(?<=N)ORTH|(?<=S)OUTH|(?<=E)AST|(?<=W)EST", "", text)
    bare = text.strip("NSEW ")
    side = text.replace(bare, "").strip()
    match = _ANGLE.fullmatch(bare)
    if not match or len(side) > 1:
        raise ValueError("is not an angle such as -28.5, 28.5S or 28°30'00\"S")
    if side not in hemispheres:
        raise ValueError(f"should end in {' or '.join(hemispheres)}. Are two columns swapped?")
    if match[1] == "-" and side:
        raise ValueError("has both a minus sign and a hemisphere. Keep one")
    parts = [part for part in match.groups()[1:] if part]
    if any("." in part for part in parts[:-1]) or any(float(part) >= 60 for part in parts[1:]):
        raise ValueError("is not degrees, minutes under 60 and seconds under 60")
    size = sum(float(part) / 60**place for place, part in enumerate(parts))
    return -size if match[1] == "-" or side == hemispheres[1] else size
