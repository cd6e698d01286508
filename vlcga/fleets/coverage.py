"""`vlcga coverage`: the metrics of a fleet as it flies now, in orbits of any kind."""

from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from blastoff.astro.propagation.orbit import KeplerOrbit, Orbit
from blastoff.core.keywords import study_keywords
from blastoff.exporting.exportable import Mappable
from blastoff.formats.ephemeris.orbits import read_orbits
from blastoff.report.page import Page, Plot, Table
from blastoff.report.wording import counted, number, sentences
from blastoff.runtime.pool import WorkerPool
from vlcga.fleets import page
from vlcga.fleets.fleet import start_of
from vlcga.fleets.inputs import noted, orbit_file, targets_of
from vlcga.fleets.metrics import Coverage
from vlcga.fleets.scene import Scene
from vlcga.fleets.study import CoverageStudy
from vlcga.fleets.windows import COVERED_S
from vlcga.report.quantities import keyed_table

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 15


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CoverageResult(Mappable):
    """The four metrics. `to_frame()` has them by target, and `to_frame("windows")` every pass."""

    command: ClassVar[str] = "vlcga coverage"
    study: CoverageStudy
    coverage_s: float
    average_revisit_s: float
    longest_revisit_s: float
    schedule_score: float
    unseen_targets: int
    _scene: Scene
    _names: list[str]
    _orbits: list[Orbit]
    _windows: np.ndarray
    _coverage: Coverage

    def __repr__(self) -> str:
        return (
            f"<CoverageResult: {self.coverage_s:,.0f} s covered, "
            f"revisit {self.average_revisit_s / 3600:.3g} h on average>"
        )

    def _targets(self) -> "pd.DataFrame":
        return page.target_frame(self._scene, {"": self._coverage})

    def _payload(self) -> dict[str, Any]:
        return self._coverage.summary() | {
            "epoch_utc": self._scene.start,
            "satellites": self._names,
            "targets": self._targets().to_dict("records"),
            "synthetic": self._scene.targets.synthetic,
            "notes": self._notes(),
            "geography": self._scene.geography(self._orbits).record(),
        }

    def _notes(self) -> list[str]:
        dark = page.darkness_notes(self.study, self._scene, self._windows)
        return [*self._scene.targets.notes, *dark]

    def _tables(self) -> "dict[str, pd.DataFrame]":
        windows = page.window_frame(self._scene, self._names, self._windows)
        return {"targets": self._targets(), "windows": windows}

    def _answer(self) -> str:
        count, unseen = len(self._scene.targets), self.unseen_targets
        fleet = f"{counted(len(self._names), 'satellite')} see{'s' * (len(self._names) == 1)}"
        opening = f"In {counted(self.study.days, 'day')}, {fleet}"
        if unseen == count:
            return f"{opening} no target."
        weighted = ", by the targets' weights" * bool((self._scene.targets.weights != 1).any())
        return sentences(
            f"{opening} {count - unseen:,} of {counted(count, 'target')}, for "
            f"{_hours(self.coverage_s)} in all{weighted}.",
            f"A target waits {_hours(self.average_revisit_s)} between views on average, and "
            f"{_hours(self.longest_revisit_s)} at worst.",
        )

    def _page(self) -> Page:
        scene, covered_s = self._scene, self._coverage.totals[COVERED_S]
        facts = [
            ("Total coverage", _hours(self.coverage_s, 4)),
            ("Average revisit", _hours(self.average_revisit_s, 4)),
            ("Longest revisit", _hours(self.longest_revisit_s, 4)),
            ("Scheduling score", number(self.schedule_score, 5)),
            ("Targets never seen", f"{self.unseen_targets:,}"),
            *page.campaign(self.study, scene, len(self._names)),
        ]
        worst = self._targets().nlargest(_MOST_ROWS, "average_revisit_s")
        worst = worst[["name", "passes", "coverage_s", "average_revisit_s", "longest_revisit_s"]]
        title = "Targets" if len(worst) == len(covered_s) else "The targets seen least often"
        sections: list[Table | Plot] = [
            keyed_table(title, worst.to_dict("records")),
            page.target_map(scene, "Coverage by target", "Coverage", covered_s, signed=False),
            page.timeline(scene, {"Pass": self._windows}),
        ]
        return Page("Coverage", self._answer(), facts, sections, self._notes())


def _hours(time_s: float, figures: int = 3) -> str:
    return f"{number(time_s / 3600, figures)} h"


@study_keywords
def coverage(study: CoverageStudy | Path | str | None = None, /, **options: Any) -> CoverageResult:
    """Measure revisit, total coverage time and the scheduling score of any fleet and targets."""
    study = CoverageStudy.of(study, **options)
    orbits = read_orbits(orbit_file(study), study.satellite, study.start, days=study.days)
    targets = reduce(noted, orbits.notes, targets_of(study))
    scene, count = Scene(study, start_of(orbits, study.start), targets), len(orbits)
    if study.earth == "sphere":
        orbits[:] = map(_only_drifting, orbits)

    def windows_of(satellite: int) -> np.ndarray:
        return scene.orbit_windows(satellite, orbits[satellite])

    with WorkerPool(windows_of, study.workers, threads=True) as pool:
        batches = (range(k, min(k + pool.size, count)) for k in range(0, count, pool.size))
        windows = scene.gather((part for batch in batches for part in pool.map(batch)), count)
    measured = scene.coverage(windows, np.zeros(count, dtype=bool))
    return CoverageResult(
        study=study,
        status="complete",
        _scene=scene,
        _names=[orbit.name for orbit in orbits],
        _orbits=orbits,
        _windows=windows,
        _coverage=measured,
        **measured.summary(),
    )


def _only_drifting(orbit: Orbit) -> Orbit:
    numerical = isinstance(orbit, KeplerOrbit) and orbit.gravity == "j2"
    return replace(orbit, gravity="secular-j2") if numerical else orbit  # type: ignore[call-arg]
