"""One satellite's design with a sensor, against its own responses to 100 of FPA FOD's large fires.

Each response is `respond`'s default for the exported constellation, under J2, at a seeded alarm
time. Its burns are flown in the tests' independent integrator, which must find the target in the
cone twice a day.
"""

import tempfile
import warnings
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

import blastoff
from benchmarks.harness import public_data, report
from blastoff.astro.propagation.dynamics import Dynamics
from blastoff.design.sampled import SampledOrbits
from blastoff.formats.catalogues.targets import read_targets
from blastoff.manoeuvre.timing import Scenarios
from blastoff.response.overhead.approach import Approach
from tests.simulator import j2_states, off_nadir_deg, site_km

FIRES, HALF_ANGLE_DEG, DAYS = 100, 30, 7
EPOCH = datetime(2027, 1, 1, tzinfo=UTC)


def views_kept(response: blastoff.Response) -> int:
    """The fewest that any satellite has in an unbroken run, half a day apart, from its first."""
    printed, counts = response.to_dict(), []
    place = printed["target"]["lat_deg"], printed["target"]["lon_deg"]
    for satellite in printed["satellites"]:
        times_s = np.array([view["time_s"] for view in satellite["flyovers"]])
        angles_deg = [
            off_nadir_deg(state[:3], site_km(*place, response.epoch_utc, time_s))
            for time_s, state in zip(times_s, j2_states(satellite, times_s), strict=True)
        ]
        hours = times_s[np.less_equal(angles_deg, HALF_ANGLE_DEG)] / 3600
        on_time = [47 < hours[0] < 73, *(np.abs(np.diff(hours) - 12) < 2), False]
        counts.append(on_time.index(False))
    return min(counts)


def designed_m_s(design: blastoff.SaaResult, responses: list[blastoff.Response]) -> np.ndarray:
    """What the design's own model pays for each of the same disasters."""
    rows = []
    for response in responses:
        plan, place = response.satellites[0], response.study.place
        state = np.array([*plan.position_km, *plan.velocity_km_s])
        seen = Approach.of(state, response.epoch_utc, Dynamics("j2"), *place, southbound=False)
        rows.append((seen.theta_deg, seen.nu_deg, seen.lat_deg))
    x = np.array(list(design._solution.first_stage.values()))
    problem = SampledOrbits(design.study, design._latitudes)
    return problem.exact(x, Scenarios(*np.transpose(rows))).outcomes(x).dv_m_s.sum(axis=0)


if __name__ == "__main__":
    warnings.simplefilter("ignore", blastoff.BlastoffWarning)
    table = public_data() / "fires/fpa_fod_1992_2015_large.csv.gz"
    service = {"satellites": 1, "half_angle": HALF_ANGLE_DEG, "days": DAYS}
    design = blastoff.saa(targets=table, min_acres=5000, **service, workers=1)
    fires, rng = read_targets([table], design.study), np.random.default_rng(0)
    responses = []
    with tempfile.TemporaryDirectory() as folder:
        fleet = design.export(Path(folder, "fleet.json"), epoch=EPOCH)
        for k in rng.choice(len(fires), FIRES):
            alarm = {"lat": fires.lat_deg[k], "lon": fires.lon_deg[k]}
            alarm["at"] = EPOCH + timedelta(seconds=int(rng.integers(365 * 86400)))
            responses.append(
                blastoff.respond(fleet, **alarm, gravity="j2", front_points=0, workers=1)
            )
    kept = sum(r.status == "complete" and views_kept(r) >= 2 * DAYS + 1 for r in responses)
    report("Fires with every promised view flown", f"{kept} of {FIRES}")
    flown_m_s = np.mean([response.total_dv_m_s for response in responses])
    for name, own_m_s in {
        "its expectation": design.expected_dv_m_s,
        "its model on the same fires": designed_m_s(design, responses).mean(),
    }.items():
        ratio = flown_m_s / own_m_s
        measured = f"{flown_m_s:.1f} against {own_m_s:.1f} m/s: {ratio:.2f} times"
        report(f"Mean delta-v, against {name}", measured)
