"""Which networks may be chosen."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Constraints:
    """A network is a mask over the stations. Those that exist are always open, and free."""

    existing: np.ndarray
    forbidden: np.ndarray
    costs: np.ndarray
    build: int
    budget: float | None = None

    @property
    def free(self) -> np.ndarray:
        return ~self.existing & ~self.forbidden

    def cost(self, network: np.ndarray) -> float:
        return float(self.costs[network & self.free].sum())

    def room(self, network: np.ndarray) -> int:
        return self.build - int(np.count_nonzero(network & self.free))

    def additions(self, network: np.ndarray) -> np.ndarray:
        """The stations of which any one may be added."""
        allowed = self.free & ~network & (self.room(network) > 0)
        if self.budget is None:
            return allowed
        return allowed & (self.cost(network) + self.costs <= self.budget * (1 + 1e-12))


def toggled(network: np.ndarray, *stations: int) -> np.ndarray:
    changed = network.copy()
    changed[list(stations)] ^= True
    return changed
