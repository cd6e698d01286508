"""Finding wanted columns among a table's headings."""

import functools
import re
import unicodedata
from collections.abc import Mapping, Sequence

from blastoff.core.errors import InputError
from blastoff.formats.tables.records import GEOMETRY

# For each wanted column its headings, the best first. "~lat" also stands for that heading between
# words that change nothing, as incident_lat. "*lat" stands for the only heading with that word.
Aliases = Mapping[str, Sequence[str]]

_NEUTRAL = re.compile(
    "attr|attributes|poly|irwin|properties|gdacs|incident|event|disaster|fire|wildfire|volcano|"
    "earthquake|eq|storm|cyclone|hurricane|typhoon|target|site|station|facility|ground|gs|antenna|"
    "geo|gps|location|position|coord|coords|coordinates|centroid|center|centre|epicenter|epicentre|"
    "origin|start|begin|bgn|decimal|dec|dd|deg|degrees|wgs|nad|83|84|utc|gmt"
)
_QUALIFYING = re.compile(
    "err|error|unc|uncertainty|sigma|std|accuracy|precision|min|max|minutes|sec|seconds|end|delta|"
    "dir|direction|hem|hemisphere|ref|flag|source|north|south|east|west|range|term|description|"
    "name|index|idx|row|col|bin|offset|diff|step|span|res|resolution|ddmm|dddmm|ddmmss|dm|ddm|"
    "mag|magnetic|geomagnetic|galactic|ecliptic|solar|sun|rotated"
)
_NO_HEADING = re.compile('[,;|\t"{]|: ?-?[0-9]')  # a title, or a row split wrongly
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")

_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
_UNIT = re.compile(
    r"°.?|deg.*|dd|rad(ians?)?|k?m|met(er|re)s|ft|feet|s|sec(onds)?|min|utc|year|kts?|knots|"
    r"acres?|ha|hectares|k?m/s|rev/day|units?"
)
_NUMBER = re.compile(r"[-+\d.,:/ ]*\d[-+\d.,:/ ]*")
# In any notation. A format such as "ISO 8601" or "hh:mm" is not one, and nor is "UTC+00:00".
_DATE_OR_TIME = re.compile(r"^(?!utc|gmt|iso).*(\d:\d\d|\d{4}-\d\d|\dt\d\d)")


@functools.lru_cache(maxsize=4096)
def fold(heading: str) -> str:
    """A heading without its case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading).casefold()))


def bracketed_unit(heading: str) -> str:
    match = _BRACKETED.search(heading)
    return match[1].strip() if match else ""


@functools.lru_cache(maxsize=4096)
def words_of(heading: str) -> tuple[str, ...]:
    """In lower case, from attr_FireName, FIRE_NAME or "Fire name", without a bracketed unit."""
    plain = unicodedata.normalize("NFKD", _BRACKETED.sub("", heading[:200]))
    return tuple(word.lower() for word in _WORD.findall(plain.encode("ascii", "ignore").decode()))


@functools.lru_cache(maxsize=4096)
def _loose_forms(heading: str) -> frozenset[str]:
    """The aliases with ~ or * that stand for this heading."""
    words = words_of(heading)
    if len(words) > 6 or _NO_HEADING.search(heading):
        return frozenset()
    telling = [at for at, word in enumerate(words) if not _NEUTRAL.fullmatch(word)]
    if not telling:
        return frozenset()
    starts, ends = range(telling[0] + 1), range(telling[-1] + 1, len(words) + 1)
    forms = {"~" + "".join(words[start:end]) for start in starts for end in ends}
    both = {"lat", "lon"} <= {word[:3] for word in words}
    doubtful = both or words[0] == "s"  # S_LAT is a start, or a latitude south
    if len(words) <= 4 and not doubtful and not any(map(_QUALIFYING.fullmatch, words)):
        forms |= {"*" + word for word in words}
    return frozenset(forms)


def match_columns(headings: Sequence[str], columns: Aliases) -> dict[str, list[int]]:
    """For each wanted column that is present, the positions that bear its best alias."""
    positions: dict[str, list[int]] = {}
    for position, heading in enumerate(headings):
        for form in {fold(heading), fold(_BRACKETED.sub("", heading)), *_loose_forms(heading)}:
            positions.setdefault(form, []).append(position)
    found = {}
    for key, aliases in columns.items():
        for alias in aliases:
            mark = alias[0] if alias[0] in "~*" else ""
            places = positions.get(mark + fold(alias), [])
            if mark == "~":  # by the alphabet, so that a latitude and its longitude go together
                places = sorted(places, key=lambda at: fold(headings[at]))[:1]
            if places and not (mark == "*" and len(places) > 1):
                found[key] = places
                break
    return found


def single_positions(headings: Sequence[str], columns: Aliases, where: str) -> dict[str, int]:
    found = match_columns(headings, columns)
    for positions in found.values():
        if len(positions) > 1:
            first, second = positions[:2]
            raise InputError(
                f"{where}: columns {first + 1} and {second + 1} ({headings[first]!r} and "
                f"{headings[second]!r}) name the same thing. Rename or remove one."
            )
    return {key: positions[0] for key, positions in found.items()}


def is_unit_row(cells: Sequence[str]) -> bool:
    """Whether the wanted cells of the row under the headings hold units and no values."""
    words = [cell.strip(" ()[]").lower() for cell in cells]
    has_value = any(_NUMBER.fullmatch(word) or _DATE_OR_TIME.search(word) for word in words)
    return not has_value and any(_UNIT.fullmatch(word) for word in words)


class MissingColumnsError(InputError):
    """A table, but without the headings that are needed."""


def missing_columns(
    path: object, candidates: Sequence[Sequence[str]], columns: Aliases, required: Sequence[str]
) -> InputError:
    """The error for a file in which none of the `candidates` is the row of headings."""
    if not any(cell.strip() for row in candidates for cell in row):
        return InputError(f"{path} is empty.")
    best = max(candidates, key=lambda row: (len(match_columns(row, columns)), len(row)))
    found = match_columns(best, columns)
    absent = [
        [name for name in columns[key] if name not in GEOMETRY]
        for key in required
        if key not in found
    ]
    wanted = "; ".join(" or ".join(names[:3]) for names in absent)
    seen = ", ".join(repr(cell[:30]) for cell in best[:12]) + ", ..." * (len(best) > 12)
    stems = {name for names in absent for name in names if len(name) > 2}
    near = [repr(cell[:30]) for cell in best if stems & set(words_of(cell))]
    doubt = f"It is not clear which of {', '.join(near[:8])} to use. " * (len(near) > len(absent))
    return MissingColumnsError(
        f"{path} has no column headed {wanted}. The nearest row to a header has {seen}. {doubt}"
        "Add or rename the headings."
    )
