"""Single values in orbit files, checked on the way in."""

import math
import re
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from blastoff.core.errors import InputError
from blastoff.core.study import parse_utc

_DAY_OF_YEAR = re.compile(r"(\d{4})-(\d{3})(T.*)")
_UNIT = re.compile(r"\s*\[(.*)\]$")
_STANDARD_UNITS = {
    "km": "X Y Z",
    "km/s": "X_DOT Y_DOT Z_DOT MAN_DV_1 MAN_DV_2 MAN_DV_3",
    "s": "MAN_DURATION",
    "kg": "MASS",
    "m**2": "DRAG_AREA",
    "deg": "INCLINATION RA_OF_ASC_NODE ARG_OF_PERICENTER MEAN_ANOMALY",
    "rev/day": "MEAN_MOTION",
}
_UNIT_OF = {key: unit for unit, keys in _STANDARD_UNITS.items() for key in keys.split()}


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


def check_units(fields: Mapping[str, Any], where: str) -> None:
    """CCSDS fixes each keyword's unit, so one that is written beside a value must be that one."""
    for key in _UNIT_OF.keys() & fields.keys():
        stated = _UNIT.search(str(fields[key]))
        if stated and _spelling(stated[1]) not in ("", _spelling(_UNIT_OF[key])):
            raise InputError(f"{where}: {key} is in {stated[1]!r}. Convert it to {_UNIT_OF[key]}.")


def _spelling(unit: str) -> str:
    """One for deg and degrees, km/s and KM/SEC, or m**2 and m^2."""
    return re.sub(r"[ *^]|(?<=deg)rees?|(?<=s)ec(onds?)?|(?<=rev)s", "", unit.lower())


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
    """Each value as KVN would write it, with any unit in brackets."""
    return {leaf.tag: _with_unit(leaf) for leaf in parent.iter() if len(leaf) == 0}


def _with_unit(leaf: Element) -> str:
    text, unit = (leaf.text or "").strip(), leaf.get("units")
    return f"{text} [{unit}]" if text and unit else text
