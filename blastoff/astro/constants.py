"""The Earth, as WGS-84 and EGM96 give it."""

import math

MU_KM3_S2 = 398600.4418
EARTH_RADIUS_KM = 6378.137
FLATTENING = 1 / 298.257223563
POLAR_RADIUS_KM = EARTH_RADIUS_KM * (1 - FLATTENING)
J2 = 1.08262668e-3
EARTH_RATE_RAD_S = 7.2921158553e-5  # the rate of Greenwich mean sidereal time
DAY_S = 86400.0
TAU = math.tau
MOST_ECCENTRICITY = 0.02  # of an orbit that the planners treat as a circle
LOWEST_ALTITUDE_KM = 100.0  # nothing stays in orbit below this
