"""Units and thresholds in the readers, against their definitions."""

import math

import pytest
from pytest import approx

from blastoff import InputError
from blastoff.formats.catalogues.access_report import read_access
from blastoff.formats.catalogues.sites import read_sites
from blastoff.formats.catalogues.target_filters import TargetFilters
from blastoff.formats.catalogues.targets import read_targets
from blastoff.formats.ephemeris.orbits import read_orbits

NAUTICAL_MILE_M, MILE_M = 1852, 1609.344


@pytest.fixture
def table(tmp_path):
    def write(*lines):
        (tmp_path / "table.csv").write_text("\n".join(lines) + "\n")
        return tmp_path / "table.csv"

    return write


@pytest.mark.parametrize(("category", "least_kt"), [(1, 64), (2, 83), (3, 96), (4, 113), (5, 137)])
def test_categories_start_where_the_saffir_simpson_scale_says(table, category, least_kt):
    path = table("name,lat,lon,wind_kt", f"under,20,-60,{least_kt - 1}", f"at,20,-60,{least_kt}")
    assert read_targets(path, TargetFilters(min_category=category)).names == ("at",)


@pytest.mark.parametrize(
    ("unit", "metres_an_hour"), [("mph", MILE_M), ("km/h", 1e3), ("m/s", 3600)]
)
def test_winds_are_turned_into_knots(table, unit, metres_an_hour):
    under, over = (knots * NAUTICAL_MILE_M / metres_an_hour for knots in (99.99, 100.01))
    path = table(f"name,lat,lon,Wind ({unit})", f"under,20,-60,{under}", f"over,20,-60,{over}")
    assert read_targets(path, TargetFilters(min_wind_kt=100)).names == ("over",)


@pytest.mark.parametrize("heading", ["height_ft", "Height (feet)"])
def test_5280_feet_are_a_mile(table, heading):
    sites = read_sites(table(f"name,lat,lon,{heading}", "Denver,39.7,-105,5280"))
    assert sites.height_m == approx([MILE_M])


@pytest.mark.parametrize("unit", ["rad", "radians"])
def test_elements_in_radians_and_metres_give_the_same_orbit(table, unit):
    def states(length_unit, axis, angle_unit, angles):
        names = (
            f"{name} ({angle_unit})" for name in ("inclination", "raan", "argp", "mean anomaly")
        )
        path = table(
            f"epoch,e,semi major axis ({length_unit}),{','.join(names)}",
            f"2026-01-01,0.01,{axis},{','.join(map(str, angles))}",
        )
        (orbit,) = read_orbits(path)
        return orbit.states(orbit.epoch, [0.0])

    angles_deg = 98, 30, 45, 200
    expected = states("km", 7000, "deg", angles_deg)
    assert states("m", 7e6, unit, map(math.radians, angles_deg)) == approx(expected)


def test_an_ellipse_that_dips_into_the_air_is_refused(table):
    """7,000 km times 0.92, less the Earth's radius, is 62 km."""
    path = table(
        "epoch,a_km,e,inclination,raan,argp,mean_anomaly", "2026-01-01,7000,0.08,50,0,0,180"
    )
    with pytest.raises(InputError, match="perigee is at 62 km"):
        read_orbits(path)


@pytest.mark.parametrize("name", ["S", "M", "DEGAS"])
@pytest.mark.parametrize("time", ["2027-06-01T0{}:00:00Z", "1 Jun 2027 0{}:00:00.000"])
@pytest.mark.parametrize("units", [[], [",,UTC,UTC"], [",,UTC,ISO 8601"]])
def test_a_satellite_named_like_a_unit_keeps_its_first_window(table, name, time, units):
    rows = [f"{name},North,{time.format(hour)},{time.format(hour + 1)}" for hour in (1, 3)]
    report = read_access(table("satellite,site,start,end", *units, *rows))
    assert report.satellites == (name,) and len(report.start) == 2
