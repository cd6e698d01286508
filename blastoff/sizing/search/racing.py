"""Improving a fleet on samples, without fitting it to any one of them.

Options race (successive halving): all are scored on a few scenarios, and the best quarter on four
times as many, until the last few meet the incumbent on the whole sample. Only scenarios that the
other satellites leave unserved are looked at. The sample is drawn afresh for every sweep.
"""

import numpy as np

from blastoff.sizing.orbits import NO_ORBITS, plane_count, planes_of, shells_of
from blastoff.sizing.scene import Network, Scenarios, Scene
from blastoff.sizing.search import moves
from blastoff.sizing.search.moves import Move
from blastoff.sizing.subsets import good_subset

_FIRST_HEAT = 192  # scenarios
_FINALISTS = 2
_OPTIONS = 48
_SITING_SCENARIOS = 4096
_MERGING_COST = 0.01  # as a share of the objective


class Racer:
    """A fleet and its stations, as they are improved."""

    def __init__(
        self,
        scene: Scene,
        rng: np.random.Generator,
        sample_size: int,
        fleet: np.ndarray = NO_ORBITS,
        network: Network = (),
    ) -> None:
        self._scene, self._space, self._rng, self._size = scene, scene.space, rng, sample_size
        self.fleet, self.network = fleet.copy(), network
        self.resample()

    def resample(self) -> None:
        self._sample = self._scene.scenarios(self._rng.random((self._size, 2)))
        self._existing_s = self._scene.fleet_waits_s(NO_ORBITS, self.network, self._sample)
        self._known_s: dict[bytes, np.ndarray] = {}

    def choose_stations(self, fleet: np.ndarray | None = None) -> None:
        """The best network for the present fleet, or for this one."""
        scene, options = self._scene, self._scene.buildable
        fleet = self.fleet if fleet is None else fleet
        few = scene.scenarios(self._rng.random((min(self._size, _SITING_SCENARIOS), 2)))

        def costs(network: Network) -> np.ndarray:
            return scene.goal.costs(scene.fleet_waits_s(fleet, network, few))

        chosen = []
        if options:
            table = np.array([costs((station,)) for station in options])
            start = [k for k, station in enumerate(options) if station in self.network]
            count = scene.study.build or 0
            chosen = good_subset(scene.goal, table, costs(scene.built), count, start)
        network = tuple(sorted([*scene.built, *(options[k] for k in chosen)]))
        if network != self.network:
            self.network = network
            self.resample()

    def add(self, options: np.ndarray) -> int:
        """Add the best of `options` (options, orbits, 4), and say which that was."""
        best = self._race(options, *self._left_by(self.fleet))[0]
        self.fleet = np.concatenate([self.fleet, options[best]])
        return best

    def resize(self, count: int) -> None:
        """Drop the least useful satellites, or add the most useful, one at a time."""
        while len(self.fleet) > count:
            fleets = [np.delete(self.fleet, k, axis=0) for k in range(len(self.fleet))]
            self.fleet = min(fleets, key=lambda fleet: self._score(self._waits_s(fleet)))
        while len(self.fleet) < count:
            self.add(moves.orbits_beside(self._space, self.fleet, self._rng, 3 * _OPTIONS)[:, None])

    def shift_rigidly(self, members: np.ndarray) -> None:
        self._try(moves.move_rigidly(self._space, self.fleet, members, self._rng, _OPTIONS // 4))

    def sweep(self) -> None:
        """Offer a move to every satellite, every shared plane, and one shell."""
        space, rng = self._space, self._rng
        for member in rng.permutation(len(self.fleet)):
            self._try(moves.move_satellite(space, self.fleet, member, rng, _OPTIONS))
        _, firsts, sizes = np.unique(planes_of(self.fleet), return_index=True, return_counts=True)
        for member in firsts[sizes > 1]:
            self._try(moves.move_plane(space, self.fleet, member, rng, _OPTIONS // 2))
        shell = rng.choice(np.unique(shells_of(self.fleet), return_index=True)[1])
        members = moves.shell_of(self.fleet, shell)
        self.shift_rigidly(members)
        if 1 < len(members) < len(self.fleet):
            self._try(moves.lay_out_afresh(space, self.fleet, members, rng, _OPTIONS))
        assert plane_count(self.fleet) <= space.max_planes

    def merge_planes(self) -> None:
        """A plane is a launch, so join neighbours wherever that costs next to nothing."""
        allowed = self._score(self._waits_s(self.fleet)) * (1 + _MERGING_COST)
        for member in range(len(self.fleet)):
            merged = moves.merged_with_neighbour(self._space, self.fleet, member)
            if merged is not None and self._score(self._waits_s(merged)) <= allowed:
                self.fleet = merged

    def _try(self, move: Move) -> None:
        scenarios, before_s = self._left_by(np.delete(self.fleet, move.members, axis=0))
        if not (len(move.options) and len(before_s)):
            return
        best, score = self._race(move.options, scenarios, before_s)
        present = self.fleet[move.members][None]
        if score < self._scores(present, scenarios, before_s)[0]:
            self.fleet[move.members] = move.options[best]

    def _race(
        self, options: np.ndarray, scenarios: Scenarios, before_s: np.ndarray
    ) -> tuple[int, float]:
        alive, size = np.arange(len(options)), _FIRST_HEAT
        if not len(before_s):
            return 0, 0.0
        while size < len(before_s) and len(alive) > _FINALISTS:
            scores = self._scores(options[alive], scenarios.take(slice(size)), before_s[:size])
            alive = alive[np.argsort(scores, kind="stable")[: max(len(alive) // 4, _FINALISTS)]]
            size *= 4
        scores = self._scores(options[alive], scenarios, before_s)
        return int(alive[scores.argmin()]), float(scores.min())

    def _scores(self, fleets: np.ndarray, scenarios: Scenarios, before_s: np.ndarray) -> np.ndarray:
        return self._score(self._scene.waits_s(fleets, self.network, scenarios, before_s))

    def _score(self, waits_s: np.ndarray) -> np.ndarray:
        return self._scene.goal.score(self._scene.goal.costs(waits_s))

    def _left_by(self, fleet: np.ndarray) -> tuple[Scenarios, np.ndarray]:
        """The scenarios in which more satellites could help, with their waits so far."""
        waits_s = self._waits_s(fleet)
        rows = np.flatnonzero(waits_s > self._scene.goal.span_s[0])
        return self._sample.take(rows), waits_s[rows]

    def _waits_s(self, fleet: np.ndarray) -> np.ndarray:
        waits_s = self._existing_s.copy()
        for orbit in fleet:
            if (key := orbit.tobytes()) not in self._known_s:
                alone = orbit[None, None], self.network, self._sample, self._existing_s
                self._known_s[key] = self._scene.waits_s(*alone)[0]
            np.minimum(waits_s, self._known_s[key], out=waits_s)
        return waits_s
