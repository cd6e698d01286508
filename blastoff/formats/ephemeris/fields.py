"""Single values in orbit files, checked on the way in."""

import math
import re
from datetime import datetime, timedelta
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from blastoff.core.errors import InputError
from blastoff.core.study import parse_utc

_DAY_OF_YEAR = re.compile(r"(\d{4})-(\d{3})(T.*)")
_UNIT = re.compile(r"\s*\[.*\]$")


def number(value: Any, what: str, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number within bounds. `what` names the file, place and key."""
    try:
        result = float(_UNIT.sub("", value) if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if isinstance(value, bool) or not math.isfinite(result):
        found = "missing" if value in (None, "") else f"{value!r:.40}, not a number"
        raise InputError(f"{what} is {found}.")
    if not low <= result <= high:
        raise InputError(f"{what} is {value}, outside {low:g} to {high:g}.")
    return result


def moment(value: Any, what: str, first_year: int = 1957) -> datetime:
    """An ISO 8601 time, in calendar or day-of-year form. 23:59:60 is the next midnight."""
    if isinstance(value, str) and "23:59:60" in value:
        return moment(value.replace("23:59:60", "23:59:59"), what) + timedelta(seconds=1)
    try:
        if isinstance(value, str) and (match := _DAY_OF_YEAR.fullmatch(value.strip())):
            result = parse_utc(f"{match[1]}-01-01{match[3]}") + timedelta(days=int(match[2]) - 1)
        else:
            result = parse_utc(value)
    except (ValueError, OverflowError):
        raise InputError(f"{what} is {value!r:.40}, not a time like 2026-07-01T12:00:00.") from None
    if not first_year <= result.year <= 2200:
        raise InputError(f"{what} is {value}, outside the years {first_year} to 2200.")
    return result


def xml_root(text: str, path: object) -> Element:
    """Parse XML with entities refused, and strip the namespaces from its tags."""
    from defusedxml import ElementTree

    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*\?>", "", text))
    except (ParseError, ValueError) as error:
        raise InputError(f"{path} is not well-formed XML: {error}.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def xml_leaves(parent: Element) -> dict[str, str]:
    return {leaf.tag: (leaf.text or "").strip() for leaf in parent.iter() if len(leaf) == 0}
