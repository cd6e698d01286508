"""`blastoff saa`: period, lags and inclination by sample average approximation."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from blastoff.core.keywords import study_keywords
from blastoff.core.study import identity
from blastoff.design.pages import saa_page
from blastoff.design.records import Design, SaaRecord, fuel_of, judged, misses_of
from blastoff.design.result import DesignedResult
from blastoff.design.sampled import Latitudes, SampledOrbits
from blastoff.design.studies import SaaStudy
from blastoff.report.page import Page
from blastoff.runtime.checkpoint import Checkpoint
from blastoff.runtime.stopping import stop_requests
from blastoff.stochastic.sample_average import replications
from blastoff.stochastic.sample_average.options import saa_keywords
from blastoff.stochastic.sample_average.sampling import sobol

if TYPE_CHECKING:
    import pandas as pd

_LATITUDE_COLUMNS = ("lat_deg", "cost_min", "dv_m_s", "miss_probability")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SaaResult(SaaRecord, DesignedResult):
    command = "blastoff saa"
    study: SaaStudy

    def __repr__(self) -> str:
        return (
            f"<SaaResult {self.status}: optimum in [{self.lower_bound.ci_low:.4f}, "
            f"{self.upper_bound.ci_high:.4f}] min, gap at most {self.gap:.2g} min>"
        )

    def _payload(self) -> dict[str, Any]:
        return {
            "lower_bound": self.lower_bound._asdict(),
            "upper_bound": self.upper_bound._asdict(),
            "gap": self.gap,
            "gap_estimate": self._solution.gap_estimate,
            **super()._payload(),
            "inclination_window_deg": self.inclination_window_deg,
            "sample_size": self._solution.sample_size,
            "replication_bounds_min": self._solution.replication_bounds,
            "candidate_costs_min": self._solution.candidate_objectives,
            "synthetic": self._latitudes.synthetic,
            "notes": self._latitudes.notes,
        }

    def _tables(self) -> "dict[str, pd.DataFrame]":
        import pandas as pd

        tables = super()._tables() | {"replications": self._solution.to_frame()}
        if self._by_latitude:
            tables["latitudes"] = pd.DataFrame(self._by_latitude, columns=_LATITUDE_COLUMNS)
        return {
            name: table.assign(synthetic=True) if self._latitudes.synthetic else table
            for name, table in tables.items()
        }

    def _page(self) -> Page:
        return saa_page(self)


@study_keywords
def saa(study: SaaStudy | Path | str | None = None, /, **options: Any) -> SaaResult:
    """Design for one or two flyovers a day. Keywords are the flags of `blastoff saa`."""
    study = SaaStudy.of(study, **options)
    checkpoint = Checkpoint(study.checkpoint, identity(study), study.resume)
    with stop_requests():  # a signal during the set-up is kept for the first replication
        latitudes = Latitudes.of(study)
        problem = SampledOrbits(study, latitudes)
        solution = replications.saa(problem, checkpoint=checkpoint, **saa_keywords(study))
    x = np.array(list(solution.first_stage.values()))
    size = int(np.clip(study.evaluation_size, 1024, 8192))
    points = sobol(np.random.default_rng([study.seed, 1 << 20]), size, problem.dimension)
    _, miss_min, dv_m_s = problem.exact(x, problem.scenarios(points)).outcomes(x)
    design, misses = Design.of(x, study.satellites), misses_of(miss_min)

    def at_latitude(lat_deg: float) -> tuple[float, ...]:
        few = problem.scenarios(points[: size // 32])
        there = replace(few, lat_deg=np.full_like(few.lat_deg, lat_deg))
        outcomes = problem.exact(x, there).outcomes(x)
        cost_min, _, dv_m_s = outcomes.sum(axis=1).mean(axis=1)
        return lat_deg, cost_min, dv_m_s, misses_of(outcomes[1]).probability

    return SaaResult(
        study=study,
        status=judged(study, solution.status, misses),
        design=replace(design, inclination_deg=study.inclination_deg or design.inclination_deg),
        fuel=tuple(fuel_of(study, row) for row in dv_m_s),
        misses=misses,
        lower_bound=solution.lower_bound,
        upper_bound=solution.upper_bound,
        gap=solution.gap,
        inclination_window_deg=problem.window.limits_deg if problem.window else None,
        _solution=solution,
        _latitudes=latitudes,
        _by_latitude=list(map(at_latitude, latitudes.spread_deg(41))) if problem.window else [],
    )
