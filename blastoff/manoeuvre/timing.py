"""When a satellite must be where. These work on numbers, arrays and Pyomo expressions."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from blastoff.manoeuvre.rules import DAY_MIN, Rules, repeat_period


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Equally likely disasters, as the first satellite sees them."""

    theta_deg: np.ndarray  # the Earth's turn that brings the target under the flyover point, B
    nu_deg: np.ndarray  # the satellite's travel to A, the point opposite B
    lat_deg: np.ndarray  # matters only for the second pass, and with a sensor

    @classmethod
    def grid(cls, step_deg: float, lat_deg: float = 0.0) -> "Scenarios":
        angles = np.linspace(0, 360, round(360 / step_deg), endpoint=False)
        theta, nu = (axis.ravel() for axis in np.meshgrid(angles, angles, indexing="ij"))
        return cls(theta, nu, np.full_like(theta, lat_deg))


def revolution_count(rules: Rules, turn_deg: Any, nu_deg: Any, is_anchor: Any) -> Any:
    """Whole revolutions before the first flyover's: the count nearest to coasting at the repeat
    period with a lag of half of it. It ignores the design, which keeps the problem convex."""
    coasting = rules.revolutions * (rules.transition_days + turn_deg / 360) - nu_deg / 360
    return np.floor(coasting - np.where(is_anchor, 0.0, 0.5) + 1e-9).astype(int)


def arrival_min(rules: Rules, turn_deg: Any, nu_deg: Any, period_min: Any, lag_min: Any) -> Any:
    """The time from a satellite's first reaching A to its first flyover."""
    target_ready = rules.transition_days * rules.day_min + turn_deg * (rules.day_min / 360)
    return target_ready - nu_deg / 360 * period_min - lag_min


class Descent(NamedTuple):
    """The way from one flyover to the day's other one."""

    between: Any  # whole revolutions
    fraction: Any  # and this part of another
    turn_min: Any  # while the Earth turns for this long


def descent(between: Any, lat_deg: Any, inclination_deg: Any, day_min: float = DAY_MIN) -> Descent:
    """A southern target mirrors a northern one, with the southbound pass first."""
    lat, i = np.radians(np.abs(lat_deg)), np.radians(inclination_deg)
    travel = np.arccos(np.clip(np.sin(lat) / np.sin(i), -1, 1))
    turn = np.arccos(np.clip(np.tan(lat) / np.tan(i), -1, 1))
    return Descent(between, travel / np.pi, turn / np.pi * day_min)


def spare_min(rules: Rules, way: Descent) -> Any:
    """How long a satellite coasting at the repeat period would wait for the second flyover."""
    return way.turn_min - (way.between + way.fraction) * repeat_period(rules)


def nearest_descent(rules: Rules, lat_deg: Any, inclination_deg: float) -> Descent:
    """With the whole revolutions that leave the least time to spare at each latitude."""
    way = descent(0, lat_deg, inclination_deg, rules.day_min)
    between = np.round(spare_min(rules, way) / repeat_period(rules))
    return way._replace(between=np.clip(between, 0, rules.revolutions).astype(int))


def cot(angle_deg: Any) -> Any:
    return np.tan(np.radians(90 - angle_deg))


def arccot_deg(cotangent: Any) -> Any:
    return 90 - np.degrees(np.arctan(cotangent))


@dataclass(frozen=True)
class InclinationWindow:
    """The inclinations that a design may take, and the one about which its rows are linear."""

    between: int | None  # None for the nearest at each latitude
    limits_deg: tuple[float, float]
    about_deg: float

    def descent(self, rules: Rules, lat_deg: Any) -> Descent:
        """At `about_deg`."""
        if self.between is None:
            return nearest_descent(rules, lat_deg, self.about_deg)
        return descent(self.between, lat_deg, self.about_deg, rules.day_min)

    def slope_min(self, rules: Rules, lat_deg: Any) -> Any:
        """The derivative of `spare_min` in the cotangent of the inclination, which unlike 1/sin^2
        tells 88 degrees from 92."""
        lat, i = np.radians(np.abs(lat_deg)), np.radians(self.about_deg)
        reach = np.sqrt(np.maximum(1 - (np.sin(lat) / np.sin(i)) ** 2, 1e-12))
        return np.sin(lat) / (np.pi * reach) * (repeat_period(rules) * np.cos(i) - rules.day_min)
