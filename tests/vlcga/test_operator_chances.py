"""How often selection and mutation do each thing, against the exact probabilities."""

from itertools import chain, islice
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from vlcga import operators
from vlcga.algorithms import structured
from vlcga.core.algorithm import Individual

SIZE, PAIRS = 5, 5000
RANKED = [Individual((place,), place, (1.0 + place,)) for place in range(SIZE)]


def chances_of_winning(entrants):
    """A place wins if every entrant is drawn from it or behind it, and not all from behind."""
    return [
        ((SIZE - k) ** entrants - (SIZE - k - 1) ** entrants) / SIZE**entrants for k in range(SIZE)
    ]


def shares(places):
    return np.bincount(places, minlength=SIZE) / len(places)


def test_a_tournament_picks_the_better_of_two():
    places = np.ravel(operators.tournament_pairs(RANKED, PAIRS, Random(0)))
    assert shares(places) == approx(chances_of_winning(2), abs=0.015)


def test_the_structured_search_picks_the_best_of_six():
    pairs = structured._tournament_pairs(SimpleNamespace(population=RANKED, rng=Random(0)))
    places = list(chain.from_iterable(islice(pairs, PAIRS)))
    assert shares(places) == approx(chances_of_winning(6), abs=0.015)


@pytest.mark.parametrize(("copy", "delete"), [(0.3, 0), (0, 0.2), (0.5, 0.1)])
def test_the_thesis_copies_and_then_deletes_each_gene_at_its_own_rate(copy, delete):
    mutate = operators.RedrawCopyDelete(redraw=0, copy=copy, delete=delete)
    mutant = mutate(range(10_000), None, Random(0))
    assert len(mutant) / 10_000 == approx((1 + copy) * (1 - delete), abs=0.02)
