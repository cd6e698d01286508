"""The master's cuts in the user's units, from which it can be built again."""

from typing import Any, NamedTuple

import numpy as np

FEASIBILITY = -1  # as a cut's group


class CutPool(NamedTuple):
    """A line for each cut: estimate[group] + share * threshold >= intercept + slope x.

    Only a cut on a tail has a share, and a feasibility cut has nothing on the left.
    """

    groups: np.ndarray
    shares: np.ndarray
    intercepts: np.ndarray
    slopes: np.ndarray

    @classmethod
    def empty(cls, width: int) -> "CutPool":
        return cls(np.empty(0, dtype=int), np.empty(0), np.empty(0), np.empty((0, width)))

    @classmethod
    def stored(cls, state: dict[str, Any], width: int) -> "CutPool":
        groups, shares, intercepts, slopes = (np.array(state[key], float) for key in cls._fields)
        return cls(groups.astype(int), shares, intercepts, slopes.reshape(-1, width))

    def take(self, which: np.ndarray) -> "CutPool":
        return CutPool(*(part[which] for part in self))

    def joined(self, other: "CutPool") -> "CutPool":
        return CutPool(*map(np.concatenate, zip(self, other, strict=True)))
