"""The satellites that want calibration, and the start of the voyage."""

import warnings
from datetime import datetime, timedelta

from blastoff.astro.constants import DAY_S
from blastoff.astro.propagation.orbit import Orbit
from blastoff.core.errors import BlastoffWarning, InputError
from blastoff.formats.ephemeris.orbits import read_orbits
from vlcga.problems.pearl import synthetic
from vlcga.problems.pearl.study import MOST_SATELLITES, PearlStudy


def load_satellites(study: PearlStudy) -> tuple[list[Orbit], datetime, tuple[str, ...]]:
    if study.orbit is None:
        return (
            synthetic.synthetic_orbits()[: study.max_satellites],
            study.start or synthetic.EPOCH,
            (),
        )
    orbits = read_orbits(study.orbit, study.satellite, study.start, days=study.days)
    newest = orbits.at + timedelta(seconds=59.999999)  # so that it rounds up
    start = study.start or newest.replace(second=0, microsecond=0)
    lasting = _lasting(orbits, start, study)
    if len(lasting) > MOST_SATELLITES:
        raise InputError(
            f"{study.orbit} has over {MOST_SATELLITES:,} satellites, the limit. Choose some with "
            "--satellite or --max-satellites."
        )
    return lasting, start, orbits.notes


def _lasting(orbits: list[Orbit], start: datetime, study: PearlStudy) -> list[Orbit]:
    """Those whose orbit is known throughout: an ephemeris may end before the voyage does."""
    kept: list[Orbit] = []
    faults = []
    for orbit in orbits:
        if len(kept) == (study.max_satellites or MOST_SATELLITES + 1):
            break
        try:
            orbit.states(start, [0.0, study.days * DAY_S])
            kept.append(orbit)
        except InputError as error:
            faults.append((orbit.name, error))
    if not kept:
        raise InputError(f"{study.orbit}: {faults[0][1]}")
    if faults:
        names = ", ".join(name for name, _ in faults[:5]) + ", ..." * (len(faults) > 5)
        message = f"{study.orbit}: {len(faults)} left out, whose orbits end too soon ({names})."
        warnings.warn(message, BlastoffWarning, stacklevel=2)
    return kept
