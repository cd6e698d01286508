"""ReCon's delta-v and uncertainty, from the flags to the result, against closed forms."""

import math
import statistics
from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx
from skyfield.api import load

import vlcga
from tests.simulator import MU, RADIUS

NO_SEARCH = {"population": 4, "generations": 0, "responses": 0, "workers": 1}
EQUINOX = datetime(2026, 3, 20, 14, 46, tzinfo=UTC)  # the Sun is on the x axis


@pytest.mark.parametrize("resolution_urad", [12, 50])
def test_one_overhead_image_fixes_a_height_by_its_shadow(tmp_path, resolution_urad):
    """With the Sun 60 degrees up, the height's error is the ground sample times tan 60."""
    fleet, site = tmp_path / "fleet.csv", tmp_path / "site.csv"
    fleet.write_text(
        "name,epoch,altitude_km,e,inclination,raan,argp,mean_anomaly\n"
        f"A,{EQUINOX.isoformat()},600,0,0,0,0,0\n"
    )
    overhead_s = math.radians(30) / math.sqrt(MU / (RADIUS + 600) ** 3)
    greenwich_deg = 15 * (load.timescale().from_datetime(EQUINOX) + overhead_s / 86400).gmst
    site.write_text(f"lat,lon\n0,{30 - greenwich_deg}\n")
    found = vlcga.recon(
        constellation=fleet, targets=site, days=0.02, resolution_urad=resolution_urad, **NO_SEARCH
    ).to_dict()
    height_km = np.linalg.norm(found["satellites"][0]["position_km"]) - RADIUS
    sample_km = resolution_urad / 1e6 * height_km
    assert found["baseline"][1] == approx(sample_km * math.tan(math.radians(60)), rel=0.01)


@pytest.mark.parametrize(("floor_km", "drift_deg"), [(420, 60), (445, -300)])
def test_a_phasing_orbit_under_the_floor_gives_way_to_one_above(floor_km, drift_deg):
    """Gaining 60 degrees in a day takes an orbit 50 km lower. Losing 300 reaches the same slot."""
    altitude_km = 484.9  # of the built-in fleet, whose first satellite starts at phase 0
    problem = vlcga.recon(sites=1, min_altitude_km=floor_km, **NO_SEARCH).problem
    dv_m_s, _ = problem.evaluate((problem.gene(0.0, 0, altitude_km, 60.0),))
    speed_km_s = math.sqrt(MU / (RADIUS + altitude_km))
    rate_rad_s = speed_km_s / (RADIUS + altitude_km)
    drifting_s = 86400 - math.pi / rate_rad_s  # the two half ellipses drift at half the rate
    rate_ratio = 1 + math.radians(drift_deg) / drifting_s / rate_rad_s
    # Circular speed goes as the cube root of the rate, and is changed there and back.
    assert dv_m_s == approx(2000 * speed_km_s * abs(rate_ratio ** (1 / 3) - 1), rel=0.01)


def test_the_summary_is_that_of_the_sites():
    result = vlcga.recon(sites=21, days=0.2, **NO_SEARCH)
    each_km = result.to_frame("site_gains").static_km
    unseen = sum(each_km == 10)
    assert 0 < unseen < 21
    expected = {
        "gain": 0,
        "unseen_sites": unseen,
        "median_uncertainty_km": statistics.median(each_km),
    }
    assert result.to_dict()["baseline_summary"] == approx(expected)
