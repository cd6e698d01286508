"""Platforms on a line, catching drops (Yu, section 2.6)."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from random import Random
from typing import NamedTuple

from vlcga.core.problem import Plan, Problem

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
        self.slots = [(earlier[bisect_left(self._times, t)] + t) / 2 for t in self._times]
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
        """Aim at some drop from one side. `repair` picks the platform."""
        return self._aimed(int(rng.random() * len(self.drops)), rng)

    def perturb(self, gene: Move, rng: Random) -> Move:
        """Aim at the same drop afresh, or at another that falls near this place."""
        if rng.random() < 0.4:
            return self._aimed(self._target(gene), rng)
        tried = [int(rng.random() * len(self.drops)) for _ in range(6)]
        return self._aimed(min(tried, key=lambda k: abs(self.drops[k][1] - gene.position)), rng)

    def repair(self, plan: Plan) -> Plan:
        """Give each move to the nearest platform on its side of the drop that it aims at.

        Platforms then never cross, so parents agree on which is which. A move at a drop that is
        covered already is dropped.
        """
        at, reach, moves = [START] * self.platforms, self.reach, []
        for move in plan:
            drop = self._target(move)
            position = self.drops[drop][1]
            platform = bisect_left(at, position - reach)
            if platform < len(at) and at[platform] <= position + reach:
                continue
            if platform == len(at) or (platform and move[2] < position):
                platform -= 1
                at[platform] = position - reach + _INSET
            else:
                at[platform] = position + reach - _INSET
            moves.append(Move(self.slots[drop], platform, at[platform]))
        return tuple(moves)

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

    def _target(self, move: Move) -> int:
        """The next drop to fall; of several at once, the one nearest a platform's edge."""
        first = min(bisect_left(self._times, move[0]), len(self.drops) - 1)
        last = bisect_right(self._times, self._times[first], first)
        if last == first + 1:
            return first
        return min(
            range(first, last), key=lambda k: abs(abs(self.drops[k][1] - move[2]) - self.reach)
        )

    def _aimed(self, drop: int, rng: Random) -> Move:
        side = self.reach if rng.random() < 0.5 else -self.reach
        return Move(self.slots[drop], 0, self.drops[drop][1] + side)
