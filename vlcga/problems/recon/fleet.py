"""The satellites at the start of a campaign."""

import math
import warnings
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from blastoff.astro.constants import EARTH_RADIUS_KM
from blastoff.astro.patterns import walker_elements
from blastoff.errors import BlastoffWarning, InputError
from blastoff.formats.orbits import read_orbits
from vlcga.problems.recon.study import HIGHEST_ALTITUDE_KM, ReconStudy

MOST_ECCENTRICITY = 0.02
_THESIS_START = datetime(2022, 3, 20, tzinfo=UTC)  # an equinox; the thesis gives no date


@dataclass(frozen=True, eq=False)
class Fleet:
    start: datetime
    names: tuple[str, ...]
    elements: np.ndarray  # mean, at the start
    budgets_km_s: tuple[float, ...]
    notes: tuple[str, ...]


def load_fleet(study: ReconStudy) -> Fleet:
    if study.constellation is None:
        start, names = study.start or _THESIS_START, [f"ReCon-{k + 1}" for k in range(23)]
        elements = walker_elements(23, 23, 1, EARTH_RADIUS_KM + 484.9, math.radians(57.73))
        notes = ["The fleet is that of Yu's thesis, taken as the Walker pattern 23/23/1."]
    else:
        orbits = read_orbits(study.constellation, study.satellite, study.start)
        start = study.start or max(orbit.epoch for orbit in orbits).replace(microsecond=0)
        names, notes = [orbit.name for orbit in orbits], []
        elements = np.array([orbit.mean_elements(start) for orbit in orbits])
    if len(study.dv_budget_m_s) not in (1, len(names)):
        raise InputError(
            f"dv-budget-m-s has {len(study.dv_budget_m_s)} values for {len(names)} satellites. "
            "Give one for all, or one for each in order."
        )
    budgets_km_s = np.broadcast_to(study.dv_budget_m_s, len(names)) / 1000
    usable = _usable(study, names, elements, notes)
    kept = tuple(name for name, use in zip(names, usable, strict=True) if use)
    return Fleet(start, kept, elements[usable], tuple(budgets_km_s[usable].tolist()), tuple(notes))


def _usable(
    study: ReconStudy, names: list[str], elements: np.ndarray, notes: list[str]
) -> np.ndarray:
    """Catalogue files often hold a few high or eccentric orbits, which are left out."""
    altitude_km, e = elements[:, 0] - EARTH_RADIUS_KM, elements[:, 1]
    usable = (e <= MOST_ECCENTRICITY) & (altitude_km <= HIGHEST_ALTITUDE_KM)
    if usable.all():
        return usable
    first, count = int(usable.argmin()), int((~usable).sum())
    message = (
        f"{study.constellation}: {names[first]} has eccentricity {e[first]:.3f} and altitude "
        f"{altitude_km[first]:,.0f} km, and this planner needs near-circular low orbits (at most "
        f"{MOST_ECCENTRICITY} and {HIGHEST_ALTITUDE_KM:,.0f} km)."
    )
    if study.satellite or not usable.any():
        raise InputError(f"{message} Choose other satellites.")
    notes.append(f"{message} Satellites left out: {count}.")
    warnings.warn(notes[-1], BlastoffWarning, stacklevel=2)
    return usable
