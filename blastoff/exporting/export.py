"""`blastoff export`: a design as files that other tools read."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from blastoff.astro.constants import DAY_S
from blastoff.astro.propagation.orbit import KeplerOrbit
from blastoff.astro.propagation.sgp4_elements import fit_sgp4
from blastoff.core.atomic import write_files
from blastoff.core.errors import BlastoffWarning, InputError
from blastoff.core.keywords import study_keywords
from blastoff.core.stored import iso_utc, read_stored
from blastoff.exporting.study import ExportStudy
from blastoff.formats.ephemeris.constellation import format_constellation, to_record
from blastoff.formats.ephemeris.oem import format_oem
from blastoff.formats.ephemeris.tle import format_tle
from blastoff.formats.tables.csv_out import to_csv
from blastoff.manoeuvre.blueprint import Blueprint
from blastoff.report.page import Page, Table
from blastoff.report.result import Result
from blastoff.runtime.ranks import is_root

if TYPE_CHECKING:
    import pandas as pd

_FREE_INCLINATION_DEG = 87.85
_FIRST_NUMBER = 90001  # in the range that the catalogue leaves to analysts
_MOST_STATES = 1_000_000


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ExportResult(Result):
    command = "blastoff export"
    study: ExportStudy
    files: list[Path]
    tle_error_km: float | None  # the largest distance from the design over the first day
    _records: list[dict[str, Any]]

    def __repr__(self) -> str:
        return f"<ExportResult: {len(self._records)} satellites in {self.files[0]}>"

    def _payload(self) -> dict[str, Any]:
        return {"files": self.files, "tle_error_km": self.tle_error_km, "satellites": self._records}

    def _tables(self) -> "dict[str, pd.DataFrame]":
        return {"elements": _frame(self._records)}

    def _page(self) -> Page:
        facts = [("Wrote", str(self.files[0])), ("Epoch", iso_utc(self.study.epoch))]
        facts.append(("Gravity", self.study.gravity))
        if self.tle_error_km is not None:
            facts.append(("SGP4's largest error over a day", f"{self.tle_error_km:.2f} km"))
        keys = "name", "semi_major_axis_km", "inclination_deg", "raan_deg", "mean_anomaly_deg"
        headings = "Satellite", "Mean radius (km)", "Inclination (deg)", "Node (deg)", "Phase (deg)"
        rows = [[record[key] for key in keys] for record in self._records]
        note = (
            "The standard allows one object in an OEM. For tools that insist, each satellite is "
            f"also in a file of its own, such as {self.files[-1].name}."
        )
        notes = [note] * (len(self.files) > 1)
        return Page("Constellation", facts, [Table("Mean elements", headings, rows)], notes)


@study_keywords
def export(study: ExportStudy | Path | str | None = None, /, **options: Any) -> ExportResult:
    """Export a saved result. Keywords are the flags of `blastoff export`."""
    study = ExportStudy.of_file("result", study, **options)
    if study.result is None:
        raise InputError("name the result.json to export; `blastoff solve --out DIR` writes one.")
    path = study.result / "result.json" if study.result.is_dir() else study.result
    if study.to.resolve() == path.resolve():
        raise InputError(f"{path} is the result itself. Give --to another name.")
    return export_document(read_stored(path, "blastoff-result"), study, path)


def export_document(result: Mapping[str, Any], study: ExportStudy, where: object) -> ExportResult:
    blueprint = Blueprint.of(result.get("design"), result.get("inputs", {}), where)
    _warn_of_doubts(result, blueprint, study)
    inclination_deg = study.inclination or blueprint.inclination_deg or _FREE_INCLINATION_DEG
    orbits = blueprint.orbits(
        study.name, study.epoch, inclination_deg, study.raan_deg, study.gravity
    )
    records, error_km = [to_record(orbit) for orbit in orbits], None
    match study.to.suffix.lower():
        case ".json":
            designed = {"design": result["design"], "rules": blueprint.rules}
            files = {study.to: format_constellation(orbits, designed)}
        case ".csv":
            files = {study.to: to_csv(_frame(records))}
        case ".oem":
            files = _ephemerides(orbits, study)
        case _:
            fits = [fit_sgp4(orbit, number) for number, orbit in enumerate(orbits, _FIRST_NUMBER)]
            files = {study.to: format_tle(fit for fit, _ in fits)}
            error_km = max(error for _, error in fits)
    if is_root():
        write_files(files, force=study.force)
    return ExportResult(
        study=study, status="complete", files=list(files), tle_error_km=error_km, _records=records
    )


def _warn_of_doubts(result: Mapping[str, Any], blueprint: Blueprint, study: ExportStudy) -> None:
    doubts = []
    if result.get("status", "complete") not in ("optimal", "complete"):
        doubts.append(f"the status of this design is {result['status']!r}.")
    own, given = blueprint.inclination_deg, study.inclination
    if own and given and abs(own - given) > 0.005:
        doubts.append(f"the design's costs hold at {own:.3f} degrees, and not at {given:g}.")
    if study.gravity == "two-body" and study.to.suffix.lower() == ".tle":
        doubts.append("SGP4 includes J2, so a TLE cannot follow a two-body orbit closely.")
    for doubt in doubts:
        warnings.warn(doubt, BlastoffWarning, stacklevel=4)


def _frame(records: list[dict[str, Any]]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(records)


def _ephemerides(orbits: list[KeplerOrbit], study: ExportStudy) -> dict[Path, str]:
    steps = int(np.ceil(study.days * DAY_S / study.step_s))
    if steps * len(orbits) > _MOST_STATES:
        raise InputError(
            f"that ephemeris would hold {steps * len(orbits):,} states, past the limit of "
            f"{_MOST_STATES:,}. Use fewer days or a longer step-s."
        )
    times_s = np.round(np.arange(steps + 1) * study.step_s, 3)
    comment = f"A designed orbit, not a tracked one. Gravity: {study.gravity}."
    header, segments = format_oem(orbits, times_s, study.frame, comment)
    files = {study.to: header + "".join(segments)}
    for k, segment in enumerate(segments if len(segments) > 1 else [], 1):
        files[study.to.with_stem(f"{study.to.stem}-{k}")] = header + segment
    return files
