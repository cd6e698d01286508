"""Satellites given as objects fly exactly as they do in their own library, or from their file."""

import json
import math
import pickle
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
from sgp4.api import WGS72, WGS84, Satrec
from sgp4.model import Satrec as PythonSatrec
from skyfield.api import load

import blastoff
from blastoff import InputError, read_orbits
from blastoff.astro.propagation.dynamics import Dynamics, Firing
from blastoff.astro.propagation.steered import Manoeuvre, SteeredOrbit
from blastoff.core.study import identity
from tests.processes import ROOT

TIMES_S = np.linspace(0, 5000, 7)


def flown(orbits):
    return [(o.name, o.number, o.epoch, o.states(o.epoch, TIMES_S).tolist()) for o in orbits]


def made(constants=WGS72, number=0, inclination=1.7, node=0.3):
    record = Satrec()
    record.sgp4init(
        constants, "i", number, 27759.123456789, 1e-4, 0, 0, 1e-3, 0.5, inclination, 1, 0.065, node
    )
    return record


def test_skyfield_and_sgp4_satellites_are_those_of_their_file(tle_file):
    expected, satellites = flown(read_orbits(tle_file)), load.tle_file(str(tle_file))
    assert flown(read_orbits(satellites)) == expected
    assert flown(read_orbits(satellites[1])) == flown(read_orbits(satellites, ["CBERS*"]))
    lines = tle_file.read_text().splitlines()[1:3]
    assert flown(read_orbits(Satrec.twoline2rv(*lines))) == [("25544", *expected[0][1:])]
    (in_python,) = flown(read_orbits(PythonSatrec.twoline2rv(*lines)))
    np.testing.assert_allclose(in_python[3], expected[0][3], atol=1e-6)


@pytest.mark.parametrize("constants", [WGS72, WGS84])
def test_records_from_sgp4init_keep_their_constants_and_every_digit(constants):
    records = [made(constants, node=node) for node in (0.123456789, 2.0)]
    orbits = pickle.loads(pickle.dumps(read_orbits(records)))  # noqa: S301
    assert [orbit.name for orbit in orbits] == ["unnamed #1", "unnamed #2"]
    for orbit, record in zip(orbits, records, strict=True):
        _, position, velocity = record.sgp4(record.jdsatepoch, record.jdsatepochF + 0.5)
        assert orbit.states(orbit.epoch, 43200).tolist() == [*position, *velocity]


def test_records_that_sgp4_accepts_in_silence_are_refused():
    with pytest.raises(InputError, match="satellite 2: inclo, in radians, is 98"):
        read_orbits([made(), made(inclination=98)])
    for blank in Satrec(), PythonSatrec():
        with pytest.raises(InputError, match="mean motion must be above zero"):
            read_orbits(blank)
    with pytest.raises(InputError, match="not a list of Satrec and str"):
        read_orbits([made(), "more.tle"])


def test_every_kind_of_orbit_passes_unchanged(tle_file, tmp_path):
    epoch, state = datetime(2026, 1, 1, 0, 0, 0, 5, UTC), np.array([7000, 0, 0, 0, 1 / 3, 7.5])
    turn = (Manoeuvre(100.0, 0.0, (0, 0, 0.01), "RTN"),)
    blastoff.export(ROOT / "tests/samples/v1/result.json", to=tmp_path / "a.oem", days=0.1)
    orbits = [
        *read_orbits(tle_file),
        *read_orbits(ROOT / "data/polar_600km.csv"),
        *read_orbits(tmp_path / "a.oem"),
        Dynamics("j2").orbit("burning", epoch, state, [Firing(60, 2.5)]),
        Dynamics("full", 0.02).orbit("dragged", epoch, state, [Firing(60, 2.5, 30)]),
        SteeredOrbit("steered", epoch, state, Dynamics("j2"), turn),
    ]
    with pytest.warns(blastoff.BlastoffWarning, match="days from their epoch"):
        assert flown(read_orbits(orbits)) == flown(orbits)
    assert flown(read_orbits(orbits[2])) == flown(orbits[2:3])


def test_a_frame_of_elements_is_its_file():
    path = ROOT / "data/chen_satellites.csv"
    frame = pd.read_csv(path, comment="#", parse_dates=["epoch_utc"]).set_index("name")
    assert flown(read_orbits(frame)) == flown(read_orbits(path))
    assert flown(read_orbits(frame.reset_index().to_dict("list"))) == flown(read_orbits(path))
    assert flown(read_orbits(frame.reset_index().iloc[0])) == flown(read_orbits(path)[:1])


@pytest.mark.parametrize("holder", [dict, pd.Series])
def test_keys_name_the_records_that_have_no_name(holder):
    given = holder({"Lead": made(), "Trail": made(node=2.0)})
    for source in given, blastoff.RespondStudy(orbit=given).constellation:
        assert [orbit.name for orbit in read_orbits(source)] == ["Lead", "Trail"]


def test_a_list_is_taken_as_it_stands_when_it_is_given():
    orbits = read_orbits(ROOT / "data/constellation.json")
    study = blastoff.RespondStudy(orbit=orbits)
    assert "design" in read_orbits(study.constellation).stored
    orbits[0].elements[2] = math.radians(60)
    assert read_orbits(study.constellation)[0].elements[2] != math.radians(60)
    assert read_orbits(orbits)[0].elements[2] == math.radians(60)
    assert identity(blastoff.RespondStudy(orbit=orbits)) != identity(study)
    del orbits[0]
    assert flown(read_orbits(orbits)) == flown(orbits)


def test_damaged_inputs_are_refused():
    text = json.dumps({"format": "blastoff-orbits", "format_version": 1, "orbits": [{"name": 1}]})
    with pytest.raises(InputError, match="not whole"):
        read_orbits({"object": "<orbit list>", "text": text})


def test_the_stored_sample_of_each_kind_is_still_the_space_station(tle_file):
    station, orbits = read_orbits(tle_file)[0], read_orbits(ROOT / "tests/samples/v1/orbits.json")
    assert len({type(orbit) for orbit in orbits}) == 6
    for orbit in orbits:
        at = station.epoch, 300
        np.testing.assert_allclose(orbit.states(*at), station.states(*at), atol=0.05)
