"""SAA's bounds, worked out again from the samples that it drew and a table of Student's t."""

import statistics

import numpy as np
import pytest
from pytest import approx

from blastoff.stochastic import SampledProblem, Solution, saa

REPLICATIONS = 5
STUDENT_T = {0.05: 2.132, 0.025: 2.776, 0.01: 3.747, 0.005: 4.604}  # 4 degrees of freedom, by tail
OPTIONS = {"replications": REPLICATIONS, "sample_size": 8, "evaluation_size": 32, "workers": 1}


class LeastSquares(SampledProblem):
    """Minimise the mean of (x - u)^2, or maximise its negative. It keeps each sample it solves.

    A sample's best x is its mean, at the cost of its variance, and any other x costs its squared
    distance from that mean more. The true optimum is at 1/2.
    """

    dimension = 1

    def __init__(self, maximise=False):
        self.maximise, self.samples = maximise, []

    def solve(self, points):
        self.samples.append(points[:, 0])
        best = self.mean_objective(points.mean(), points)
        return Solution("optimal", best, {"x": points.mean()}, best, best)

    def mean_objective(self, x, points):
        return float(np.mean((x - points) ** 2)) * (-1 if self.maximise else 1)


def solved(maximise=False, sampling="monte-carlo", **options):
    problem = LeastSquares(maximise)
    return saa(problem, sampling=sampling, **OPTIONS | options), problem.samples


def standard_error(values):
    return statistics.stdev(values) / len(values) ** 0.5


def last_gaps(found, samples):
    return [(found.first_stage["x"] - sample.mean()) ** 2 for sample in samples[-REPLICATIONS:]]


def test_the_lower_bound_is_students_two_sided_interval():
    found, samples = solved(confidence=0.95)
    optima = [statistics.pvariance(sample) for sample in samples[:REPLICATIONS]]
    mean, low, high = found.lower_bound
    half_width = STUDENT_T[0.025] * standard_error(optima)
    assert mean == approx(statistics.mean(optima))
    assert (mean - low, high - mean) == approx((half_width, half_width), rel=3e-4)


@pytest.mark.parametrize("maximise", [False, True])
def test_the_gap_is_students_one_sided_bound(maximise):
    found, samples = solved(maximise, confidence=0.95)
    gaps = last_gaps(found, samples)
    assert found.gap_estimate == approx(statistics.mean(gaps))
    margin = STUDENT_T[0.05] * standard_error(gaps)
    assert found.gap == approx(statistics.mean(gaps) + margin, rel=3e-4)


@pytest.mark.parametrize(
    ("last_size", "confidence", "tail"), [(8, 0.9, 0.05), (16, 0.94, 0.01), (32, 0.94, 0.005)]
)
def test_rounds_take_a_half_a_sixth_and_a_twelfth_of_the_risk(last_size, confidence, tail):
    found, samples = solved(confidence=confidence, target_gap=1e-12, max_sample_size=last_size)
    assert found.sample_size == last_size
    margin = STUDENT_T[tail] * standard_error(last_gaps(found, samples))
    assert found.gap - found.gap_estimate == approx(margin, rel=3e-4)


@pytest.mark.parametrize("maximise", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_candidate_nearest_the_true_optimum_is_chosen(seed, maximise):
    found, samples = solved(maximise, seed=seed, sample_size=2, evaluation_size=100_000)
    candidates = [sample.mean() for sample in samples[:REPLICATIONS]]
    assert found.first_stage["x"] == min(candidates, key=lambda x: abs(x - 0.5))


def test_antithetic_points_come_in_mirrored_pairs():
    for sample in solved(sampling="antithetic")[1]:
        assert np.sort(sample) == approx(np.sort(1 - sample))


@pytest.mark.parametrize("sampling", ["lhs", "sobol"])
def test_eight_even_points_fall_one_in_each_eighth(sampling):
    for sample in solved(sampling=sampling)[1]:
        assert sorted((8 * sample).astype(int)) == list(range(8))
