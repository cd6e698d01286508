"""An independent check of printed plans. It imports nothing of the toolkit."""

from datetime import datetime

import numpy as np
from scipy.integrate import solve_ivp
from skyfield.sgp4lib import theta_GMST1982

MU, RADIUS, J2, FLATTENING = 398600.4418, 6378.137, 1.08262668e-3, 1 / 298.257223563


def motion(_, state, j2):
    x, y, z, *velocity = state
    r2 = x * x + y * y + z * z
    pull, oblate = -MU / r2**1.5, 1.5 * j2 * RADIUS**2 / r2
    flat, polar = (pull * (1 + oblate * (k - 5 * z * z / r2)) for k in (1, 3))
    return [*velocity, flat * x, flat * y, polar * z]


def coast(state, start_s, end_s, j2):
    flight = solve_ivp(motion, (start_s, end_s), state, "DOP853", rtol=1e-11, atol=1e-9, args=(j2,))
    return flight.y[:, -1].copy()


def sub_point(position, epoch, time_s):
    """Geodetic latitude and longitude in radians, by Bowring's formula."""
    days = (epoch.timestamp() + time_s) / 86400
    sidereal = theta_GMST1982(2440587.5, days)[0]
    x, y, z = position
    e2, polar_km, axial = FLATTENING * (2 - FLATTENING), RADIUS * (1 - FLATTENING), np.hypot(x, y)
    reduced = np.arctan2(z * RADIUS, axial * polar_km)
    north = z + e2 / (1 - e2) * polar_km * np.sin(reduced) ** 3
    return np.arctan2(north, axial - e2 * RADIUS * np.cos(reduced) ** 3), np.arctan2(
        y, x
    ) - sidereal


def flown_misses_km(printed, satellite):
    epoch, j2 = datetime.fromisoformat(printed["epoch_utc"]), J2 * (printed["gravity"] == "j2")
    lat0, lon0 = np.radians([printed["target"]["lat_deg"], printed["target"]["lon_deg"]])
    state, now_s, misses = satellite["position_km"] + satellite["velocity_km_s"], 0.0, []
    for event in sorted(satellite["burns"] + satellite["flyovers"], key=lambda e: e["time_s"]):
        state, now_s = coast(state, now_s, event["time_s"], j2), event["time_s"]
        if "dv_m_s" in event:
            state[3:] *= 1 + event["dv_m_s"] / 1000 / np.linalg.norm(state[3:])
            continue
        lat, lon = sub_point(state[:3], epoch, now_s)
        haversine = np.sin((lat - lat0) / 2) ** 2
        haversine += np.cos(lat) * np.cos(lat0) * np.sin((lon - lon0) / 2) ** 2
        misses.append(2 * 6371 * np.arcsin(np.sqrt(haversine)))
    return np.array(misses)
