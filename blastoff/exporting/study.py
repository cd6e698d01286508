"""The options of `blastoff export`."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from blastoff.core.study import Study, Utc

SUFFIXES = (".json", ".csv", ".oem", ".opm", ".tle")


class ExportStudy(Study):
    """Write the design, fleet, response or a plan of the front in a result.json as orbit files."""

    result: Path | None = Field(
        default=None,
        description="The result.json of size, solve, saa or respond, or of vlcga recon, rephase or "
        "reconfigure.",
    )
    plan: int | None = Field(
        default=None, ge=0, description="A front's plan, by its number. Default: the chosen one."
    )
    to: Path = Field(
        default=Path("constellation.json"), description="A .json, .csv, .oem, .opm or .tle file."
    )
    epoch: Utc = Field(
        default=datetime(2026, 1, 1, tzinfo=UTC),
        description="When the first satellite is at its node.",
    )
    inclination: float | None = Field(
        default=None, gt=0, lt=180, description="Degrees. Default: the design's, or else 87.85."
    )
    raan_deg: float = Field(default=0.0, ge=-360, le=360, description="The first satellite's node.")
    gravity: Literal["j2", "two-body"] = Field(default="j2", description="The orbits' physics.")
    name: str = Field(
        default="BLASTOFF",
        pattern=r"^[A-Za-z][A-Za-z0-9_-]{0,19}$",
        description="Satellites are called NAME-1, NAME-2 and so on.",
    )
    days: float | None = Field(
        default=None, ge=0.1, le=366, description="Length of an OEM. Default: 7, or a plan's."
    )
    step_s: float = Field(default=60.0, ge=1, le=600, description="Step of an OEM.")
    frame: Literal["EME2000", "TEME"] = Field(default="EME2000", description="Of an OEM or OPM.")
    force: bool = Field(default=False, description="Overwrite earlier files.")

    @model_validator(mode="after")
    def _can_be_written(self) -> Self:
        if self.to.suffix.lower() not in SUFFIXES:
            raise ValueError(f"to = {str(self.to)!r}: the suffix must be {', '.join(SUFFIXES)}")
        if not 1957 <= self.epoch.year <= 2199:
            raise ValueError(f"epoch = {self.epoch:%Y-%m-%d}: the year must be from 1957 to 2199")
        return self
