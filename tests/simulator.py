"""An independent check of printed plans. It imports nothing of the toolkit."""

import functools
from datetime import datetime
from pathlib import Path

import numpy as np
import skyfield_data
from scipy.integrate import solve_ivp
from skyfield.api import load, load_file, wgs84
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


def site_km(lat_deg, lon_deg, epoch, time_s):
    """A place on WGS-84, in the axes that sidereal time turns to Earth-fixed."""
    lat, e2 = np.radians(lat_deg), FLATTENING * (2 - FLATTENING)
    lon = np.radians(lon_deg) + theta_GMST1982(2440587.5, (epoch.timestamp() + time_s) / 86400)[0]
    normal_km = RADIUS / np.sqrt(1 - e2 * np.sin(lat) ** 2)
    return normal_km * np.array(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), (1 - e2) * np.sin(lat)]
    )


def off_nadir_deg(position_km, target_km):
    sight = position_km - target_km
    return np.degrees(
        np.arccos(sight @ position_km / np.linalg.norm(sight) / np.linalg.norm(position_km))
    )


@functools.cache
def _planets():
    return load_file(Path(skyfield_data.__file__).parent / "data/de421.bsp"), load.timescale()


def sun_elevation_deg(lat_deg, lon_deg, when):
    planets, scale = _planets()
    observer = (planets["earth"] + wgs84.latlon(lat_deg, lon_deg)).at(scale.from_datetime(when))
    return observer.observe(planets["sun"]).apparent().altaz()[0].degrees


def _through_burns(state, burns, times_s, advance):
    """States at increasing `times_s`. `advance(state, from_s, to_s, acceleration)` flies a leg."""
    edges_s = [t for b in burns for t in (b["time_s"], b["time_s"] + b["duration_s"])]
    state, now_s, found = np.array(state), 0.0, {}
    for stop_s in sorted(t for t in {*times_s, *edges_s} if t <= max(times_s)):
        arcs = [b for b in burns if b["time_s"] <= now_s < b["time_s"] + b["duration_s"]]
        if stop_s > now_s:
            state = advance(
                state, now_s, stop_s, sum(b["dv_m_s"] / 1000 / b["duration_s"] for b in arcs)
            )
        found[stop_s], now_s = state.copy(), stop_s
        for burn in (b for b in burns if b["time_s"] == stop_s and not b["duration_s"]):
            state[3:] *= 1 + burn["dv_m_s"] / 1000 / np.linalg.norm(state[3:])
    return np.array([found[t] for t in times_s])


def j2_states(satellite, times_s):
    def thrusting(time_s, state, acceleration):
        rates = np.array(motion(time_s, state, J2))
        return rates + np.append([0, 0, 0], acceleration * state[3:] / np.linalg.norm(state[3:]))

    def advance(state, from_s, to_s, acceleration):
        if not acceleration:
            return coast(state, from_s, to_s, J2)
        leg = solve_ivp(
            thrusting, (from_s, to_s), state, "DOP853", rtol=1e-11, atol=1e-9, args=(acceleration,)
        )
        return leg.y[:, -1].copy()

    start = [*satellite["position_km"], *satellite["velocity_km_s"]]
    return _through_burns(start, satellite["burns"], times_s, advance)


def brahe_earth_fixed(satellite, epoch, times_s, ballistic_m2_kg):
    """Earth-fixed states from brahe, in its own frames and with its own adaptive steps."""
    import brahe as bh

    bh.set_global_eop_provider(bh.StaticEOPProvider.from_zero())
    bh.set_global_space_weather_provider(
        bh.StaticSpaceWeatherProvider.from_values(3, 15, 150, 150, 0)
    )
    start = bh.Epoch.from_datetime(*epoch.timetuple()[:5], epoch.second, 0.0, bh.TimeSystem.UTC)
    value, low = bh.ParameterSource.value, bh.EphemerisSource.LowPrecision
    forces = bh.ForceModelConfig(
        gravity=bh.GravityConfiguration.spherical_harmonic(20, 20),
        drag=bh.DragConfiguration(bh.AtmosphericModel.NRLMSISE00, value(ballistic_m2_kg), value(1)),
        third_body=[
            bh.ThirdBodyConfiguration(body, low) for body in (bh.ThirdBody.SUN, bh.ThirdBody.MOON)
        ],
        mass=value(1),
    )
    method = bh.NumericalPropagationConfig.with_method(bh.IntegrationMethod.RKF78)
    method = method.with_abs_tol(1e-4).with_rel_tol(1e-11)

    def advance(state, from_s, to_s, acceleration):
        def control(_, x, __):
            return np.append([0, 0, 0], 1e3 * acceleration * x[3:] / np.linalg.norm(x[3:]))

        leg = bh.NumericalOrbitPropagator(
            start + float(from_s),
            1e3 * state,
            method,
            forces,
            control_input=control if acceleration else None,
        )
        leg.propagate_to(start + float(to_s))
        return leg.current_state() / 1e3

    to_gcrf = bh.rotation_itrf_to_gcrf(start) @ bh.rotation_teme_to_itrf(start)
    state = np.append(to_gcrf @ satellite["position_km"], to_gcrf @ satellite["velocity_km_s"])
    states = _through_burns(state, satellite["burns"], times_s, advance)
    return np.array(
        [
            bh.state_gcrf_to_itrf(start + float(t), 1e3 * x) / 1e3
            for t, x in zip(times_s, states, strict=True)
        ]
    )
