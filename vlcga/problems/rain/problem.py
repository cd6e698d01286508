"""Platforms on a line, catching drops (Yu, section 2.6)."""

from bisect import bisect_left
from collections.abc import Iterable
from random import Random
from typing import NamedTuple

from vlcga.problem import Plan, Problem

START = 0.5
ROUNDING = 1e-12  # a drop on a platform's very edge is caught
_INSET = 1e-9  # planned moves go this much farther, so that no rounding decides a catch


class Move(NamedTuple):
    time: float
    platform: int
    position: float


class RainCatcher(Problem):
    """A move at the time of a drop comes before it."""

    gene = Move
    objectives = ("distance", "drops")
    maximize = ("drops",)

    def __init__(self, drops: Iterable[tuple[float, float]], platforms: int, width: float) -> None:
        self.drops = sorted(drops)
        self.platforms, self.reach = platforms, width / 2
        self._times = [time for time, _ in self.drops]
        self.start_time = 0.0
        # A planned move is made halfway between its drop and the last earlier one.
        earlier = [self.start_time, *self._times]
        self._slots = [(earlier[bisect_left(self._times, t)] + t) / 2 for t in self._times]
        self.first_length = min(len(self.drops), 50)
        self.reference = (len(self.drops) / 4, 0.0)

    def random_gene(self, rng: Random) -> Move:
        time = rng.uniform(self.start_time, self._times[-1])
        return Move(time, int(rng.random() * self.platforms), rng.random())

    def evaluate(self, plan: Plan) -> tuple[float, float]:
        at, reach = [START] * self.platforms, self.reach + ROUNDING
        distance, caught, moves = 0.0, 0, iter(plan)
        move = next(moves, None)
        for time, position in self.drops:
            while move is not None and move[0] <= time:
                distance += abs(move[2] - at[move[1]])
                at[move[1]] = move[2]
                move = next(moves, None)
            for centre in at:
                if -reach <= centre - position <= reach:
                    caught += 1
                    break
        return round(distance, 12), caught

    def propose(self, plan: Plan, rng: Random) -> Move:
        """Bring a platform, most often the nearest, just under some drop."""
        drop = int(rng.random() * len(self.drops))
        slot, position = self._slots[drop], self.drops[drop][1]
        at = [START] * self.platforms
        for _, platform, centre in plan[: bisect_left(plan, (slot,))]:
            at[platform] = centre
        gaps = [abs(centre - position) for centre in at]
        platform = gaps.index(min(gaps)) if rng.random() < 0.7 else rng.randrange(self.platforms)
        return self._under(drop, platform, at[platform] > position)

    def perturb(self, gene: Move, rng: Random) -> Move:
        """Change the platform, or aim at another drop near this place."""
        if rng.random() < 0.2:
            return Move(gene.time, rng.randrange(self.platforms), gene.position)
        tried = [int(rng.random() * len(self.drops)) for _ in range(6)]
        drop = min(tried, key=lambda k: abs(self.drops[k][1] - gene.position))
        move = self._under(drop, gene.platform, rng.random() < 0.5)
        return Move(min(gene.time, move.time), gene.platform, move.position)

    def reduce(self, plan: Plan) -> Plan:
        """Drop moves that come after the last drop, or go nowhere."""
        at, active, end = [START] * self.platforms, [], self._times[-1]
        for move in plan:
            if move[0] <= end and move[2] != at[move[1]]:
                at[move[1]] = move[2]
                active.append(move)
        return tuple(active)

    def vehicle(self, gene: Move) -> int:
        return gene[1]

    def _under(self, drop: int, platform: int, from_above: bool) -> Move:
        offset = (self.reach - _INSET) * (1 if from_above else -1)
        return Move(self._slots[drop], platform, min(max(self.drops[drop][1] + offset, 0.0), 1.0))
