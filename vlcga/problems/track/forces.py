"""brahe's force model: gravity to degree and order 10, drag, Sun, Moon and radiation pressure."""

from datetime import datetime

import numpy as np

from blastoff.astro.constants import LOWEST_ALTITUDE_KM, MU_KM3_S2
from blastoff.astro.frames import geodetic, teme_to_ecef
from blastoff.astro.time import days_since_j2000
from blastoff.core.lazy import require
from vlcga.problems.track.study import TrackStudy

_GRAVITY_DEGREE = 10
_STEP_S = 240.0  # of an eighth-order method: within 30 m after eight hours at 230 km
_WILDEST_KM = -2000.0  # an estimate at this altitude is past mending
_KP, _AP = 3.0, 15.0  # moderate geomagnetic activity


class ReentryError(ArithmeticError):
    """A state fell into the atmosphere."""


class Forces:
    """Propagates TEME states. It sets brahe's global Earth orientation and space weather."""

    def __init__(self, study: TrackStudy, start: datetime) -> None:
        self._brahe = brahe = require("brahe", "tracking", "vlcga track")
        brahe.set_global_eop_provider(brahe.StaticEOPProvider.from_zero())
        flux = study.solar_flux
        weather = brahe.StaticSpaceWeatherProvider.from_values(_KP, _AP, flux, flux, 0)
        brahe.set_global_space_weather_provider(weather)
        self._epoch = brahe.Epoch.from_datetime(
            *start.timetuple()[:5], start.second, 1e3 * start.microsecond, brahe.TimeSystem.UTC
        )
        self._model = self._force_model(study, study.drag_area_m2)
        self._airless = self._force_model(study, 0.0)
        # Tolerances that are always met fix the step, so that near states move smoothly apart.
        self._integrator = (
            brahe.NumericalPropagationConfig.with_method(brahe.IntegrationMethod.RKF78)
            .with_abs_tol(1e9)
            .with_rel_tol(1.0)
            .with_initial_step(_STEP_S)
            .with_max_step(_STEP_S)
        )
        # brahe's axes share TEME's pole, but measure the Earth's turn from another origin.
        teme_to_fixed = teme_to_ecef(np.eye(3), days_since_j2000(start)).T
        self._from_teme = np.kron(np.eye(2), brahe.earth_rotation(self._epoch).T @ teme_to_fixed)

    def propagate(self, states: np.ndarray, from_s: float, to_s: float) -> np.ndarray:
        """States (n, 6) in km and km/s, from one time after the start to a later one."""
        if _aloft(states) and _aloft(later := self._propagate(states, from_s, to_s, self._model)):
            return later
        raise ReentryError

    def propagate_guesses(self, states: np.ndarray, from_s: float, to_s: float) -> np.ndarray:
        """As `propagate`, but with no drag if that would bring any down, as a poor estimate may."""
        try:
            return self.propagate(states, from_s, to_s)
        except ReentryError:
            if not _aloft(states, _WILDEST_KM):
                raise
            return self._propagate(states, from_s, to_s, self._airless)

    def _propagate(
        self, states: np.ndarray, from_s: float, to_s: float, model: object
    ) -> np.ndarray:
        if to_s <= from_s:
            return states
        begin, end, later = self._epoch + float(from_s), self._epoch + float(to_s), []
        for state_m in 1e3 * states @ self._from_teme.T:
            propagator = self._brahe.NumericalOrbitPropagator(
                begin, state_m, self._integrator, model, None
            )
            try:
                propagator.propagate_to(end)
            except (self._brahe.BraheError, self._brahe.PanicException):
                raise ReentryError from None
            later.append(propagator.current_state())
        return np.array(later) @ self._from_teme / 1e3

    def _force_model(self, study: TrackStudy, drag_area_m2: float) -> object:
        brahe, value = self._brahe, self._brahe.ParameterSource.value
        drag = brahe.DragConfiguration(
            brahe.AtmosphericModel.NRLMSISE00, value(drag_area_m2), value(study.drag_coefficient)
        )
        return brahe.ForceModelConfig(
            gravity=brahe.GravityConfiguration.spherical_harmonic(_GRAVITY_DEGREE, _GRAVITY_DEGREE),
            drag=drag if drag_area_m2 else None,
            srp=brahe.SolarRadiationPressureConfiguration(
                value(study.radiation_area_m2),
                value(study.radiation_coefficient),
                brahe.EclipseModel.CONICAL,
            ),
            third_body=[  # the analytic ephemeris is the one that needs no download
                brahe.ThirdBodyConfiguration(body, brahe.EphemerisSource.LowPrecision)
                for body in (brahe.ThirdBody.SUN, brahe.ThirdBody.MOON)
            ],
            mass=value(study.mass_kg),
            frame_transform=brahe.FrameTransformationModel.EARTH_ROTATION_ONLY,
        )


def _aloft(states: np.ndarray, lowest_km: float = LOWEST_ALTITUDE_KM) -> bool:
    """A fixed step can throw a state that has fallen back out, but then seldom bound."""
    radius_km, speed_km_s = (np.linalg.norm(part, axis=1) for part in np.hsplit(states, 2))
    bound = speed_km_s**2 * radius_km < 2 * MU_KM3_S2
    return bool(bound.all() and (geodetic(states[:, :3])[2] > lowest_km).all())
