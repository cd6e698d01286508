"""Finding wanted columns among a table's headings."""

import functools
import re
import unicodedata
from collections.abc import Mapping, Sequence

from blastoff.core.errors import InputError
from blastoff.formats.tables.records import GEOMETRY

Aliases = Mapping[str, Sequence[str]]  # for each wanted column its headings, the best first

_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
_UNIT = re.compile(
    r"°.?|deg.*|dd|rad(ians?)?|k?m|met(er|re)s|ft|feet|s|sec(onds)?|min|utc|year|kts?|knots|"
    r"acres?|ha|hectares|k?m/s|rev/day|units?"
)


@functools.lru_cache(maxsize=4096)
def fold(heading: str) -> str:
    """A heading without its case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading).casefold()))


def bracketed_unit(heading: str) -> str:
    match = _BRACKETED.search(heading)
    return match[1].strip() if match else ""


def match_columns(headings: Sequence[str], columns: Aliases) -> dict[str, list[int]]:
    """For each wanted column that is present, the positions that bear its best alias."""
    positions: dict[str, list[int]] = {}
    for position, heading in enumerate(headings):
        for form in {fold(heading), fold(_BRACKETED.sub("", heading))}:
            positions.setdefault(form, []).append(position)
    found = {}
    for key, aliases in columns.items():
        if best := next((fold(alias) for alias in aliases if fold(alias) in positions), None):
            found[key] = positions[best]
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
    has_value = any(re.fullmatch(r"[-+\d.,:/ ]*\d[-+\d.,:/ ]*", word) for word in words)
    return not has_value and any(_UNIT.fullmatch(word) for word in words)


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
    return InputError(
        f"{path} has no column headed {wanted}. The nearest row to a header has {seen}. "
        "Add or rename the headings."
    )
