"""The search for design principles by genetic programming.

A tree is a column's number, ("*", tree, tree) or ("^", tree, power). Each candidate also carries
the number of divisions of the grid on which it is judged.
"""

import functools
from collections.abc import Iterator
from random import Random
from typing import Any

import numpy as np

from vlcga.algorithms.principles import LEAST_ROWS, Principle, judge

Tree = Any
Candidate = tuple[Tree, int]

_CANDIDATES, _GENERATIONS = 40, 12
_MOST_NODES, _MOST_POWER, _MOST_DIVISIONS = 13, 3.0, 40


def discover(
    table: np.ndarray, variables: int, least_significance: float, rng: Random
) -> list[Principle]:
    """The best significant principle for each set of variables, best first."""
    columns, best = table.shape[1], dict[tuple[bool, ...], Principle]()

    @functools.cache
    def cost(powers: tuple[float, ...] | None, divisions: int) -> tuple[float, float]:
        if not (principle := powers and judge(table, powers, divisions)):
            return np.inf, np.inf
        shortfall = max(least_significance - principle.significance, 0.0)
        kind = tuple(map(bool, principle.powers[:variables]))
        if not shortfall and (kind not in best or principle.fitness < best[kind].fitness):
            best[kind] = principle
        return shortfall, principle.fitness

    def ranked(candidates: list[Candidate]) -> list[Candidate]:
        laws = {(_law(tree, columns, variables), grid): (tree, grid) for tree, grid in candidates}
        return [laws[key] for key in sorted(laws, key=lambda key: cost(*key))[:_CANDIDATES]]

    def winner() -> Candidate:
        return pool[int(min(rng.random(), rng.random()) * len(pool))]

    pool = ranked([(_grown(columns, 3, rng), _grid(rng)) for _ in range(3 * _CANDIDATES)])
    for _ in range(_GENERATIONS):
        children = [_child(winner(), winner(), columns, rng) for _ in range(_CANDIDATES)]
        fitted = [(_fitted(tree, table, variables), grid) for tree, grid in children[::4]]
        pool = ranked(pool + children + fitted)
    return sorted(best.values(), key=lambda principle: principle.fitness)


def _law(tree: Tree, columns: int, variables: int) -> tuple[float, ...] | None:
    """A tree's powers, scaled so that its leading variable's is 1. It must hold a variable."""
    powers = [0.0] * columns
    for column, power in _factors(tree, 1.0):
        powers[column] += power
    leading = max(powers[:variables], key=abs)
    if not leading or max(map(abs, powers)) > _MOST_POWER * abs(leading):
        return None
    return tuple(round(power / leading, 2) + 0.0 for power in powers)


def _fitted(tree: Tree, table: np.ndarray, variables: int) -> Tree:
    """The same factors, with the powers that fit their logarithms best by least squares."""
    if not (powers := _law(tree, table.shape[1], variables)):
        return tree
    leading = powers.index(1.0)
    others = [column for column, power in enumerate(powers) if power and column != leading]
    rows = table[:, [leading, *others]]
    if not others or len(logs := np.log(rows[(rows > 0).all(axis=1)])) < LEAST_ROWS:
        return tree
    logs -= logs.mean(axis=0)
    tree, slopes = leading, np.linalg.lstsq(logs[:, 1:], logs[:, 0])[0].tolist()
    for column, slope in zip(others, slopes, strict=True):
        tree = "*", tree, ("^", column, -slope)
    return tree


def _factors(tree: Tree, power: float) -> Iterator[tuple[int, float]]:
    if isinstance(tree, int):
        yield tree, power
    elif tree[0] == "^":
        yield from _factors(tree[1], power * tree[2])
    else:
        yield from _factors(tree[1], power)
        yield from _factors(tree[2], power)


def _grid(rng: Random) -> int:
    return rng.randint(2, _MOST_DIVISIONS)


def _grown(columns: int, depth: int, rng: Random) -> Tree:
    kind = rng.random()
    if depth == 0 or kind < 0.25:
        return rng.randrange(columns)
    if kind < 0.6:
        return "^", _grown(columns, depth - 1, rng), rng.choice((-2, -1, -1, -0.5, 0.5, 2))
    return "*", _grown(columns, depth - 1, rng), _grown(columns, depth - 1, rng)


def _nodes(tree: Tree, path: tuple[int, ...] = ()) -> Iterator[tuple[tuple[int, ...], Tree]]:
    yield path, tree
    if not isinstance(tree, int):
        for branch in (1, 2) if tree[0] == "*" else (1,):
            yield from _nodes(tree[branch], (*path, branch))


def _grafted(tree: Tree, path: tuple[int, ...], graft: Tree) -> Tree:
    if not path:
        return graft
    return *tree[: path[0]], _grafted(tree[path[0]], path[1:], graft), *tree[path[0] + 1 :]


def _child(one: Candidate, other: Candidate, columns: int, rng: Random) -> Candidate:
    """Swap in a subtree of the other parent, grow a new one, or change a power."""
    (path, node), kind = rng.choice(list(_nodes(one[0]))), rng.random()
    if kind < 0.4:
        graft = rng.choice(list(_nodes(other[0])))[1]
    elif kind < 0.7:
        graft = rng.choice([_grown(columns, 2, rng), ("*", node, _grown(columns, 1, rng))])
    else:
        graft = "^", node, rng.gauss(1.0, 0.3)
    tree = _grafted(one[0], path, graft)
    grid = rng.choice([one[1], one[1], other[1], _grid(rng)])
    return tree if len(list(_nodes(tree))) <= _MOST_NODES else one[0], grid
