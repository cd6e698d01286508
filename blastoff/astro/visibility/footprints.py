"""Where a satellite and the Sun are both high enough: an arc of longitude on each row of a grid.

A ring is a row's distance from the Earth's axis and from the equator's plane in km, and the
cosine and sine of its latitude.
"""

import math

import numpy as np

from blastoff.astro.constants import DAY_S, POLAR_RADIUS_KM
from blastoff.astro.grid import Grid
from blastoff.astro.interpolation import position_between
from blastoff.core.jit import formula, kernel

_SLACK_DEG = 0.5  # covers the difference between geodetic and geocentric latitude


@kernel
def add_footprints(
    states: np.ndarray,
    knot_s: float,
    samples: int,
    mask_rad: float,
    grid: Grid,
    rings: np.ndarray,
    sun_x: np.ndarray,
    lit_deg: np.ndarray,
    changes: np.ndarray,
) -> None:
    """At each sample, add 1 to `changes` where an arc starts and take 1 off after its end.

    `changes` is by slot of time, row and column, so its running sum along a row counts the samples
    in view. `states` are Earth-fixed and `knot_s` apart, with `samples` between two of them. In
    each slot the Sun is at the longitude `sun_x`, and lights each row for `lit_deg` either side.
    """
    slot_s = knot_s * (len(states) - 1) / len(changes)
    half_wide = (grid.columns - 1) * grid.dx / 2
    middle, sine, cosine = grid.west + half_wide, math.sin(mask_rad), math.cos(mask_rad)
    most_lit = np.full(len(changes), -1.0)
    for slot in range(len(changes)):
        for row in range(grid.rows):
            most_lit[slot] = max(most_lit[slot], lit_deg[slot, row])
    for sample in range((len(states) - 1) * samples):
        knots = (sample + 0.5) / samples
        slot = int(knots * knot_s / slot_s)
        noon = _wrapped(
            sun_x[slot] - middle - 360 * (knots * knot_s - (slot + 0.5) * slot_s) / DAY_S
        )
        if most_lit[slot] < 0 or abs(noon) > most_lit[slot] + half_wide:
            continue
        x, y, z = position_between(states, int(knots), knot_s, knots - int(knots))
        axial = math.sqrt(x * x + y * y)
        radius = math.sqrt(axial * axial + z * z)
        reach = math.acos(min(POLAR_RADIUS_KM * cosine / radius, 1.0)) - mask_rad
        reach_deg, lat_deg = math.degrees(reach) + _SLACK_DEG, math.degrees(math.asin(z / radius))
        low = max(math.ceil((lat_deg - reach_deg - grid.south) / grid.dy), 0)
        high = min(math.floor((lat_deg + reach_deg - grid.south) / grid.dy), grid.rows - 1)
        if low > high:
            continue
        under = _wrapped(math.degrees(math.atan2(y, x)) - middle)
        # The sine of the footprint's half-width in longitude, unless it covers a pole.
        spread = math.sin(math.radians(reach_deg)) * radius / axial
        if spread < 1 and abs(under) > half_wide + math.degrees(math.asin(spread)):
            continue
        for row in range(low, high + 1):
            lit = lit_deg[slot, row]
            if lit > 0 and abs(noon) < lit + half_wide:
                seen = _half_arc_deg(rings, row, axial, z, sine)
                _add_overlap(changes, slot, row, grid.dx, half_wide, under, seen, noon, lit)


@formula
def _wrapped(degrees: float) -> float:
    return degrees - 360 * math.floor(degrees / 360 + 0.5)


@formula
def _half_arc_deg(rings: np.ndarray, row: int, axial: float, z: float, sine: float) -> float:
    """How far east and west of the satellite it is high enough; zero if nowhere.

    With c the cosine of that angle, height above the horizon is a c + b, and range squared is
    d - e c. The limit is the larger root of (a c + b)^2 = sine^2 (d - e c).
    """
    out, above = rings[row, 0], z - rings[row, 1]
    a, b = rings[row, 2] * axial, rings[row, 3] * above - rings[row, 2] * out
    d, e = (axial * axial + out * out + above * above) * sine**2, 2 * axial * out * sine**2
    root = math.sqrt(max(e * e / 4 + a * b * e + a * a * d, 0.0))
    least = (root - a * b - e / 2) / (a * a)
    return math.degrees(math.acos(max(least, -1.0))) if least < 1 else 0.0


@formula
def _add_overlap(
    changes: np.ndarray,
    slot: int,
    row: int,
    dx: float,
    half_wide: float,
    under: float,
    seen: float,
    noon: float,
    lit: float,
) -> None:
    """Mark what two arcs share. Their centres are in degrees from the grid's middle."""
    for centre in (under, under - math.copysign(360.0, under)):
        west, east = max(centre - seen, -half_wide), min(centre + seen, half_wide)
        if west >= east:
            continue
        for sun in (noon, noon - math.copysign(360.0, noon)):
            start, end = max(west, sun - lit), min(east, sun + lit)
            if start < end:
                changes[slot, row, math.ceil((start + half_wide) / dx - 1e-9)] += 1
                changes[slot, row, int((end + half_wide) / dx + 1e-9) + 1] -= 1
