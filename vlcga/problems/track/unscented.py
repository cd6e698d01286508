"""A square-root unscented Kalman filter that sweeps its data again. It knows nothing of orbits.

The first sweep is the ordinary filter. Each later one takes in the same prior and measurements,
but draws its sigma points about the last sweep's smoothed states, so that a wide prior does not
spoil a precise measurement.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

Function = Callable[[np.ndarray], np.ndarray]  # of states (points, n), giving (points, m)

_SPREAD2, _BETA = 3.0, 2.0  # sigma points lie sqrt(3) sigmas out, to match a normal's kurtosis
_SETTLED = 0.1  # in sigmas


class Gaussian(NamedTuple):
    mean: np.ndarray
    root: np.ndarray  # the covariance is root @ root.T


class Step(NamedTuple):
    move: Function
    noise_root: np.ndarray  # of the process noise that the move adds
    misfit: Function | None  # predicted less measured, in sigmas, after the move


class _Line(NamedTuple):
    """A function as `value + slope @ (x - centre)`, give or take an error of root `error`."""

    centre: np.ndarray
    value: np.ndarray
    slope: np.ndarray
    error: np.ndarray

    def at(self, x: np.ndarray) -> np.ndarray:
        return self.value + self.slope @ (x - self.centre)


class _Link(NamedTuple):
    """The state before a step, given the state after it, and how far the step is from straight."""

    back: _Line
    motion_error: np.ndarray
    sensor_error: np.ndarray


def sweeps(
    prior: Gaussian, steps: Sequence[Step], about: Sequence[Gaussian] = ()
) -> Iterator[Gaussian]:
    """The belief after the last step, once for each sweep, until another would change little.

    `about` may give the first sweep its sigma points: at the start, and after each step.
    """
    later = False
    while True:
        belief, links = prior, []
        for k, step in enumerate(steps):
            belief, link = _advance(belief, step, *about[k : k + 2])
            links.append(link)
        yield belief
        smoothed = _smooth(belief, links)
        if later and all(map(_settled, about[1:], smoothed[1:], links)):
            return
        about, later = smoothed, True


def _advance(
    belief: Gaussian, step: Step, before: Gaussian | None = None, after: Gaussian | None = None
) -> tuple[Gaussian, _Link]:
    """Move and measure, with one factorisation of the measurement and both states together."""
    motion = _fit(step.move, before or belief)
    predicted = motion.at(belief.mean)
    moved = np.hstack([motion.slope @ belief.root, motion.error, step.noise_root])
    misfit = step.misfit or (lambda states: states[:, :0])
    sensor = _fit(misfit, after or Gaussian(predicted, _triangle(moved)))
    size, count = len(predicted), len(sensor.value)
    joint = np.vstack([sensor.slope @ moved, moved, np.zeros_like(moved)])
    joint[-size:, :size] = belief.root
    noise = np.pad(np.hstack([np.eye(count), sensor.error]), ((0, 2 * size), (0, 0)))
    root = _triangle(np.hstack([joint, noise]))
    seen, new, old = slice(count), slice(count, -size), slice(-size, None)
    surprise = np.linalg.solve(root[seen, seen], -sensor.at(predicted))
    mean = predicted + root[new, seen] @ surprise
    gain = np.linalg.solve(root[new, new].T, root[old, new].T).T
    back = _Line(mean, belief.mean + root[old, seen] @ surprise, gain, root[old, old])
    return Gaussian(mean, root[new, new]), _Link(back, motion.error, sensor.error)


def _fit(function: Function, about: Gaussian) -> _Line:
    """The unscented transform, split into its linear part and the rest.

    Measured from the central point, the rest has only positive weights and needs no downdate.
    """
    size, steps = len(about.mean), np.sqrt(_SPREAD2) * about.root.T
    values = function(about.mean + np.vstack([np.zeros(size), steps, -steps]))
    centre, ahead, behind = values[0], values[1 : size + 1], values[size + 1 :]
    bends = (ahead + behind) / 2 - centre
    shift = bends.sum(axis=0) / _SPREAD2
    error = np.vstack([bends / np.sqrt(_SPREAD2), np.sqrt(_BETA - _SPREAD2 / size) * shift]).T
    slope = np.linalg.solve(steps, (ahead - behind) / 2).T
    return _Line(about.mean, centre + shift, slope, error)


def _smooth(last: Gaussian, links: list[_Link]) -> list[Gaussian]:
    """Every state, from the prior's on, given all the measurements (Rauch, Tung and Striebel)."""
    beliefs = [last]
    for back, *_ in reversed(links):
        mean, root = beliefs[-1]
        columns = np.hstack([back.slope @ root, back.error])
        beliefs.append(Gaussian(back.at(mean), _triangle(columns)))
    return beliefs[::-1]


def _settled(about: Gaussian, smoothed: Gaussian, link: _Link) -> bool:
    """Whether a step was as good as straight where it matters, or its state has stopped moving."""

    def sigmas(belief: Gaussian, offsets: np.ndarray) -> float:
        return np.abs(np.linalg.solve(belief.root, offsets)).max()

    shift = smoothed.mean - about.mean
    bend = max(sigmas(smoothed, link.motion_error), np.abs(link.sensor_error).max(initial=0))
    if bend < _SETTLED and sigmas(about, shift) < 4:
        return True
    return max(sigmas(smoothed, shift), sigmas(smoothed, about.root) - 1) < _SETTLED


def _triangle(columns: np.ndarray) -> np.ndarray:
    """The lower triangle with the same `columns @ columns.T`."""
    return np.transpose(np.linalg.qr(columns.T, mode="r"))
