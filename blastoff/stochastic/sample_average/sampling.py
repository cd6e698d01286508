"""Points in the unit cube. Each point is uniform, so every sample mean is unbiased."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.stats import qmc

Sampler = Callable[[np.random.Generator, int, int], np.ndarray]  # (rng, size, dimension)


def monte_carlo(rng: np.random.Generator, size: int, dimension: int) -> np.ndarray:
    return rng.random((size, dimension))


def antithetic(rng: np.random.Generator, size: int, dimension: int) -> np.ndarray:
    half = rng.random(((size + 1) // 2, dimension))
    return np.concatenate([half, 1 - half])[:size]


def stratified(rng: np.random.Generator, size: int, dimension: int) -> np.ndarray:
    """One point in each cell of the finest even grid that fits; any left over are plain."""
    cells = np.ones(dimension, dtype=int)
    while cells.prod() // cells.min() * (cells.min() + 1) <= size:
        cells[cells.argmin()] += 1
    points, count = rng.random((size, dimension)), cells.prod()
    corners = np.arange(count)[:, None] // (cells.cumprod() // cells) % cells
    points[:count] = (corners + points[:count]) / cells
    return points


def latin_hypercube(rng: np.random.Generator, size: int, dimension: int) -> np.ndarray:
    return qmc.LatinHypercube(dimension, rng=rng).random(size)


def sobol(rng: np.random.Generator, size: int, dimension: int) -> np.ndarray:
    with warnings.catch_warnings():  # other sizes than powers of two are less even, but sound
        warnings.filterwarnings("ignore", "The balance properties")
        return qmc.Sobol(dimension, rng=rng).random(size)


SAMPLERS: dict[str, Sampler] = {
    "monte-carlo": monte_carlo,
    "antithetic": antithetic,
    "stratified": stratified,
    "lhs": latin_hypercube,
    "sobol": sobol,
}
