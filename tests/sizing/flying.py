"""Waits worked out from `find_windows`, which shares no code with the sizing kernels."""

import numpy as np

from blastoff.astro.visibility.access import Ground, Limits, find_windows

QUICK = {"effort": 0.05, "evaluation_size": 4096, "sample_size": 64, "slots": 8, "replications": 2}
QUICK |= {"workers": 1}


def flown_waits_s(orbits, scene, target, alarms_s, network=()):
    study, targets = scene.study, scene.targets
    span = orbits, scene.start, alarms_s.max() + 86400 * 2
    ground = Ground.fixed(targets.lat_deg, targets.lon_deg)
    views = find_windows(*span, ground, Limits.of(study, study.target_elevation), 1)
    taken_s = down_s = (views.start_s + views.end_s) / 2
    if network:
        sites, opened = scene.sites, list(network)
        stations = Ground.fixed(sites.lat_deg[opened], sites.lon_deg[opened])
        passes = find_windows(*span, stations, Limits(study.station_elevation), 1)
        sent_s = np.maximum(taken_s[:, None], passes.start_s) + study.min_contact_s
        useful = (sent_s <= passes.end_s) & (views.satellite[:, None] == passes.satellite)
        down_s = np.where(useful, sent_s, np.inf).min(axis=1)
    waits_s = np.empty(len(target))
    for k in np.unique(target):
        asked_s, seen = alarms_s[target == k, None], views.site == k
        later_s = np.where(taken_s[seen] >= asked_s, down_s[seen] - asked_s, np.inf)
        waits_s[target == k] = later_s.min(axis=1, initial=np.inf)
    return waits_s
