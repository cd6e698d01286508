"""The Sun as a table that the planners' kernels read, and the part of a window that is lit."""

import math
from datetime import datetime
from typing import NamedTuple

import numpy as np

from blastoff.astro.sun import sun_direction_ecef
from blastoff.astro.time import days_since_j2000
from blastoff.astro.vectors import Vector, dot
from blastoff.core.jit import formula, kernel_step

SUN_STEP_S = 120.0


class Lighting(NamedTuple):
    """The sine of the Sun's elevation at a site, times `side`, must be `least` or more."""

    suns: np.ndarray
    side: float  # 1 for daylight, -1 for night, and 0 for any light
    least: float


def sun_table(start: datetime, end_s: float) -> np.ndarray:
    times_s = np.arange(0, end_s + 2 * SUN_STEP_S, SUN_STEP_S)
    return sun_direction_ecef(days_since_j2000(start, times_s))


def lighting_of(suns: np.ndarray, daylight: bool, night: bool, elevation_deg: float) -> Lighting:
    side = float(daylight) - float(night)
    return Lighting(suns, side, side * math.sin(math.radians(elevation_deg)))


@formula
def sun_at(suns: np.ndarray, time_s: float) -> Vector:
    """Interpolate the Sun's Earth-fixed direction in a `sun_table`."""
    place = time_s * (1 / SUN_STEP_S)
    row = int(place)
    late = place - row
    early = 1 - late
    return (
        early * suns[row, 0] + late * suns[row + 1, 0],
        early * suns[row, 1] + late * suns[row + 1, 1],
        early * suns[row, 2] + late * suns[row + 1, 2],
    )


@kernel_step
def light_margin(lighting: Lighting, up: Vector, time_s: float) -> float:
    return lighting.side * dot(sun_at(lighting.suns, time_s), up) - lighting.least


@kernel_step
def lit_part(lighting: Lighting, up: Vector, start_s: float, end_s: float) -> tuple[float, float]:
    """Reversed if there is none. A pass is too short for the Sun to both rise and set in it."""
    first, last = light_margin(lighting, up, start_s), light_margin(lighting, up, end_s)
    if (first >= 0) == (last >= 0):
        return (start_s, end_s) if first >= 0 else (end_s, start_s)
    low_s, high_s = start_s, end_s
    while high_s - low_s > 0.01:
        middle_s = (low_s + high_s) / 2
        if (light_margin(lighting, up, middle_s) >= 0) == (first >= 0):
            low_s = middle_s
        else:
            high_s = middle_s
    return (start_s, low_s) if first >= 0 else (high_s, end_s)
