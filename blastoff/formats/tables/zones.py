"""Time zones and time scales, as the unit of a column of times: (UTC+8), (JST), (local), (TAI)."""

import re

_OFFSET = re.compile(
    r"(?:\b(?:UTC?|GMT) ?|^(?=.\d\d:?\d\d$))([-+\u2212]) ?(\d\d?(?:\.(?:5|75))?)(?::?(\d\d))?"
    r"(?![\d.])",
    re.IGNORECASE,
)
_OTHER = re.compile(
    r"\b(?!GMT\b|UT\b)([A-Z]{1,4}T|TAI|GPS|TDB|LCL\w?|WI[BT]A?|MSK|(?i:(?:UTC?|GMT) ?[-+]\d+|local|"
    r"pacific|mountain|central|eastern|alaska|hawaii|beijing|africa|america|asia|australia|europe))\b"
)
_OWN = re.compile(r"(Z|UTC|GMT|:\d\d([.,]\d+)? ?[-+]\d\d(:?\d\d)?)$", re.IGNORECASE)


def minutes_ahead(unit: str) -> int:
    if not (match := _OFFSET.search(unit)):
        return 0
    return round(60 * float(match[2]) + int(match[3] or 0)) * (1 if match[1] == "+" else -1)


def is_other_zone(unit: str) -> bool:
    """Whether it is not UTC, and does not say by how much. CST alone is three different zones."""
    return bool(_OTHER.search(unit)) and not _OFFSET.search(unit)


def states_zone(time: str) -> bool:
    return bool(_OWN.search(time))
