"""What CCSDS orbit messages share: their frames, time systems and headers."""

import warnings
from datetime import UTC, datetime

import numpy as np

from blastoff.astro.constants import EARTH_RADIUS_KM, MU_KM3_S2
from blastoff.astro.frames import ecef_to_teme, rotate_states, rotation_to_teme
from blastoff.core.errors import InputError

AXES = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_J2000_FRAMES = ("EME2000", "J2000", "GCRF", "ICRF")  # they differ by under a metre in low orbit
_EARTH_FIXED_FRAMES = ("ITRF", "ECEF", "TDR", "GRC")
_AHEAD_OF_TAI_S = {"TAI": 0.0, "GPS": -19.0, "TT": 32.184, "TDB": 32.184}


def ahead_of_utc_s(system: str | None, when: datetime, where: str) -> float:
    if system in ("UTC", "UT1"):
        return 0.0
    if system not in _AHEAD_OF_TAI_S:
        raise InputError(f"{where}: TIME_SYSTEM is {system!r}. Use UTC, TAI, GPS, TT or TDB.")
    import erfa

    with warnings.catch_warnings():  # future leap seconds are unknown
        warnings.simplefilter("ignore", erfa.ErfaWarning)
        return _AHEAD_OF_TAI_S[system] + float(erfa.dat(when.year, when.month, when.day, 0.0))


def in_teme(states: np.ndarray, frame: str, days: np.ndarray, where: str) -> np.ndarray:
    if frame == "TEME":
        return states
    if frame.startswith(_EARTH_FIXED_FRAMES):
        return ecef_to_teme(states, days)
    if frame not in (*_J2000_FRAMES, "MOD", "TOD"):
        raise InputError(
            f"{where}: REF_FRAME is {frame!r}. Use EME2000, GCRF, ICRF, TEME, TOD, MOD or ITRF."
        )
    frame = "EME2000" if frame in _J2000_FRAMES else frame
    return rotate_states(rotation_to_teme(frame, days), states)


def from_teme(states: np.ndarray, frame: str, days: np.ndarray) -> np.ndarray:
    """States (n, 6) in "EME2000" or "TEME" axes."""
    if frame == "TEME":
        return states
    return rotate_states(rotation_to_teme(frame, days).transpose(0, 2, 1), states)


def absurd_rows(states: np.ndarray) -> np.ndarray:
    """Those of states (n, 6) that are under the ground or escaping."""
    radius_km = np.linalg.norm(states[:, :3], axis=1)
    escaping = np.sum(states[:, 3:] ** 2, axis=1) * radius_km >= 2 * MU_KM3_S2
    return np.flatnonzero(escaping | (radius_km < EARTH_RADIUS_KM))


def time_text(time: datetime) -> str:
    return f"{time:%Y-%m-%dT%H:%M:%S.%f}"


def header_lines(kind: str, comment: str) -> list[str]:
    created = f"CREATION_DATE = {time_text(datetime.now(UTC))}"
    return [f"CCSDS_{kind}_VERS = 2.0", f"COMMENT {comment}", created, "ORIGINATOR = BLASTOFF"]


def object_lines(name: str, frame: str) -> list[str]:
    """A name stays on its line, and in the ASCII that the standard asks for."""
    name = " ".join(name.encode("ascii", "backslashreplace").decode().split())
    name = "".join(letter for letter in name if letter.isprintable())
    lines = [f"OBJECT_NAME = {name}", f"OBJECT_ID = {name}", "CENTER_NAME = EARTH"]
    return [*lines, f"REF_FRAME = {frame}", "TIME_SYSTEM = UTC"]
