"""The pieces of a search. Each depends on its arguments alone, so workers and restarts agree."""

import zlib
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from blastoff.sizing.scene import BATCHES, Network, Scene
from blastoff.sizing.search.gaps import Annealer, flown_gaps
from blastoff.sizing.search.moves import turned
from blastoff.sizing.search.racing import Racer

_SAMPLE = 16384  # scenarios in a sweep; four times as many for the last sweeps
_START_SWEEPS, _POLISH_SWEEPS, _WALKER_SHIFTS = 4, 10, 3
_LATTICES, _TURNED_WALKERS = 384, 256


@dataclass(frozen=True, eq=False)
class Design:
    fleet: np.ndarray
    network: Network
    pattern: str  # a Walker pattern's name, or empty
    values: np.ndarray  # the objective in each batch of the sample that designs are chosen on
    longest_gap_s: float | None  # as flown, if the study limits it

    @property
    def cost(self) -> float:
        return float(self.values.mean())

    @classmethod
    def of(cls, record: dict[str, Any]) -> Self:
        fleet, network = np.reshape(record["fleet"], (-1, 4)), tuple(record["network"])
        values = np.array(record["values"])
        return cls(fleet, network, record["pattern"], values, record["longest_gap_s"])


class Job(NamedTuple):
    kind: str  # "walker", "lattice", "split", "grow", "sketch", "polish" or "judge"
    satellites: int
    number: int = 0
    start: Design | None = None

    @property
    def name(self) -> str:
        return f"{self.satellites}/{self.kind}/{self.number}"


class Worker:
    def __init__(self, scene: Scene) -> None:
        self._scene, self._choosing = scene, scene.fresh_sample(0)
        # Waits tell more than a count of late pictures does, and take longer to find.
        self._size = _SAMPLE if scene.goal.objective == "share" else _SAMPLE // 4
        self._size = max(round(self._size * min(scene.study.effort, 1.0)), 256)

    def __call__(self, job: Job) -> Design:
        scene, study = self._scene, self._scene.study
        rng = np.random.default_rng([study.seed, 1 << 24, zlib.crc32(job.name.encode())])
        if job.kind == "judge" and job.start:
            return self._judged(job.start.fleet, job.start.network)
        given = (job.start.fleet, job.start.network) if job.start else ()
        racer = Racer(scene, rng, self._size * (4 if job.kind == "polish" else 1), *given)
        if job.kind == "walker":
            pattern = self._walker(racer, job.satellites, rng)
            return self._judged(racer.fleet, racer.network, pattern)
        self._lay_out(racer, job, rng)
        if study.limits_the_gap and job.kind != "sketch":
            annealer = Annealer(scene, rng)
            fleet = (
                annealer.polish(racer.fleet) if job.kind == "polish" else annealer.run(racer.fleet)
            )
            return self._judged(fleet, ())
        sweeps = _POLISH_SWEEPS if job.kind == "polish" else _START_SWEEPS
        for sweep in range(max(round(sweeps * study.effort), 1)):
            racer.sweep()
            racer.resample()
            if sweep % 4 == 1:
                racer.choose_stations()
        racer.merge_planes()
        return self._judged(racer.fleet, racer.network)

    def _walker(self, racer: Racer, count: int, rng: np.random.Generator) -> str:
        if not count:
            racer.choose_stations()
            return ""
        scene = self._scene
        fleets, names = scene.space.walkers(count, rng)
        if scene.existing or scene.study.daylight or scene.study.night:
            # A pattern's place beside that fleet, or the Sun, matters too.
            picks = rng.integers(len(fleets), size=_TURNED_WALKERS)
            fleets = np.concatenate([fleets, turned(scene.space, fleets[picks], rng)])
            names += [names[k] for k in picks]
        racer.choose_stations(fleets[rng.integers(len(fleets))])
        name = names[racer.add(fleets)]
        for _ in range(_WALKER_SHIFTS):
            racer.shift_rigidly(np.arange(count))
        racer.choose_stations()
        return name

    def _lay_out(self, racer: Racer, job: Job, rng: np.random.Generator) -> None:
        """A lattice; or two, so that a few satellites can serve the higher latitudes."""
        space, count = self._scene.space, job.satellites
        if job.kind in ("lattice", "split"):
            racer.fleet = racer.fleet[:0]
            few = max(round(count * (job.number + 1) / 6), 1) if job.kind == "split" else 0
            planes = min(space.max_planes, count)
            spare = min(max(round(planes * few / count), 1), planes - 1) if few else 0
            racer.add(space.lattices(count - few * bool(spare), planes - spare, rng, _LATTICES))
            if spare:
                racer.add(space.lattices(few, spare, rng, _LATTICES))
        racer.resize(count)

    def _judged(self, fleet: np.ndarray, network: Network, pattern: str = "") -> Design:
        scene = self._scene
        costs = scene.goal.costs(scene.fleet_waits_s(fleet, network, self._choosing))
        values = scene.goal.batch_values(costs.reshape(BATCHES, -1))
        gap_s = flown_gaps(scene, fleet).longest_s.max() if scene.study.limits_the_gap else None
        return Design(fleet, network, pattern, values, gap_s)
