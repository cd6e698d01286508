"""Stations for a fleet that was sized for a sensor."""

import json

import pytest

import ground_stations
from blastoff.core.bundled import bundled


@pytest.mark.parametrize(
    ("flags", "loose"),
    [
        ({}, ["at any angle from nadir and in any light."]),
        ({"half_angle": 30}, ["in any light."]),
        ({"daylight": True}, ["at any angle from nadir."]),
        ({"swath_km": 500, "night": True}, []),
    ],
)
def test_leaving_out_its_cone_or_its_light_is_warned_of(flags, loose, tmp_path, recwarn):
    fleet = json.loads(bundled("data/constellation.json").read_text())
    fleet |= {"sized_for": {}, "sensor": {"half_angle": 30, "daylight": True}}
    (tmp_path / "fleet.json").write_text(json.dumps(fleet))
    ground_stations.SitingStudy(orbit=tmp_path / "fleet.json", **flags)
    opening = "The fleet was sized for --half-angle 30 --daylight. Give those flags here too"
    assert [str(each.message) for each in recwarn] == [
        f"{opening}, or pictures count {words}" for words in loose
    ]
