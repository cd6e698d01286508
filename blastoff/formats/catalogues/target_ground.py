"""Targets as the search for windows takes them."""

from datetime import datetime

import numpy as np

from blastoff.astro.visibility.ground import Ground
from blastoff.formats.catalogues.targets import Targets


def target_ground(targets: Targets, start: datetime | None) -> Ground:
    """Tracks keep their dates if `start` is given. Otherwise each begins at time 0."""
    if not any(targets.tracks):
        return Ground.fixed(targets.lat_deg, targets.lon_deg)
    parts = []
    for track, lat_deg, lon_deg in zip(
        targets.tracks, targets.lat_deg, targets.lon_deg, strict=True
    ):
        if track is None:
            parts.append(Ground.fixed(lat_deg, lon_deg))
        else:
            times_s = seconds_after(track.times, start or track.times[0].item())
            parts.append(Ground.moving(times_s, track.lat_deg, track.lon_deg))
    return Ground.join(parts)


def seconds_after(times: np.ndarray, start: datetime) -> np.ndarray:
    return (times - np.datetime64(start.replace(tzinfo=None), "us")) / np.timedelta64(1, "s")
