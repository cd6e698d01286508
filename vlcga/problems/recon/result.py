"""ReCon's front, with what the chosen plan gains at each site."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from blastoff.astro.constants import J2
from blastoff.astro.elements import to_state
from blastoff.astro.propagation.arcs import BURN, TIME
from blastoff.report.page import Plot, Table
from vlcga.core.problem import Plan
from vlcga.problems.recon.gain_map import gain_map
from vlcga.problems.recon.information import UNSEEN_KM
from vlcga.problems.recon.problem import Recon
from vlcga.problems.recon.stepping import stepped_uncertainties_km
from vlcga.problems.recon.study import ReconStudy
from vlcga.report.burns import Burn, BurnFrontResult

if TYPE_CHECKING:
    import pandas as pd

_DRAG_MATTERS_KM = 400.0
_PURPOSES = ("leave orbit", "enter phasing orbit", "leave phasing orbit", "enter new orbit")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ReconResult(BurnFrontResult):
    command: ClassVar[str] = "vlcga recon"
    title: ClassVar[str] = "ReCon manoeuvres"
    study: ReconStudy
    problem: Recon

    @property
    def baseline(self) -> tuple[float, float]:
        """The objectives of the static fleet."""
        return self.problem.baseline

    @cached_property
    def _summaries(self) -> list[dict[str, Any]]:
        """A few unseen sites can rule the sum, so their count and the median stand beside it."""
        return [self._summary(plan.genes, plan.objectives[1]) for plan in self.front]

    @cached_property
    def _stepped_km(self) -> float | None:
        if not self.study.verify:
            return None
        each_km = stepped_uncertainties_km(self.problem, self.front[self.chosen].genes)
        return float((self.problem.scene.weights * each_km).sum())

    def _summary(self, plan: Plan, total_km: float) -> dict[str, Any]:
        each_km = self.problem.uncertainties_km(plan)
        return {
            "gain": 1 - total_km / self.baseline[1],
            "unseen_sites": int((each_km >= UNSEEN_KM).sum()),
            "median_uncertainty_km": float(np.median(each_km)),
        }

    def _burns(self, plan: Plan) -> Iterator[Burn]:
        for name, trajectory in zip(
            self.problem.fleet.names, self.problem.trajectories(plan), strict=True
        ):
            for k, arc in enumerate(trajectory.arcs[1:].tolist()):
                yield Burn(arc[TIME], name, 1000 * arc[BURN], _PURPOSES[k % 4])

    def _payload(self) -> dict[str, Any]:
        payload, fleet = super()._payload(), self.problem.fleet
        for plan, summary in zip(payload["front"], self._summaries, strict=True):
            plan |= summary
        states = zip(fleet.names, to_state(fleet.elements, J2), strict=True)
        return payload | {
            "baseline": self.baseline,
            "baseline_summary": self._summary((), self.baseline[1]),
            "stepped_uncertainty_km": self._stepped_km,
            "seeded_plans": len(self.problem.first_plans),
            "satellites": [
                {"name": name, "position_km": state[:3], "velocity_km_s": state[3:]}
                for name, state in states
            ],
            "site_count": len(self.problem.scene.targets),
            "synthetic": self.problem.scene.targets.synthetic,
            "notes": self._notes(),
        }

    def _sites(self) -> "pd.DataFrame":
        import pandas as pd

        targets = self.problem.scene.targets
        static_km = self.problem.uncertainties_km(())
        planned_km = self.problem.uncertainties_km(self.front[self.chosen].genes)
        columns = {"name": targets.names, "lat_deg": targets.lat_deg, "lon_deg": targets.lon_deg}
        scores = {
            "static_km": static_km,
            "planned_km": planned_km,
            "gain": 1 - planned_km / static_km,
        }
        return pd.DataFrame(columns | scores | {"synthetic": targets.synthetic})

    def _tables(self) -> "dict[str, pd.DataFrame]":
        import pandas as pd

        tables = super()._tables() | {"site_gains": self._sites()}
        summaries = pd.DataFrame(self._summaries).assign(
            synthetic=self.problem.scene.targets.synthetic
        )
        return tables | {"front": tables["front"].join(summaries)}

    def _facts(self) -> list[tuple[str, str]]:
        count, sites = len(self.problem.fleet.names), len(self.problem.scene.targets)
        facts = [("Satellites, sites, days", f"{count}, {sites}, {self.study.days:g}")]
        if self.problem.first_plans:
            facts.append(("Seeded with", f"{len(self.problem.first_plans)} BLASTOFF responses"))
        if self._stepped_km is not None:
            facts.append((f"Plan {self.chosen} flown in 5 s steps", f"{self._stepped_km:.6g} km"))
        return super()._facts() + facts

    def _sections(self) -> list[Table | Plot]:
        rows = []
        for label, number in (("static", 0), ("chosen", self.chosen), ("sharpest", -1)):
            gain, unseen, median_km = self._summaries[number].values()
            values = self.front[number].objectives
            rows.append(
                (label, number % len(self.front), *values, f"{gain:.1%}", unseen, 1000 * median_km)
            )
        columns = ["", "plan", *self.objectives, "gain", "unseen sites", "median_m"]
        table = Table("Gain over the static fleet", columns, rows)
        return [table, gain_map(self._sites(), self.chosen), *super()._sections()]

    def _notes(self) -> list[str]:
        notes = [*super()._notes(), *self.problem.fleet.notes, *self.problem.scene.targets.notes]
        if self.study.constellation is None:
            notes.append("The fleet is that of Yu's thesis, taken as the Walker pattern 23/23/1.")
        if len(self.front) == 1:
            notes.append(
                "No manoeuvre was found that helps. Check --dv-budget-m-s and the altitude limits, "
                "and that the targets are sunlit and within the fleet's latitudes."
            )
        lowest_km = min((g.altitude_km for g in self.front[self.chosen].genes), default=math.inf)
        if lowest_km < _DRAG_MATTERS_KM:
            notes.append(
                f"Plan {self.chosen} goes down to {lowest_km:.0f} km, and drag is not modelled. "
                "Allow fuel to stay there, or raise --min-altitude-km."
            )
        if unseen := self._summaries[0]["unseen_sites"]:
            notes.append(
                f"The static fleet misses {unseen:,} of the sites. Each counts {UNSEEN_KM:g} km, "
                "far more than a site that is seen, so read the median beside the sum."
            )
        return notes
