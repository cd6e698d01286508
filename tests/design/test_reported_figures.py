"""A design's summary figures, counted again from its scenarios or from Kepler's third law."""

import math
import statistics

import pytest
from pytest import approx

import blastoff
from tests.simulator import MU, RADIUS

HUNDRED_SCENARIOS = {"satellites": 1, "days": 1, "grid_step": 36, "workers": 1}


@pytest.fixture(scope="module")
def result():
    return blastoff.solve(**HUNDRED_SCENARIOS, isp_s=220, dry_mass_kg=100)


def test_five_scenarios_in_a_hundred_need_more_than_the_95th_percentile(result):
    dv_m_s, (fuel,) = sorted(result.to_frame("scenarios").dv_m_s), result.fuel
    assert len(dv_m_s) == 100
    assert dv_m_s[94] <= fuel.p95_dv_m_s <= dv_m_s[95]
    assert (fuel.mean_dv_m_s, fuel.worst_dv_m_s) == approx((statistics.mean(dv_m_s), dv_m_s[-1]))
    rocket_m_s = 220 * 9.80665 * math.log(1 + fuel.p95_propellant_kg / 100)
    assert rocket_m_s == approx(fuel.p95_dv_m_s, rel=1e-4)


def test_the_altitude_is_keplers_above_the_equator(result):
    mean_motion = math.tau / (60 * result.design.period_min)
    assert result.design.altitude_km == approx((MU / mean_motion**2) ** (1 / 3) - RADIUS)


def test_misses_are_averaged_over_the_scenarios_that_miss():
    with pytest.warns(UserWarning, match="flyover is missed"):
        result = blastoff.solve(**HUNDRED_SCENARIOS, burn_limit_min=0.05)
    missed_min = [miss for miss in result.to_frame("scenarios").miss_min if miss > 1e-6]
    assert 5 < len(missed_min) < 95
    assert result.to_dict()["misses"] == approx(
        {
            "probability": len(missed_min) / 100,
            "mean_min": statistics.mean(missed_min),
            "worst_min": max(missed_min),
        }
    )


def test_a_study_of_one_latitude_costs_what_that_latitudes_row_says():
    sizes = {"sample_size": 16, "replications": 2, "evaluation_size": 4096}
    result = blastoff.saa(latitudes_deg=(40, 40), satellites=1, workers=1, **sizes)
    (row,) = result.to_frame("latitudes").itertuples()
    assert (row.lat_deg, row.miss_probability) == (40, 0)
    whole = result.upper_bound.mean, result.expected_dv_m_s
    assert (row.cost_min, row.dv_m_s) == approx(whole, rel=0.05)
