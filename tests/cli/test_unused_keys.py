"""A key that a mode does not read brings a warning, and a default never does."""

import warnings

import pytest

import blastoff
import ground_stations
import vlcga
from blastoff import BlastoffWarning
from blastoff.core.study import flag, inputs

REPORTS = {"station_access": "a.csv", "target_access": "b.csv"}
SENSOR = {"half_angle": 30}
# The study, a key and its value, the keys that leave it unused, and those under which it acts.
CASES = [
    (blastoff.SizeStudy, "lead_time_min", 5, {}, {"dv_budget_m_s": 20}),
    (blastoff.SizeStudy, "dry_mass_kg", 50, {}, {"mission_years": 5, "isp_s": 220}),
    (blastoff.SaaStudy, "max_sample_size", 4096, {}, {"target_gap": 1}),
    (blastoff.SaaStudy, "min_acres", 5000, {}, {"targets": "a.csv"}),
    (blastoff.SaaStudy, "latitudes_deg", (10, 20), {"targets": "a.csv"}, {}),
    (blastoff.DesignStudy, "latitudes_deg", (10, 20), {}, SENSOR),
    (blastoff.DesignStudy, "tolerance", 0.1, {"method": "extensive", "grid_step": 90}, {}),
    (blastoff.DesignStudy, "max_iterations", 5, {"satellites": 1, "design_period_min": 95}, {}),
    (blastoff.RespondStudy, "density_error", 0.5, SENSOR | {"gravity": "j2"}, SENSOR),
    (blastoff.ModelStudy, "sample_size", 8, {}, {"method": "saa"}),
    (blastoff.ModelStudy, "tolerance", 0.1, {"method": "saa"}, {}),
    (blastoff.ModelStudy, "cvar_level", 0.5, {}, {"objective": "cvar"}),
    (blastoff.ExportStudy, "days", 2, {"to": "a.tle"}, {"to": "a.oem"}),
    (blastoff.ExportStudy, "frame", "TEME", {"to": "a.czml"}, {"to": "a.opm"}),
    (ground_stations.ScoreStudy, "station_elevation", 10, REPORTS, {}),
    (ground_stations.ScoreStudy, "target_elevation", 10, REPORTS, {}),
    (vlcga.RainStudy, "stall_tolerance", 0.1, {}, {"stall": 5}),
    (vlcga.RainStudy, "drop_count", 5, {"drops": "a.csv"}, {}),
    (vlcga.ReconStudy, "sites", 5, {"targets": "a.csv"}, {}),
    (vlcga.RephaseStudy, "miss_penalty", 5, {}, {"metric": "schedule"}),
    (vlcga.RephaseStudy, "responses", 5, {"algorithm": "vsmode"}, {}),
    (vlcga.ReconfigureStudy, "significance", 0.5, {}, {"algorithm": "moea-ai"}),
    (vlcga.TrackStudy, "angle_sigma_deg", 1, {"measure": "range"}, {}),
    (vlcga.TrackStudy, "range_sigma_km", 1, {"measure": "azimuth"}, {}),
]


@pytest.mark.parametrize(("kind", "key", "value", "idle", "active"), CASES)
def test_a_key_acts_or_says_that_it_does_not(kind, key, value, idle, active):
    with pytest.warns(BlastoffWarning, match=f"^--{flag(key)} has no effect"):
        assert inputs(kind(**idle, **{key: value}))[key]
    with warnings.catch_warnings(action="error", category=BlastoffWarning):
        kind(**active, **{key: value})
        kind(**inputs(kind(**idle)))


def test_siting_knows_only_from_its_targets_that_it_will_not_sample():
    with pytest.warns(BlastoffWarning, match="--sampling and --sample-size have no effect"):
        ground_stations.solve(days=0.1, build=1, sampling="sobol", sample_size=8, workers=1)
