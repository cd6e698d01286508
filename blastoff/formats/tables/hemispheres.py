"""What a coordinate's heading says of its sign: lon_w, Latitude (South), Lon (west positive)."""

import re
from typing import NamedTuple

from blastoff.formats.tables.header import words_of

_WORDS = {
    "N": ("n", "north", "norte", "nord"),
    "S": ("s", "south", "sur", "sul", "sud"),
    "E": ("e", "east", "este", "leste", "est", "ost"),
    "W": ("w", "west", "oeste", "ouest", "ovest"),
}
LETTERS = {word: letter for letter, words in _WORDS.items() for word in words}
_SIGNS = {"positive": 1, "pos": 1, "plus": 1, "negative": -1, "neg": -1, "minus": -1}
# A dash is a minus sign only where it is not part of a number or a range, and joins no words.
_NUMBER = re.compile(r"[-+]?\d[\d.]*(?![\d.]| ?=)")
_HYPHEN = re.compile(r"(?<=[a-z])-(?=[a-z])")
_SPACED_DASH = re.compile(r"(?<=[a-z°]) +- +(?!for |is |if )(?=[a-z])")
_SECONDS = re.compile(r"\b(mm?|min)\W+s\b")
_EITHER_SIGN = re.compile(r"\+/?-|-/?\+")
_DEGREES = re.compile(r"^deg(rees?)?|º|^o(?=[nsew]$)")


class Convention(NamedTuple):
    reversed: bool  # south or west is positive
    signed: bool  # it says which sign is which, so values may have both


def convention(heading: str, unit: str, hemispheres: str) -> Convention:
    """`hemispheres` is "NS" or "EW". The first side that is named goes with the first sign."""
    if hemispheres == "EW" and re.search(r"(?<![A-Za-z])O\b", f"{heading} {unit}"):
        raise ValueError("has O, which is west in Spanish and east in German. Write W or E")
    words = [*_heading_words(heading), *_unit_words(unit)]
    sides = [LETTERS[word] for word in words if LETTERS.get(word, "?") in hemispheres]
    signs = [_SIGNS[word] for word in words if word in _SIGNS]
    if not sides or (len(set(sides)) > 1 and not signs):
        return Convention(reversed=False, signed=True)
    positive = not signs or signs[0] > 0
    is_reversed = (sides[0] == hemispheres[1]) == positive
    if is_reversed and _EITHER_SIGN.search(unit):
        raise ValueError("does not say which side is positive. Write it as (west positive)")
    return Convention(reversed=is_reversed, signed=bool(signs))


def _heading_words(heading: str) -> tuple[str, ...]:
    """SLat may be a tornado's start, which only the longitude's heading can tell."""
    words = words_of(re.sub("º|['\u2019]s", " ", heading))
    return words[1:] if words[:1] == ("s",) else words


def _unit_words(unit: str) -> tuple[str, ...]:
    unit = _HYPHEN.sub(" ", _NUMBER.sub(" ", _SECONDS.sub(" ", unit.lower())))
    if "+" not in unit:
        unit = _SPACED_DASH.sub(" ", unit)
    unit = unit.replace("+", " plus ").replace("-", " minus ")
    return words_of(_DEGREES.sub(" ", unit))
