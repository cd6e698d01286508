"""Adaptive pursuit: which operator to try next (Hu et al. 2021, equations 22 to 24)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

LEAST_CHANCE = 0.1  # p_min
_ADAPTATION = 0.8  # alpha
_PURSUIT = 0.8  # beta


@dataclass
class Pursuit:
    """The chance and the quality of each operator, by name."""

    chances: dict[str, float] = field(default_factory=dict)
    qualities: dict[str, float] = field(default_factory=dict)

    def offer(self, names: Sequence[str]) -> None:
        """Set the operators. A change gives all the same chance, so that new ones are tried."""
        if list(names) != list(self.chances):
            self.chances = dict.fromkeys(names, 1 / len(names))
            self.qualities = {name: self.qualities.get(name, 0.0) for name in names}

    def reward(self, credits: Mapping[str, float]) -> None:
        """Take the mean credit of each operator that was used. Ties share the lead."""
        for name, credit in credits.items():
            self.qualities[name] += _ADAPTATION * (credit - self.qualities[name])
        best = max(self.qualities.values())
        leaders = [name for name, quality in self.qualities.items() if quality == best]
        spare = (1 - LEAST_CHANCE * len(self.chances)) / len(leaders)
        for name, chance in self.chances.items():
            self.chances[name] += _PURSUIT * (LEAST_CHANCE + spare * (name in leaders) - chance)
