"""Access windows against Skyfield and brahe: one SGP4 satellite, 100 sites, a week, one core.

Each tool starts from the TLE and ends with every window above 10 degrees. brahe runs with its
default 60 s step and with its adaptive step, and the faster of the two counts.
"""

from datetime import UTC, datetime
from typing import Any

import brahe
import numpy as np
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle
from skyfield.api import EarthSatellite, load, wgs84

from benchmarks.harness import least_cpu_s, report
from blastoff.astro.propagation.orbit import Sgp4Orbit
from blastoff.astro.visibility.access import Ground, Limits, Windows, find_windows

START, WEEK_S, MASK_DEG = datetime(2020, 1, 1, tzinfo=UTC), 7 * 86400.0, 10.0
_RNG = np.random.default_rng(0)
LAT_DEG, LON_DEG = np.degrees(np.arcsin(_RNG.uniform(-1, 1, 100))), _RNG.uniform(-180, 180, 100)


def synthetic_tle() -> tuple[str, str]:
    record, rate = Satrec(), 14.9 * 2 * np.pi / 1440
    record.sgp4init(WGS72, "i", 99999, 25568.0, 1e-5, 0, 0, 0.001, 1.0, 1.706, 0.2, rate, 0.5)
    record.classification, record.intldesg = "U", "20001A"
    return export_tle(record)


TLE = synthetic_tle()


def ours() -> Windows:
    orbit = Sgp4Orbit("synthetic", START, Satrec.twoline2rv(*TLE))
    ground = Ground.fixed(LAT_DEG, LON_DEG)
    return find_windows([orbit], START, WEEK_S, ground, Limits(MASK_DEG), workers=1)


def skyfield_edges_s() -> list[np.ndarray]:
    scale = load.timescale()
    satellite, start = EarthSatellite(*TLE, ts=scale), scale.from_datetime(START)
    sites = map(wgs84.latlon, LAT_DEG, LON_DEG)
    events = (satellite.find_events(site, start, start + 7, MASK_DEG) for site in sites)
    return [(times[kinds != 1] - start) * 86400 for times, kinds in events]


def brahe_windows(adaptive: bool) -> list[Any]:
    start = brahe.Epoch(2020, 1, 1, 0, 0, 0.0)
    return brahe.location_accesses(
        [brahe.PointLocation(lon, lat, 0.0) for lat, lon in zip(LAT_DEG, LON_DEG, strict=True)],
        brahe.SGPPropagator.from_tle(*TLE),
        start,
        start + WEEK_S,
        brahe.ElevationConstraint(MASK_DEG),
        config=brahe.AccessSearchConfig(adaptive_step=adaptive, parallel=False),
    )


def main() -> None:
    brahe.set_global_eop_provider(brahe.FileEOPProvider.from_default_standard(True, "Hold"))
    found, ours_s = ours(), least_cpu_s(ours, 9)
    report("Access, 100 sites for a week", f"{1000 * ours_s:.1f} ms, {len(found):,} windows")
    ratio = least_cpu_s(skyfield_edges_s, 1) / ours_s
    report("Speed against Skyfield", f"{ratio:.0f}x")
    counts: dict[bool, int] = {}
    times_s = [
        least_cpu_s(lambda a=adaptive: counts.update({a: len(brahe_windows(a))}), 1)
        for adaptive in (False, True)
    ]
    ratio = min(times_s) / ours_s
    report("Speed against brahe's faster search", f"{ratio:.0f}x")
    report(
        "Windows that brahe finds", f"{counts[False]:,} (fixed step), {counts[True]:,} (adaptive)"
    )
    errors_s = np.concatenate(
        [
            np.abs(np.append(mine.start_s, mine.end_s) - theirs[:, None]).min(axis=1)
            for site, theirs in enumerate(skyfield_edges_s())
            for mine in [found.take(found.site == site)]
        ]
    )
    worst = f"{errors_s.max():.2f} s over {len(errors_s):,} edges"
    report("Largest difference from Skyfield's edges", worst)


if __name__ == "__main__":
    main()
