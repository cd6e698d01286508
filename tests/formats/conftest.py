"""Small made-up files in the layouts of the real ones."""

import pytest

HURDAT = """\
CP012015,             ALPHA,      3,
20151230, 1800,  , TS, 18.0N, 178.5W,  50, -999,
20151231, 0000,  , HU, 19.0N, 179.5E, 100, -999,
20160101, 0615, L, HU, 20.0N, 177.0E, -99, -999,
AL021999,           UNNAMED,      2,
19990625, 0000,  , TS, 28.0N,  94.8W,  40, -999,
19990625, 0600,  , TS, 28.0N,  95.4W,  45, -999,
"""
FIRES = """\
FIRE_NAME,NWCG_REPORTING_AGENCY,DISCOVERY_DATE,DISCOVERY_TIME,FIRE_SIZE,LATITUDE,LONGITUDE
ONE,NPS,2004-10-06 00:00:00,0415,6000,38.5,-120.2
TWO,FS,2004-10-13 00:00:00,,7700,38.7,-120.3
,NPS,2015-06-21 00:00:00,1400,9000,33.7,-111.2
FOUR,NPS,2005-07-09 00:00:00,1313,600,35.6,-118.4
"""
STK = """\
                                                         1 Jan 2020 00:00:00
Facility-North-To-Satellite-A, Satellite-B:  Access Summary Report

North-To-A
----------
        Access        Start Time (UTCG)           Stop Time (UTCG)        Duration (sec)
        ------    ------------------------    ------------------------    --------------
             1     1 Jun 2027 02:00:00.000     1 Jun 2027 02:05:00.000           300.000
             2     1 Jun 2027 04:00:00.000     1 Jun 2027 04:01:40.500           100.500

Min Duration 2     1 Jun 2027 04:00:00.000     1 Jun 2027 04:01:40.500           100.500
Total Duration                                                                   400.500

South-To-B
----------
No Access Found
"""
GMAT = """\
Target: A

Observer: North
Start Time (UTC)            Stop Time (UTC)               Duration (s)
01 Jun 2027 02:00:00.000    01 Jun 2027 02:05:00.000      300.0
01 Jun 2027 04:00:00.000    01 Jun 2027 04:01:40.500      100.5

Number of events : 2
"""
GEOJSON = """{"type": "FeatureCollection", "features": [{"type": "Feature", "id": "a",
"properties": {"mag": 6.3, "time": 1451070887190},
"geometry": {"type": "Point", "coordinates": [71, 36, 20]}}]}"""


@pytest.fixture(scope="session")
def samples():
    return {"hurdat": HURDAT, "fires": FIRES, "stk": STK, "gmat": GMAT, "geojson": GEOJSON}


@pytest.fixture
def sample(samples, tmp_path):
    """Write a sample, after replacing some of its text."""

    def write(name, old="", new=""):
        assert old in samples[name]
        (tmp_path / name).write_text(samples[name].replace(old, new), encoding="utf-8")
        return tmp_path / name

    return write
