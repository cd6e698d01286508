"""What a map holds, whatever its format."""

import html
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

import numpy as np

from blastoff.astro.time import later

TIME, LON, LAT, HEIGHT = range(4)  # the columns of a feature's rows: s, degrees, degrees and m
# Control characters, and whatever else XML or UTF-8 cannot hold.
_UNWRITABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True, eq=False)
class Feature:
    """A fixed point has one row. A moving point has a row for each time, and so has a line."""

    kind: str  # such as "ground track"; features of one kind make a layer
    name: str
    shape: Literal["point", "moving point", "line"]
    rows: np.ndarray
    colour: str  # #rrggbb
    properties: Mapping[str, Any] = field(default_factory=dict)
    span_s: tuple[float, float] | None = None  # when it holds; by default, always
    labelled: bool = False
    width: float = 1.0  # of a line, in pixels
    sight: "tuple[Feature, Feature] | None" = None  # two points that see each other meanwhile
    footprint_m: float | None = None  # the radius on the ground that a satellite's sensor reaches


@dataclass(frozen=True, eq=False)
class Map:
    title: str
    start: datetime
    duration_s: float
    features: Sequence[Feature]
    notes: Sequence[str]
    synthetic: bool

    def utc(self, time_s: float) -> str:
        """Always to the millisecond, so that a column of times sorts as text."""
        moment = later(self.start, round(time_s, 3)).replace(tzinfo=None)
        return moment.isoformat(timespec="milliseconds") + "Z"

    def attributes(self, feature: Feature) -> dict[str, Any]:
        """All that is said of a feature but its name."""
        said = {"kind": feature.kind, **feature.properties}
        if feature.span_s:
            said["start_utc"], said["end_utc"] = map(self.utc, feature.span_s)
        return {
            key: writable(value) if isinstance(value, str) else value
            for key, value in said.items()
            if value is not None
        }

    def balloon(self, feature: Feature) -> str:
        """The HTML that a globe shows on a click."""
        said = {"name": feature.name, **self.attributes(feature)}
        return "<br>".join(f"{key}: {as_html(str(value))}" for key, value in said.items())

    def notes_html(self) -> str:
        return "".join(f"<p>{as_html(note)}</p>" for note in self.notes)


def writable(text: str) -> str:
    """With each control character spelt out, as \\x07."""
    return _UNWRITABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def as_html(text: str) -> str:
    """KML would also expand $[name] in a balloon."""
    return html.escape(writable(text)).replace("$", "&#36;")
