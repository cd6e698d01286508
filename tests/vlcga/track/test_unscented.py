import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import chi2

from vlcga.problems.track.unscented import Gaussian, Step, sweeps


def linear(matrix, offset=0.0):
    return lambda states: states @ matrix.T - offset


@given(st.integers(0, 1000), st.integers(2, 6), st.integers(1, 3))
def test_every_sweep_equals_a_kalman_filter_on_a_linear_system(seed, size, count):
    draw = np.random.default_rng(seed).standard_normal
    prior = Gaussian(draw(size), np.eye(size) + 0.2 * draw((size, size)))
    mean, covariance, steps = prior.mean, prior.root @ prior.root.T, []
    for k in range(7):
        move, noise = np.eye(size) + 0.3 * draw((size, size)), 0.1 * draw((size, size))
        sensor, seen = draw((count, size)), draw(count)
        steps.append(Step(linear(move), noise, linear(sensor, seen) if k % 3 else None))
        mean, covariance = move @ mean, move @ covariance @ move.T + noise @ noise.T
        if k % 3:
            gain = (
                covariance
                @ sensor.T
                @ np.linalg.inv(sensor @ covariance @ sensor.T + np.eye(count))
            )
            mean, covariance = (
                mean + gain @ (seen - sensor @ mean),
                covariance - gain @ sensor @ covariance,
            )
    beliefs = list(sweeps(prior, steps))
    assert len(beliefs) == 2
    for belief in beliefs:
        assert_allclose(belief.mean, mean, atol=1e-8)
        assert_allclose(belief.root @ belief.root.T, covariance, atol=1e-8)


def test_the_first_sweep_is_the_textbook_unscented_transform():
    def bend(states):
        x, y = states.T
        return np.column_stack([x * np.cos(y), x * np.sin(y)])

    mean, root = np.array([1.0, 0.4]), np.array([[0.1, 0.0], [0.05, 0.5]])
    alpha2, beta = 1.5, 2  # with kappa 0, this puts the points sqrt(3) sigmas out
    points = bend(mean + np.sqrt(3) * np.vstack([[0, 0], root.T, -root.T]))
    weights = np.array([1 / 3, *[1 / 6] * 4])
    offsets = points - weights @ points
    expected = offsets.T * (weights + np.eye(5)[0] * (1 - alpha2 + beta)) @ offsets
    belief = next(sweeps(Gaussian(mean, root), [Step(bend, np.zeros((2, 2)), None)]))
    assert_allclose(belief.mean, weights @ points)
    assert_allclose(belief.root @ belief.root.T, expected)


def test_covariance_is_the_spread_of_a_monte_carlo_run_of_a_pendulum():
    def swing(states):
        angle, rate = states.T
        return np.column_stack([angle + 0.5 * rate, rate - 0.5 * np.sin(angle + 0.5 * rate)])

    rng, errors = np.random.default_rng(0), []
    prior, noise = Gaussian(np.array([0.6, 0.0]), 0.15 * np.eye(2)), 0.005 * np.eye(2)
    for _ in range(150):
        truth, steps = prior.mean + prior.root @ rng.standard_normal(2), []
        for _ in range(4):
            truth = swing(truth[None])[0] + noise @ rng.standard_normal(2)
            seen = np.sin(truth[0]) / 0.01 + rng.standard_normal()
            steps.append(Step(swing, noise, lambda x, seen=seen: np.sin(x[:, :1]) / 0.01 - seen))
        *_, belief = sweeps(prior, steps)
        errors.append(np.linalg.solve(belief.root, belief.mean - truth))
    assert chi2.ppf(0.005, 300) < np.sum(np.square(errors)) < chi2.ppf(0.995, 300)
