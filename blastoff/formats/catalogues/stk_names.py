"""Which satellite and which site each block of an STK report is about.

A block is headed by bare names, as `Camera-To-Fire`. Only the report's title says which end is in
orbit, and on which satellite a sensor sits: `Satellite-A-Sensor-Camera-To-Place-Fire`.
"""

import math
import re
from collections import Counter

_CLASS = (
    "(?:Satellite|Facility|Place|Target|AreaTarget|LineTarget|Ship|Aircraft|GroundVehicle|"
    "Constellation|Chain)"
)
_PART = re.compile("-(?:Sensor|Receiver|Transmitter|Antenna|Radar)-")
_TO = re.compile(f"-To-(?={_CLASS}-)")
TITLE = re.compile(_CLASS + "-")


class Title:
    """The objects at each end of one report. With no title, the site comes first."""

    def __init__(self, text: str = "") -> None:
        text = text.partition(":")[0]
        self._ends = [_objects(end) for end in _TO.split(text, maxsplit=1)] if text else []
        self._satellite_first = text.startswith("Satellite-")
        self._blocks = Counter[tuple[str, str]]()

    @property
    def subject(self) -> dict[str, str]:
        """The one object of a Deck Access report, whose rows name the others."""
        if len(self._ends) != 1:
            return {}
        return {"satellite" if self._satellite_first else "site": self._ends[0][0][0]}

    def block(self, first: str, second: str) -> dict[str, str]:
        """Blocks with the same heading follow the order of the title."""
        firsts, seconds = self._owners(first, second)
        row, column = divmod(self._blocks[first, second], len(seconds))
        self._blocks[first, second] += 1
        names = firsts[row % len(firsts)], seconds[column]
        keys = ("satellite", "site") if self._satellite_first else ("site", "satellite")
        return dict(zip(keys, names, strict=True))

    def doubtful_heading(self) -> str:
        """A heading that several objects share, and that has not come once for each."""
        for pair, count in self._blocks.items():
            if count % math.prod(map(len, self._owners(*pair))):
                return "-To-".join(pair)
        return ""

    def _owners(self, *names: str) -> list[list[str]]:
        ends = self._ends if len(self._ends) == 2 else [[], []]
        return [
            [owner for owner, part in end if part == name] or [name]
            for name, end in zip(names, ends, strict=True)
        ]


def _objects(text: str) -> list[tuple[str, str]]:
    """For each object in a list, the vehicle or place that it is on, and its own name."""
    paths = (_PART.split(each.strip().partition("-")[2]) for each in text.split(","))
    return [(path[0], path[-1]) for path in paths]
