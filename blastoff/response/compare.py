"""`blastoff compare`: what manoeuvring buys over waiting for a satellite to pass by."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from blastoff.astro.constants import DAY_S
from blastoff.astro.propagation.orbit import Orbit
from blastoff.astro.time import later
from blastoff.astro.visibility.access import Ground, Limits, find_windows
from blastoff.core.keywords import study_keywords
from blastoff.core.object_types import OrbitsLike
from blastoff.formats.ephemeris.orbits import read_orbits
from blastoff.report.page import Page
from blastoff.report.result import Result
from blastoff.response.cautions import stand_in
from blastoff.response.overhead.responder import Responder, no_plan
from blastoff.response.pages.comparison import comparison_page
from blastoff.response.records import (
    COASTING,
    ONCE,
    TWICE,
    ComparisonRecord,
    FleetViews,
    Plan,
    flown,
)
from blastoff.response.studies import CompareStudy

if TYPE_CHECKING:
    import pandas as pd

_LEAD_S = 1800.0  # counting starts this long before a first flyover, so that its pass is whole


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Comparison(ComparisonRecord, Result):
    command = "blastoff compare"
    study: CompareStudy

    def __repr__(self) -> str:
        return f"<Comparison: {len(self.fleets)} fleets over {self.study.days} days>"

    def _payload(self) -> dict[str, Any]:
        return {
            "epoch_utc": self.epoch_utc,
            "ranges_km": self.study.ranges_km,
            "fleets": [asdict(fleet) for fleet in self.fleets],
            "notes": self.notes,
        }

    def _tables(self) -> "dict[str, pd.DataFrame]":
        import pandas as pd

        rows = [
            (fleet.name, *row)
            for fleet in self.fleets
            for row in zip(self.study.ranges_km, fleet.opportunities, fleet.seconds, strict=True)
        ]
        return {
            "views": pd.DataFrame(rows, columns=["fleet", "range_km", "opportunities", "seconds"])
        }

    def _page(self) -> Page:
        return comparison_page(self)


@study_keywords
def compare(
    study: CompareStudy | Path | str | OrbitsLike | None = None, /, **options: Any
) -> Comparison:
    """Pass a study or an orbit file, and the flags of `blastoff compare`."""
    study = CompareStudy.of_file("constellation", study, **options)
    passive: Sequence[Orbit] = []
    if study.passive:
        passive = read_orbits(study.passive, study.passive_satellite, study.at, days=study.days + 1)
        study = study.of(study, at=passive.at)
    once = Responder(study)
    plans, refusals = once.plan_all()
    if refusals:
        raise no_plan(refusals)
    fleets = [_manoeuvring(ONCE, plans, once.at, study)]
    twice, refusals = Responder(study, "both").plan_all()
    notes = [f"Two flyovers a day are left out. {no_plan(refusals)}"] if refusals else []
    notes += filter(None, [stand_in(study.constellation)])
    notes += [*once.fleet.notes, *getattr(passive, "notes", ())]
    if not refusals:
        fleets.insert(0, _manoeuvring(TWICE, twice, once.at, study))

    start = later(once.at, min(plan.flyovers[0].time_s for plan in plans) - _LEAD_S)
    coasting: dict[str, Sequence[Orbit]] = {COASTING: once.fleet.orbits}
    if passive:
        few = len(passive) <= 3
        coasting[", ".join(o.name for o in passive) if few else "Passive fleet"] = passive
    for name, orbits in coasting.items():
        fleets.append(_views(name, orbits, [start] * len(orbits), 0.0, study))
    return Comparison(
        study=once.study, status="complete", epoch_utc=once.at, fleets=fleets, notes=notes
    )


def _manoeuvring(name: str, plans: list[Plan], at: datetime, study: CompareStudy) -> FleetViews:
    orbits = [flown(plan, at, study) for plan in plans]
    starts = [later(at, plan.flyovers[0].time_s - _LEAD_S) for plan in plans]
    return _views(name, orbits, starts, sum(plan.total_dv_m_s for plan in plans), study)


def _views(
    name: str, orbits: Sequence[Orbit], starts: list[datetime], dv_m_s: float, study: CompareStudy
) -> FleetViews:
    count = len(study.ranges_km)
    ground = Ground.fixed(*(np.full(count, angle_deg) for angle_deg in study.place))
    limits = Limits(max_range_km=np.array(study.ranges_km))
    opportunities, seconds = np.zeros(count, dtype=int), np.zeros(count)
    for orbit, start in zip(orbits, starts, strict=True):
        windows = find_windows([orbit], start, study.days * DAY_S, ground, limits, workers=1)
        opportunities += np.bincount(windows.site, minlength=count)
        seconds += np.bincount(windows.site, windows.end_s - windows.start_s, count)
    return FleetViews(
        name, len(orbits), dv_m_s, tuple(opportunities.tolist()), tuple(seconds.tolist())
    )
