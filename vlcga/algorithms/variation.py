"""MOEA-AI's four conventional operators, on variables scaled to lie from 0 to 1.

Each takes three arrays of parents, a row for each child. The first holds the child's own parent.
"""

from collections.abc import Callable

import numpy as np

from vlcga.algorithms.slots import binomial_masks

Operator = Callable[[np.ndarray, np.ndarray, np.ndarray, np.random.Generator], np.ndarray]

CROSSOVER_RATE = 0.5  # for each variable (Hu et al., Table 1)
_SCALE = 0.5
_SBX_INDEX = 15.0
_PCX_DEVIATION = 0.1


def differential(
    own: np.ndarray, second: np.ndarray, third: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """DE/rand/1 with binomial crossover. The base vector is another child's third parent."""
    mutant = np.roll(third, 1, axis=0) + _SCALE * (second - third)
    return np.where(binomial_masks(own.shape, CROSSOVER_RATE, rng), mutant, own)


def simulated_binary(
    own: np.ndarray, second: np.ndarray, third: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """A crossed variable lands near the value of either parent."""
    u = rng.random(own.shape)
    spread = np.where(u <= 0.5, 2 * u, 1 / (2 - 2 * u)) ** (1 / (_SBX_INDEX + 1))
    crossed = (own + second + rng.choice([-1, 1], own.shape) * spread * (own - second)) / 2
    return np.where(binomial_masks(own.shape, CROSSOVER_RATE, rng), crossed, own)


def uniform_mutation(
    own: np.ndarray, second: np.ndarray, third: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Redraw one variable, and each other one with a chance of 1 in their number."""
    return np.where(binomial_masks(own.shape, 1 / own.shape[1], rng), rng.random(own.shape), own)


def parent_centric(
    own: np.ndarray, second: np.ndarray, third: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """A step along the line from the parents' centre, and one across it scaled by their spread."""
    along = own - (own + second + third) / 3
    unit = along / np.maximum(np.linalg.norm(along, axis=1, keepdims=True), 1e-12)

    def across(vectors: np.ndarray) -> np.ndarray:
        return vectors - unit * (vectors * unit).sum(axis=1, keepdims=True)

    distance = sum(np.linalg.norm(across(p - own), axis=1, keepdims=True) for p in (second, third))
    sideways = distance / 2 * across(rng.normal(size=own.shape))
    return own + _PCX_DEVIATION * (rng.normal(size=(len(own), 1)) * along + sideways)


CONVENTIONAL: dict[str, Operator] = {
    "differential evolution": differential,
    "simulated binary crossover": simulated_binary,
    "uniform mutation": uniform_mutation,
    "parent-centric crossover": parent_centric,
}
