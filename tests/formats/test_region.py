"""--region: a box or a polygon file, for points, storms and stations."""

import json

import numpy as np
import pytest

import blastoff
import ground_stations
from blastoff.core.errors import InputError
from blastoff.formats.catalogues.target_filters import TargetFilters
from blastoff.formats.catalogues.targets import read_targets
from vlcga.problems.recon.sites import load_sites
from vlcga.problems.recon.study import ReconStudy

PLACES = "name,lat,lon,mask\nA,40,-120,5\nB,31,-100,5\nC,-17,178,5\nD,-17,-178,40\nE,-17,10,5\n"


@pytest.fixture
def places(tmp_path):
    (tmp_path / "places.csv").write_text(PLACES)
    return tmp_path / "places.csv"


@pytest.mark.parametrize(
    ("region", "names"),
    [
        ("-125,31,-100,49.5", "AB"),
        ((235, 31, 260, 49.5), "AB"),
        ("170, -25, -170, -10", "CD"),
        ("170,-25,190,-10", "CD"),
        ("-170,-25,170,-10", "E"),
        ([-180, -90, 180, 0], "CDE"),
    ],
)
def test_a_box_runs_east_from_its_western_edge(places, region, names):
    targets = read_targets(places, TargetFilters(region=region))
    assert "".join(targets.names) == names
    assert f"{5 - len(names)} outside" in targets.notes[0]


def test_a_polygon_beside_its_study_may_cross_the_date_line(places, tmp_path):
    ring = [[170, -25], [-170, -25], [-170, -10], [170, -10], [170, -25]]
    (tmp_path / "fiji.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    (tmp_path / "a.toml").write_text('region = "fiji.json"')
    assert read_targets(places, TargetFilters.of(tmp_path / "a.toml")).names == ("C", "D")


@pytest.mark.parametrize(
    ("region", "message"),
    [
        ("31,-125,49.5,-100", "The order is WEST,SOUTH"),
        ("1,2,3", "WEST,SOUTH,EAST,NORTH in degrees"),
        (True, "WEST,SOUTH,EAST,NORTH in degrees"),
        ("5,0,5,10", "should differ"),
        ("50,50,60,60", "no target is left.*5 outside 50,50,60,60"),
        ("california", "cannot read california"),
    ],
)
def test_a_bad_region_is_explained(places, region, message):
    with pytest.raises(InputError, match=message):
        read_targets(places, TargetFilters(region=region))


def test_a_storm_is_cut_to_its_fixes_in_the_region(sample):
    storms = read_targets(sample("hurdat"), TargetFilters(region="170,0,178,30", min_category=3))
    assert storms.names == ("ALPHA CP012015",)
    assert storms.lon_deg.tolist() == storms.tracks[0].lon_deg.tolist() == [177.0]


def test_stations_in_a_region_keep_their_masks_and_the_inputs_replay(places):
    first = ground_stations.access(sites=places, region="-179,-25,-170,-10", days=3, workers=1)
    windows = first.to_dict()["windows"]
    assert {window["site"] for window in windows} == {"D"}
    assert min(window["max_elevation_deg"] for window in windows) >= 40
    assert ground_stations.access(**first.to_dict()["inputs"]).to_dict() == first.to_dict()


def test_recon_draws_in_a_region_or_filters_by_it(places):
    drawn, _ = load_sites(ReconStudy(region="170,-25,-170,-10"), None)
    assert np.abs(drawn.lon_deg).min() >= 170 and np.ptp(np.sign(drawn.lon_deg)) == 2
    kept, _ = load_sites(ReconStudy(region="170,-25,-170,-10", targets=places), None)
    assert kept.names == ("C", "D")


def test_a_region_with_nothing_to_filter_is_refused():
    with pytest.raises(InputError, match="Give --targets"):
        blastoff.saa(region="0,0,10,10")
