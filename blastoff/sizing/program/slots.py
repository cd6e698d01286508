"""Slots to launch into, stations to open, and what each pair costs in each scenario."""

from dataclasses import dataclass, replace
from math import comb
from typing import Self

import numpy as np

from blastoff.astro.constants import TAU
from blastoff.sizing.orbits import planes_of
from blastoff.sizing.scene import Network, Scenarios, Scene
from blastoff.sizing.search.moves import orbits_beside
from blastoff.sizing.waits import PHASE

_SLOTS_A_PLANE = 4


@dataclass(frozen=True, eq=False)
class Choices:
    """The first stage. With no downlink there is one station, built, that sees everything."""

    orbits: np.ndarray
    satellites: int
    max_planes: int
    stations: Network  # rows of the candidates, those that are built first
    built: int
    build: int

    @classmethod
    def of(cls, scene: Scene, found: np.ndarray, satellites: int) -> Self:
        """The orbits `found`, and then the study's count of others, evenly spaced in planes."""
        study = scene.study
        rng, count = np.random.default_rng([study.seed, 1 << 21]), study.slots or 0
        anywhere = replace(scene.space, max_planes=len(found) + 1)
        planes = orbits_beside(anywhere, found, rng, -(-count // _SLOTS_A_PLANE))
        grid = np.repeat(planes, _SLOTS_A_PLANE, axis=0)[:count]
        grid[:, PHASE] = (grid[:, PHASE] + TAU * np.arange(count) / _SLOTS_A_PLANE) % TAU
        stations, built = (*scene.built, *scene.buildable), len(scene.built)
        network = (stations, built, study.build or 0) if scene.sites else ((0,), 1, 0)
        return cls(np.concatenate([found, grid]), satellites, scene.space.max_planes, *network)

    @property
    def planes(self) -> np.ndarray:
        return planes_of(self.orbits)

    @property
    def combinations(self) -> int:
        free = len(self.stations) - self.built
        return comb(len(self.orbits), self.satellites) * comb(free, min(self.build, free))

    def costs(self, scene: Scene, scenarios: Scenarios) -> np.ndarray:
        """(scenarios, slots + 1, stations). The last slot is the whole existing fleet."""
        columns = []
        for station in self.stations:
            network = (station,) if scene.sites else ()
            new_s = scene.waits_s(self.orbits[:, None], network, scenarios)
            old_s = scene.waits_s(scene.existing_rows[None], network, scenarios)
            columns.append(scene.goal.costs(np.vstack([new_s, old_s])).T)
        return np.stack(columns, axis=-1)
