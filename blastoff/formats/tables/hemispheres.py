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
_DASH = re.compile(r"(?<=[a-z])-(?=[a-z])")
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
    return Convention(reversed=(sides[0] == hemispheres[1]) == positive, signed=bool(signs))


def _heading_words(heading: str) -> tuple[str, ...]:
    """SLat may be a tornado's start, which only the longitude's heading can tell."""
    words = words_of(re.sub("º|['\u2019]s", " ", heading))
    return words[1:] if words[:1] == ("s",) else words


def _unit_words(unit: str) -> tuple[str, ...]:
    unit = _DASH.sub(" ", unit.lower()).replace("+", " plus ").replace("-", " minus ")
    return words_of(_DEGREES.sub(" ", unit))
