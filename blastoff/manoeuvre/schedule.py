"""A designed campaign over one target, as limits on the wait for a view."""

from typing import NamedTuple

import numpy as np

from blastoff.manoeuvre.bands import band_min
from blastoff.manoeuvre.campaign import Campaign
from blastoff.manoeuvre.timing import descent

_PAD_H = 0.1  # for the drift of the plane, and from a flyover to its closest approach


class Schedule(NamedTuple):
    """In hours after the alarm. Views count only within `watch_h`."""

    first_within_h: float
    every_h: float | None  # None for a single flyover
    watch_h: tuple[float, float]


def schedule(
    campaign: Campaign, both: bool, lat_deg: float, turns_deg: list[float], day_min: float
) -> Schedule:
    """`turns_deg` is the Earth's turn that brings the target under each satellite's B, and
    `day_min` is the nodal day of the gravity to be flown.

    The target lies near a plane only around the designed flyovers. So limits that just span their
    bands allow any time within a band, and are broken if a flyover is left out. The exception is
    planes so close that two gaps together are no longer than the longest.
    """
    inclination_deg, day_h = campaign.nominal_inclination_deg, day_min / 60
    days = np.arange(campaign.days + 1.0)
    if both:
        second = descent(0, lat_deg, inclination_deg, day_min=1.0).turn_min
        days = np.append(days, days[:-1] + second)
    ready = campaign.transition_days + np.divide(turns_deg, 360)
    flyovers_h = day_h * np.sort(np.add.outer(ready, days), axis=None)
    reach_h = band_min(campaign, lat_deg, inclination_deg) / 60 + _PAD_H
    first_h, last_h = flyovers_h[[0, -1]]
    every_h = np.diff(flyovers_h).max(initial=0.0) + 2 * reach_h
    # The watch ends too late for the last flyover but one to cover it, and not for the last.
    uncovered_h = flyovers_h[:-1].max(initial=-np.inf) + reach_h + every_h
    end_h = np.clip(uncovered_h, last_h + reach_h, last_h - reach_h + every_h)
    hours = first_h + reach_h, every_h, first_h - reach_h, end_h
    first_within_h, every_h, from_h, until_h = np.round(hours, 2).tolist()
    return Schedule(first_within_h, every_h if len(flyovers_h) > 1 else None, (from_h, until_h))
