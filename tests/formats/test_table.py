"""One table, as people and spreadsheets save it."""

import bz2
import gzip
import json
import lzma
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from blastoff.core.errors import BlastoffWarning, InputError
from blastoff.formats.catalogues.sites import read_sites
from blastoff.formats.tables.cells import parse_angle
from blastoff.formats.tables.dates import parse_time
from blastoff.formats.tables.table import read_table

CLEAN = "name,lat,lon,cost\nTromsø,69.5,18.75,1200.5\nPoker Flat,-65.125,-147.5,3\n"
EXPECTED = ("Tromsø", "Poker Flat"), [69.5, -65.125], [18.75, -147.5], [1200.5, 3]
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "carriage returns": CLEAN.replace("\n", "\r").encode(),
    "decimal commas": ("sep=;\r\n" + CLEAN.replace(",", ";").replace(".", ",")).encode(),
    "thousands": CLEAN.replace("1200.5", '"1,200.5"').encode(),
    "title, units and blanks": (
        "Sites by latitude and longitude\n\n"
        + CLEAN.replace("cost\n", "cost,,\n,deg,deg,\n,,,\n# a remark, this\n")
    ).encode(),
    "aliases": CLEAN.replace("name,lat,lon", " Station Name ,LATITUDE (°),Long.").encode(),
    "0 to 360": CLEAN.replace("-147.5", "212.5").encode(),
    "degrees west": CLEAN.replace("lon", "lon (deg W)")
    .replace("18.75", "341.25")
    .replace("-147", "147")
    .encode(),
    "hemispheres": CLEAN.replace("-65.125,-147.5", "65°07'30\"S,W 147 30").encode(),
    "minus sign": CLEAN.replace("-", "\u2212").encode(),
    "spaces": CLEAN.replace("Poker Flat", '"Poker Flat"').replace(",", "   ").encode(),
    "joined files": CLEAN.replace("Poker", "name,lat,lon,cost\nPoker").encode(),
    "name on two lines": CLEAN.replace("Poker Flat", '"Poker\nFlat"').encode(),
    "totals": (CLEAN + "Total,4.375,-128.75,1203.5\n,,,\n").encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
}


@pytest.fixture
def save(tmp_path):
    def write(content):
        path = tmp_path / "table.dat"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def contents(path):
    sites = read_sites(path)
    return sites.names, sites.lat_deg.tolist(), sites.lon_deg.tolist(), sites.cost.tolist()


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_reads_the_same(save, way):
    assert contents(save(SAVED[way])) == EXPECTED


def test_legacy_code_page_is_read_with_a_warning(save):
    with pytest.warns(BlastoffWarning, match="Windows-1252"):
        assert contents(save(CLEAN.encode("cp1252"))) == EXPECTED


def test_zip_workbook_and_geojson(tmp_path, save):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the next sheet"])
    sheet = book.create_sheet()
    for row in [["Title"], ["Name", "Lat", "Lon", "Cost"], *zip(*EXPECTED, strict=True)]:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in {"README.txt": "", "__MACOSX/._a.csv": "", "d/a.csv": CLEAN}.items():
            archive.writestr(name, text)
    features = [
        {"geometry": {"type": "Point", "coordinates": [x, y]}, "properties": {"name": n, "cost": c}}
        for n, y, x, c in zip(*EXPECTED, strict=True)
    ]
    for path in (tmp_path / "a.xlsx", tmp_path / "a.zip", save(json.dumps({"features": features}))):
        assert contents(path) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,lat,lon\n\nA,91,0\n", r"line 3: lat '91' is not a latitude.*--skip-bad-rows"),
        ("name,lat,lon\nA,1,400\n", "line 2: lon '400' is not a longitude"),
        ("name,lat,lon\nA,1\n", "line 2: lon '' is missing"),
        ("name,lat,lon\nA,nan,1\n", "line 2: lat 'nan' is missing"),
        ("name,lat,lon\nA,1_0,1\n", "line 2: lat '1_0' is not an angle"),
        ("name,lat,lon\nA,28E,94N\n", "swapped"),
        ("name,lat,lon\nA,-28S,94\n", "both a minus sign and a hemisphere"),
        ("name,lat,lon\nA,28 75,94\n", "minutes under 60"),
        ("name,lat,lon\nA,28,5,94,5\n", "line 2: the row has more cells"),
        ('name,lat,lon\n"A,1,2\nB,3,4\n', "line 2: a quotation mark is never closed"),
        ('name,lat,lon\n"A,1,2\n"B,3,4\n', "line 2: name .* runs over lines"),
        ("name,lat,Lat,lon\nA,1,2,3\n", "columns 2 and 3"),
        ("name\tlat\tlon\tcost\nA\t1\t2\t1,234\n", "could be 1234 or 1.234"),
        ("name,lat,lon,height (furlongs)\nA,1,2,3\n", "is in 'furlongs'"),
        ("name,north,east\nA,1,2\n", "no column headed lat_deg.*'north'"),
        ("name,lat,lon\n", "no rows"),
        ("", "is empty"),
        ("<!DOCTYPE html><html>", "web page"),
        ('{"features": [{"geometry": {"type": "Polygon"}}]}', "record 1.*not a GeoJSON Point"),
    ],
)
def test_bad_tables_name_the_cause(save, text, message):
    with pytest.raises(InputError, match=message):
        read_sites(save(text))


def test_skipping_is_explicit_and_counted(save):
    sites = read_sites(save("name,lat,lon\nA,91,0\nB,1,2\nC,95,0\n"), skip_bad_rows=True)
    assert sites.names == ("B",)
    assert (
        "2 where lat is not a latitude from -90 to 90 degrees (first at line 2)" in sites.notes[0]
    )


def test_station_columns_and_units(save):
    text = (
        "name,lat,lon,alt_km,Elevation (deg),status\n'=1+1,1,2,1.5,7,Existing\nB,1,2,,,\nB,1,2,,,\n"
    )
    sites = read_sites(save(text))
    assert sites.names == ("=1+1", "B", "B (2)")
    assert (sites.height_m[0], sites.min_elevation_deg[0]) == (1500, 7)
    assert sites.existing.tolist() == [True, False, False]


def test_a_point_means_thousands_only_beside_decimal_commas(save):
    for other, expected in (("2,5", 5000), ("2.5", 5)):
        table = read_table(save(f"a;b\n5.000;{other}\n"), {"a": ["a"], "b": ["b"]}, ["a"])
        assert table.numbers("a").tolist() == [expected]


@pytest.mark.parametrize(
    "text",
    [
        "2020-09-30T16:05:00Z",
        "2020-09-30 18:05+02:00",
        "2020/09/30 16:05:00+00",
        "30 Sep 2020 16:05:00.000000000",
        "September 30, 2020 4:05 PM",
        "2020-274T16:05:00",
        "1601481900000",
    ],
)
def test_ways_to_write_a_time(text):
    assert parse_time(text) == datetime(2020, 9, 30, 16, 5)


def test_day_and_month_are_told_apart_by_the_column_or_refused(save):
    def first(*dates):
        return read_table(save("\n".join(["t", *dates])), {"t": ["t"]}, ["t"]).times("t")[0]

    assert first("1/2/2025", "1/13/2025") == np.datetime64("2025-01-02")
    assert first("1/2/2025", "13/1/2025") == np.datetime64("2025-02-01")
    with pytest.raises(InputError, match="day/month or month/day"):
        first("1/2/2025")


@given(st.integers(0, 89), st.integers(0, 59), st.integers(0, 59), st.sampled_from("NS"))
def test_degrees_minutes_and_seconds(d, m, s, side):
    expected = (d + m / 60 + s / 3600) * (1 if side == "N" else -1)
    for text in (
        f"{d}°{m}'{s}\"{side}",
        f"{side} {d} {m} {s}",
        f"{d}:{m}:{s} {side}",
        f"{d}d{m}m{s}s{side}",
    ):
        assert parse_angle(text, "NS") == pytest.approx(expected)
