"""What the two reconfiguration problems share: one manoeuvre a satellite, and cached windows."""

from abc import abstractmethod
from collections.abc import Sequence
from random import Random
from typing import Any, NamedTuple

import numpy as np

from blastoff.astro.constants import J2
from blastoff.astro.propagation.arcs import (
    ARG_LATITUDE,
    E_COS,
    E_SIN,
    RAAN,
    SEMI_MAJOR_AXIS,
    TIME,
    first_arc,
)
from blastoff.astro.propagation.secular import drift
from blastoff.core.errors import InputError
from blastoff.formats.catalogues.targets import Targets
from vlcga.algorithms.slots import SlotProblem
from vlcga.core.memo import Memo
from vlcga.core.problem import Gene, Plan
from vlcga.fleets.fleet import Fleet
from vlcga.fleets.metrics import Coverage
from vlcga.fleets.scene import Scene
from vlcga.fleets.study import PlannerStudy
from vlcga.fleets.windows import SATELLITE

CACHE_BYTES = 500_000_000
_MOST_CACHED = 50_000


class Transfer(NamedTuple):
    """One satellite's manoeuvre, which begins at the start."""

    arcs: np.ndarray
    dv_m_s: float
    time_s: float
    excess: tuple[float, ...]  # over each constraint; 0 where it is met


class FleetProblem(SlotProblem):
    """A gene's first field is its satellite. Only new genes cost a search for windows."""

    threads = True

    def __init__(self, study: PlannerStudy, fleet: Fleet, targets: Targets) -> None:
        self.study, self.fleet, self.scene = study, fleet, Scene(study, fleet.start, targets)
        self.movable = [k for k, budget in enumerate(fleet.budgets_km_s) if budget > 0]
        if not self.movable:
            raise InputError("dv-budget-m-s is 0 for every satellite, so none can move.")
        self.first_length = len(self.movable)
        self.first_arcs = np.array([first_arc(elements) for elements in fleet.elements])
        self.inclinations: list[float] = fleet.elements[:, 2].tolist()
        self.drifts = (np.array(fleet.gravities) == "secular-j2") | (study.earth == "sphere")
        count = len(fleet.names)
        each = (self._arc_windows(k, self.first_arcs[k : k + 1]) for k in range(count))
        self._static = self.scene.gather(each, count)
        entries = min(CACHE_BYTES * count // (self._static.nbytes * 5 // 4 + 1), _MOST_CACHED)
        self.transfer = Memo(self._new_transfer, _MOST_CACHED)
        self._windows = Memo(self._new_windows, entries)

    @abstractmethod
    def purposes(self, gene: Gene) -> tuple[str, ...]:
        """What each of the manoeuvre's burns is for."""

    @abstractmethod
    def _new_transfer(self, gene: Gene) -> Transfer: ...

    @abstractmethod
    def _draw(self, satellite: int, rng: Random) -> Gene:
        """A promising manoeuvre for this satellite."""

    @abstractmethod
    def _objectives(self, coverage: Coverage, transfers: list[Transfer]) -> tuple[float, ...]: ...

    def evaluate(self, plan: Plan) -> tuple[float, ...]:
        transfers = list(map(self.transfer, plan))
        excess = map(sum, zip(*(transfer.excess for transfer in transfers), strict=True))
        constraints = excess if plan else [0.0] * len(self.constraints)
        return *self._objectives(self.coverage(plan), transfers), *constraints

    def coverage(self, plan: Plan) -> Coverage:
        return self.scene.coverage(self._static, self._moved(plan), list(map(self._windows, plan)))

    def windows(self, plan: Plan) -> np.ndarray:
        staying = ~self._moved(plan)[self._static[:, SATELLITE].astype(int)]
        return np.concatenate([self._static[staying], *map(self._windows, plan)])

    def slot(self, gene: Gene, time_s: float) -> np.ndarray:
        """The mean elements, at any time, of the orbit in which the manoeuvre ends."""
        arc = self.transfer(gene).arcs[-1]
        e, inclination = complex(arc[E_COS], arc[E_SIN]), self.inclinations[gene[0]]
        perigee = float(np.angle(e))
        elements = [
            arc[SEMI_MAJOR_AXIS],
            abs(e),
            inclination,
            arc[RAAN],
            perigee,
            arc[ARG_LATITUDE] - perigee,
        ]
        return drift(np.array(elements), time_s - arc[TIME], J2)

    def random_gene(self, rng: Random) -> Gene:
        return self._draw(rng.choice(self.movable), rng)

    def propose(self, plan: Plan, rng: Random) -> Gene:
        taken = {gene[0] for gene in plan}
        return self._draw(
            rng.choice([k for k in self.movable if k not in taken] or self.movable), rng
        )

    def reduce(self, plan: Plan) -> Plan:
        return tuple({gene[0]: gene for gene in plan}.values())

    def vehicle(self, gene: Gene) -> int:
        return int(gene[0])

    def describe(self, gene: Gene) -> dict[str, Any]:
        transfer = self.transfer(gene)
        cost = {"dv_m_s": transfer.dv_m_s, "transfer_s": transfer.time_s}
        return {"name": self.fleet.names[gene[0]], **gene._asdict(), **cost}

    def _moved(self, plan: Sequence[Gene]) -> np.ndarray:
        moved = np.zeros(len(self.inclinations), dtype=bool)
        for gene in plan:
            moved[gene[0]] = True
        return moved

    def _new_windows(self, gene: Gene) -> np.ndarray:
        arcs = self.transfer(gene).arcs
        if self.study.transit == "instant":
            arcs = first_arc(self.slot(gene, 0.0))[None]
        return self._arc_windows(gene[0], arcs[-1:] if self.study.transit == "blind" else arcs)

    def _arc_windows(self, satellite: int, arcs: np.ndarray) -> np.ndarray:
        short_period_terms = not self.drifts[satellite]
        return self.scene.arc_windows(
            satellite, arcs, self.inclinations[satellite], short_period_terms
        )
