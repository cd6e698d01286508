"""What every kind of file is turned into: numbered rows of text, with the headings first."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

Row = tuple[int, list[str]]


@dataclass
class Rows:
    """A reader may add to the last three while its rows are drawn."""

    rows: Iterator[Row]
    place: str = "line"  # what a row's number counts
    decimal_mark: str = ""  # what the kind of file implies, if its numbers do not show
    unread: list[str] = field(default_factory=list)  # headings of columns left out of the rows
    dropped: dict[int, str] = field(default_factory=dict)  # the reason, by row
    remarks: list[str] = field(default_factory=list)

    def headings(self) -> list[str]:
        """Look at the headings without using them up."""
        first = next(self.rows)
        self.rows = itertools.chain([first], self.rows)
        return first[1]
