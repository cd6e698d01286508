"""The targets of a campaign, read or drawn, and when each can be imaged."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

import numpy as np

from blastoff.astro.constants import DAY_S
from blastoff.core.errors import InputError
from blastoff.core.stored import iso_utc
from blastoff.formats.catalogues.targets import Targets, read_targets
from blastoff.formats.gis.land import is_land
from blastoff.formats.gis.region import Region
from vlcga.fleets.storms import under_way
from vlcga.problems.recon.study import MOST_SITES, ReconStudy

_LAND_BOX = (-180.0, -60.0, 180.0, 60.0)  # west, south, east, north
_BATCH = 20_000
_MOST_BATCHES = 500


def load_sites(study: ReconStudy, start: datetime) -> tuple[Targets, np.ndarray]:
    """The targets, and the seconds after `start` at which each opens and closes.

    A storm's track is on the campaign's dates, and it opens when its track begins.
    """
    end_s = study.days * DAY_S
    targets = _read(study, start, end_s) if study.targets else _drawn(study)
    if study.validity_days is None:
        return targets, np.tile([0.0, end_s], (len(targets), 1))
    lasts_s = study.validity_days * DAY_S
    if study.targets:
        since = targets.times - np.datetime64(start.replace(tzinfo=None))
        opens_s = np.nan_to_num(since / np.timedelta64(1, "s"))  # no time: from the start
    else:
        middle_s = np.random.default_rng([study.site_seed, 1]).uniform(0, end_s, len(targets))
        opens_s = middle_s - lasts_s / 2
    live = np.flatnonzero((opens_s < end_s) & (opens_s + lasts_s > 0))
    if not live.size:
        raise InputError(
            f"no target is valid in the {study.days:g} days from {iso_utc(start)}. Move --start "
            "to the targets' times, or leave out --validity-days."
        )
    if dropped := len(targets) - len(live):
        note = f"{dropped:,} targets are valid only outside the campaign, and are left out."
        targets = replace(targets, notes=(*targets.notes, note))
    return targets.take(live), np.column_stack([opens_s, opens_s + lasts_s])[live]


def _read(study: ReconStudy, start: datetime, end_s: float) -> Targets:
    targets = read_targets(study.targets, study)
    if len(targets) > MOST_SITES:
        raise InputError(
            f"there are {len(targets):,} targets, over the limit of {MOST_SITES:,}. Keep fewer, "
            "with a filter such as --first-year."
        )
    targets = under_way(targets, study, start, end_s)
    pairs = zip(targets.tracks, targets.times, strict=True)
    return replace(targets, times=np.array([track.times[0] if track else t for track, t in pairs]))


def _drawn(study: ReconStudy) -> Targets:
    if study.region is None:
        where, (lat, lon) = (
            "on land within 60 degrees of the equator",
            _draw(study, _LAND_BOX, is_land),
        )
    else:
        region = Region(study.region)
        where, (lat, lon) = f"in {region.name}", _draw(study, region.bounds, region.contains)
    count = study.sites
    return Targets(
        tuple(f"site-{k + 1}" for k in range(count)),
        lat,
        (lon + 180) % 360 - 180,
        np.ones(count),
        np.full(count, np.datetime64("NaT", "us")),
        (None,) * count,
        (f"The sites are synthetic, drawn evenly by area {where}.",),
        synthetic=True,
    )


def _draw(
    study: ReconStudy,
    box: tuple[float, float, float, float],
    inside: Callable[[np.ndarray, np.ndarray], np.ndarray],
) -> np.ndarray:
    """Latitudes and longitudes. A smaller draw with the same seed is the start of a larger one."""
    west, south, east, north = box
    low, high = np.sin(np.radians([south, north]))
    rng, found = np.random.default_rng([study.site_seed, 0]), np.empty((2, 0))
    for _ in range(_MOST_BATCHES):
        lat = np.degrees(np.arcsin(rng.uniform(low, high, _BATCH)))
        lon = rng.uniform(west, east, _BATCH)
        found = np.hstack([found, np.array([lat, lon])[:, inside(lat, lon)]])
        if found.shape[1] >= study.sites:
            return found[:, : study.sites]
    raise InputError(
        f"{study.region} fills too little of its bounding box to draw {study.sites:,} sites in. "
        "Use fewer --sites, or list them in a --targets file."
    )
