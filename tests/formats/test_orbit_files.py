import contextlib
import gzip
import json
import unicodedata
import warnings
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from sgp4.io import fix_checksum
from skyfield.api import EarthSatellite, load
from skyfield.framelib import itrs
from skyfield.sgp4lib import TEME

from blastoff import BlastoffWarning, InputError, read_orbits
from blastoff.core.bundled import bundled

# Synthetic elements, the same in every format.
LINES = [
    fix_checksum("1 90001U 24001A   24130.50000000  .00000000  00000-0  25000-3 0  999"),
    fix_checksum("2 90001  51.6400 147.8600 0003500 150.4700 338.5500 15.51000000    1"),
]
TLE = "DEMO (ONE)\n" + "\n".join(LINES) + "\n"
EPOCH = datetime(2024, 5, 9, 12, tzinfo=UTC)
OMM = {
    "OBJECT_NAME": "DEMO (ONE)",
    "EPOCH": "2024-05-09T12:00:00",
    "MEAN_MOTION": 15.51,
    "ECCENTRICITY": 0.00035,
    "INCLINATION": 51.64,
    "RA_OF_ASC_NODE": 147.86,
    "ARG_OF_PERICENTER": 150.47,
    "MEAN_ANOMALY": 338.55,
    "NORAD_CAT_ID": 90001,
    "BSTAR": 0.00025,
}
KVN = "CCSDS_OMM_VERS = 2.0\n" + "".join(f"{key} = {value}\n" for key, value in OMM.items())
CSV = ",".join(OMM) + "\n" + ",".join(map(str, OMM.values())) + "\n"
XML = "<ndm><segment>" + "".join(f"<{k}>{v}</{k}>" for k, v in OMM.items()) + "</segment></ndm>"
FORMS = {
    "tle": TLE,
    "two lines": "\n".join(LINES),
    "space-track": "0 " + TLE,
    "pasted": "Copied from a page\n\n" + TLE.replace(" ", "\u00a0").replace("\n", "\r\n"),
    "no checksums": "\n".join(line[:68] for line in LINES),
    "json": json.dumps([OMM]),
    "json of strings": json.dumps({key: str(value) for key, value in OMM.items()}),
    "kvn": KVN,
    "kvn with units": KVN.replace("15.51", "15.51 [rev/day]").replace("05-09", "130"),
    "csv": CSV,
    "csv from a German spreadsheet": CSV.replace(",", ";").replace(".", ","),
    "xml": XML,
}
SKYFIELD = EarthSatellite(*LINES)


def read(folder, content, *args, **options):
    path = folder / "orbits.dat"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_orbits(path, *args, **options)


def skyfield_states(times_s, frame):
    found = SKYFIELD.at(load.timescale().from_datetime(EPOCH) + times_s / 86400)
    position, velocity = (
        found.frame_xyz_and_velocity(frame) if frame else (found.xyz, found.velocity)
    )
    return np.vstack([position.km, velocity.km_per_s]).T


def oem(frame="EME2000", axes=None, system="UTC", ahead_s=0, scale=1):
    times_s = np.arange(0, 7200, 120)
    rows = [
        f"{EPOCH + timedelta(seconds=int(t) + ahead_s):%Y-%m-%dT%H:%M:%S} "
        + " ".join(map(str, state))
        for t, state in zip(times_s, scale * skyfield_states(times_s, axes), strict=True)
    ]
    meta = f"OBJECT_NAME = DEMO\nCENTER_NAME = Earth\nREF_FRAME = {frame}\nTIME_SYSTEM = {system}"
    return f"CCSDS_OEM_VERS = 2.0\nMETA_START\n{meta}\nMETA_STOP\nCOMMENT a = b\n" + "\n".join(rows)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("saved", ["utf-8", "utf-8-sig", "utf-16", "gzip"])
def test_every_form_gives_skyfields_orbit(tmp_path, form, saved):
    content = gzip.compress(FORMS[form].encode()) if saved == "gzip" else FORMS[form].encode(saved)
    (orbit,) = read(tmp_path, content, ["90001"])
    assert orbit.name in ("DEMO (ONE)", "90001")
    assert orbit.states(EPOCH, [86400]) == approx(
        skyfield_states(np.array([86400]), TEME), abs=1e-3
    )


@pytest.mark.parametrize(
    ("options", "within_km"),
    [
        ({}, 0.005),
        ({"frame": "TEME", "axes": TEME, "system": "GPS", "ahead_s": 18}, 0.001),
        ({"frame": "ITRF2014", "axes": itrs}, 0.05),
    ],
)
def test_an_oem_is_read_in_its_own_frame_and_time(tmp_path, options, within_km):
    (orbit,) = read(tmp_path, oem(**options))
    times_s = np.array([0, 777, 7000])
    assert orbit.states(EPOCH, times_s) == approx(skyfield_states(times_s, TEME), abs=within_km)
    with pytest.raises(InputError, match="covers 2024-05-09T12:00:00Z to"):
        orbit.states(EPOCH, 86400)


def test_an_xml_oem_equals_its_kvn(tmp_path):
    keys = "EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"
    lines = oem().splitlines()

    def tags(pairs):
        return "".join(f"<{key}>{value}</{key}>" for key, value in pairs)

    meta = tags(line.split(" = ") for line in lines[2:6])
    states = tags(("stateVector", tags(zip(keys, row.split(), strict=True))) for row in lines[8:])
    xml = f"<oem><segment><metadata>{meta}</metadata><data>{states}</data></segment></oem>"
    assert read(tmp_path, xml)[0].states(EPOCH, 99) == approx(
        read(tmp_path, oem())[0].states(EPOCH, 99)
    )


@pytest.mark.parametrize("saved", ["windows-1251", "utf-8"])
def test_xml_is_read_in_the_code_page_that_it_declares(tmp_path, saved):
    name = "\u041c\u0435\u0442\u0435\u043e\u0440"
    text = '<?xml version="1.0" encoding="windows-1251"?>' + XML.replace("DEMO (ONE)", name)
    assert read(tmp_path, text.encode(saved))[0].name == name


def test_every_public_file_loads_whole(public_data):
    files = [
        path for kind in ("oem", "omm", "tle") for path in sorted((public_data / kind).iterdir())
    ]
    assert [len(read_orbits(path)) for path in files] == [1, 1, 1, 27, 27, 124, 109, 167, 36]


def test_the_iss_crosses_the_equator_where_its_oem_says(public_data):
    from blastoff.astro.frames import geodetic, teme_to_ecef
    from blastoff.astro.time import days_since_j2000

    (iss,) = read_orbits(public_data / "oem/ISS.OEM_J2K_EPH_20230501.txt")
    node = datetime(2023, 4, 28, 13, 6, 18, 101000, tzinfo=UTC)
    lat, lon, _ = geodetic(teme_to_ecef(iss.states(node)[:3], days_since_j2000(node)))
    assert (lat, lon) == approx((0, 161.72362), abs=0.002)


def renumbered(name, number):
    return "\n".join([name, *(fix_checksum(line.replace("90001", number)) for line in LINES), ""])


def test_picking_satellites(tmp_path):
    text = (
        TLE
        + renumbered("DEMO (TWO)", "E8493")
        + renumbered("DEB", "00007")
        + renumbered("DEB", "00008")
    )

    def names(*wanted):
        return [orbit.name for orbit in read(tmp_path, text, wanted)]

    assert names("E8493") == names("148493") == names("two") == ["DEMO (TWO)"]
    assert names("deb", "7", "demo*") == ["DEB #7", "DEB #8", "DEMO (ONE)", "DEMO (TWO)"]
    with pytest.raises(InputError, match="could be"):
        names("demo")
    with pytest.raises(InputError, match=r"Did you mean 'DEMO \(ONE\)'"):
        names("DEMO (ON")


def test_the_nearest_of_a_history_is_used_and_old_elements_warn(tmp_path):
    text = json.dumps([OMM, OMM | {"EPOCH": "2024-07-01T00:00:00"}])
    assert read(tmp_path, text, at=EPOCH + timedelta(3))[0].epoch == EPOCH
    with pytest.warns(BlastoffWarning, match="20 days from their epoch"):
        stale = read(tmp_path, text, at=EPOCH - timedelta(20))
    assert "20 days from their epoch" in stale.notes[0]  # so that a report keeps it


def test_decayed_elements_are_refused_even_where_sgp4_recovers(tmp_path):
    falling = {"MEAN_MOTION": 15.5, "BSTAR": 0.01, "ECCENTRICITY": 0.0001}
    (orbit,) = read(tmp_path, json.dumps(OMM | falling))
    days = np.arange(45.0, 200, 3)
    codes = orbit.satrec.sgp4_array(np.full(len(days), orbit.satrec.jdsatepoch), days)[0]
    assert codes[0] and not codes.all()
    for day in days:
        with pytest.raises(InputError, match="decayed"):
            orbit.states(EPOCH, day * 86400)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TLE.replace("51.64", "52.64"), "line 3: the checksum"),
        (" ".join(LINES[0].split()) + "\n" + LINES[1], "line 1: .* 69 fixed columns"),
        (TLE + "NEXT\n" + LINES[0], "line 2 of an element set is missing"),
        (TLE + "NEXT\n", "cut short"),
        (KVN + "MEAN_ELEMENT_THEORY = DSST", "MEAN_ELEMENT_THEORY"),
        (KVN.replace("15.51", "19"), "decayed or gives absurd"),
        (KVN.replace("51.64", "n/a"), "INCLINATION is 'n/a'"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><ndm>&b;</ndm>', "not well-formed"),
        ('{"format": "blastoff-constellation", "format_version": 9}', "Upgrade"),
        ("lat,lon\n1,2\n", "not a constellation, TLE, OMM, OEM or OPM"),
        (oem(frame="RTN"), "REF_FRAME is 'RTN'"),
        (oem(scale=1000), "line 9: .* km and km/s"),
    ],
    ids=range(12),
)
def test_a_bad_file_says_what_is_wrong(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


SAMPLES = [
    TLE,
    KVN,
    CSV,
    XML,
    FORMS["json"],
    oem()[:1500],
    bundled("data/constellation.json").read_text(),
]
edits = st.tuples(
    st.floats(0, 1), st.integers(0, 6), st.text('0129.-eE ,:"\n[]{}<>=nT\u0663', max_size=4)
)


@settings(max_examples=400)
@given(st.sampled_from(SAMPLES), st.lists(edits, min_size=1, max_size=3))
def test_a_damaged_file_gives_an_orbit_or_a_message(tmp_path_factory, text, changes):
    for place, length, new in changes:
        at = int(place * len(text))
        text = text[:at] + new + text[at + length :]
    with contextlib.suppress(InputError), warnings.catch_warnings():
        warnings.simplefilter("ignore", BlastoffWarning)
        for orbit in read(tmp_path_factory.getbasetemp(), text):
            assert 6400 < np.linalg.norm(orbit.states(orbit.epoch)[:3]) < 2e6


@pytest.mark.parametrize(("stored", "typed"), [("NFC", "NFD"), ("NFD", "NFC")])
def test_an_accent_matches_however_it_is_stored(tmp_path, stored, typed):
    name = unicodedata.normalize(stored, "Pléiades")
    rows = [f"{each},2026-01-01,700,0,98,0,0,0\n" for each in (name, "SPOT")]
    heading = "name,epoch,altitude_km,e,inclination,raan,argp,mean_anomaly\n"
    (path := tmp_path / "fleet.csv").write_text(heading + "".join(rows), encoding="utf-8")
    (orbit,) = read_orbits(path, [unicodedata.normalize(typed, "pléiades")])
    assert orbit.name == name
