"""The three indicators by which Chen et al. compare fronts (equations 23 and 24, and D_E)."""

from collections.abc import Sequence

import numpy as np

from vlcga.core.ranking import pareto_ranks


def undominated_count(costs: np.ndarray, rivals: Sequence[np.ndarray]) -> int:
    """NNS: the rows of a front that no rival's row dominates."""
    return int((pareto_ranks(np.vstack([costs, *rivals]))[: len(costs)] == 0).sum())


def convergence(costs: np.ndarray, rivals: Sequence[np.ndarray]) -> float:
    """C_P: the mean distance from the merged front to this one, in units of the former's range."""
    merged = np.unique(np.vstack([costs, *rivals]), axis=0)
    best = merged[pareto_ranks(merged) == 0]
    span = np.ptp(best, axis=0)
    scale = np.where(span > 0, span, 1.0)
    return float(np.mean([np.linalg.norm((costs - row) / scale, axis=1).min() for row in best]))


def length_spread(lengths: Sequence[int], longest: int) -> float:
    """D_E: the standard deviation of the percentages of plans of each length from 1 up."""
    counts = np.bincount(lengths, minlength=longest + 1)[1:]
    return float(np.std(100 * counts / max(counts.sum(), 1), ddof=int(longest > 1)))
