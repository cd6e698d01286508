"""One known field, written as each provider writes it."""

import gzip
import sys
from datetime import UTC, datetime

import netCDF4
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from blastoff.core.errors import InputError
from blastoff.formats.ocean.currents import read_currents

AT = datetime(2020, 1, 3, tzinfo=UTC)
ATLANTIC, GREENWICH, DATE_LINE = (-70, 30, -30, 45), (-20, 30, 10, 45), (165, 30, 200, 45)
LATS, LONS = np.arange(20.0, 56), np.arange(360.0)


def field(lon, lat):
    turn = np.radians(lon)
    return np.stack([np.sin(turn) + lat / 100, np.cos(turn) - lat / 50], axis=-1)


def write(path, variables, model="NETCDF4"):
    """`variables` gives each name's dimensions, values and attributes."""
    with netCDF4.Dataset(path, "w", format=model) as dataset:
        for name, (dimensions, values, about) in variables.items():
            values, about = np.asarray(values), dict(about)
            for dimension, size in zip(dimensions.split(), values.shape, strict=True):
                if dimension not in dataset.dimensions:
                    dataset.createDimension(dimension, size)
            fill = about.pop("_FillValue", None)
            variable = dataset.createVariable(
                name, values.dtype, dimensions.split(), fill_value=fill
            )
            variable[:] = values
            variable.setncatts(about)
    return path


def plain(names="uo vo", lons=LONS, lats=LATS, scale=1.0, **about):
    values = scale * field(*np.meshgrid(lons, lats))
    axes = {"lat": ("lat", lats, {}), "lon": ("lon", lons, {})}
    return axes | {name: ("lat lon", values[..., k], about) for k, name in enumerate(names.split())}


def cmems():
    """Packed, with three days and two depths, of which only one of each is right."""
    variables = plain(lons=LONS - 180)
    for name in ("uo", "vo"):
        packed = np.zeros((3, 2, 36, 360), np.int16)
        packed[1, 1] = np.round(variables[name][1] / 1e-4)
        variables[name] = "time depth lat lon", packed, {"scale_factor": 1e-4, "units": "m s-1"}
    days = "time", [0.0, 48, 96], {"units": "hours since 2020-01-01", "calendar": "gregorian"}
    return variables | {"time": days, "depth": ("depth", [15.0, 0.49], {})}


def oscar():
    """Version 2: longitude first, axes named apart from their dimensions, and a Julian calendar."""
    total, geostrophic = plain("u v"), plain("ug vg", scale=0.5)
    variables = {
        name: ("time longitude latitude", values.T[None], {})
        for name, (_, values, _) in (geostrophic | total).items()
        if values.ndim == 2
    }
    time = "time", [10959.0], {"units": "days since 1990-1-1", "calendar": "julian"}
    return variables | {"lat": ("latitude", LATS, {}), "lon": ("longitude", LONS, {}), "time": time}


def rtofs():
    lon, lat = np.meshgrid(np.arange(74.16, 434, 0.5), np.arange(20, 56, 0.5))
    lat = lat + 2 * np.sin(np.radians(3 * lon))
    about = {"units": "m/s", "_FillValue": 1.267651e30}
    return {
        "MT": ("MT", [43467.0], {"units": "days since 1900-12-31 00:00:00"}),
        "Latitude": ("Y X", lat, {}),
        "Longitude": ("Y X", lon, {}),
        "u_velocity": ("MT Layer Y X", field(lon, lat)[None, None, ..., 0], about),
        "v_velocity": ("MT Layer Y X", field(lon, lat)[None, None, ..., 1], about),
    }


def by_standard_names():
    variables = plain("a b")
    for name, way in (("a", "east"), ("b", "north")):
        variables[name] = *variables[name][:2], {"standard_name": f"{way}ward_sea_water_velocity"}
    return variables


LAYOUTS = {
    "cmems": cmems,
    "oscar 2": oscar,
    "oscar 1": lambda: plain("u v", np.arange(20.0, 421), LATS[::-1], units="meter/sec"),
    "hycom": lambda: plain("water_u water_v", lats=20 + np.linspace(0, 6, 90) ** 2),
    "rtofs": rtofs,
    "centimetres": lambda: plain("ugos vgos", scale=100, units="cm s**-1"),
    "knots": lambda: plain(scale=3600 / 1852, units="knots"),
    "standard names": by_standard_names,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_field_across_either_seam(tmp_path, layout):
    path = write(tmp_path / "c.nc", LAYOUTS[layout]())
    for west, south, east, north in (ATLANTIC, GREENWICH, DATE_LINE):
        found = read_currents(path, (west, south, east, north), AT)
        assert found.lon_deg[0] < west < east < found.lon_deg[-1]
        assert found.lat_deg[0] < south < north < found.lat_deg[-1]
        lon, lat = np.meshgrid(found.lon_deg, found.lat_deg)
        inside = (west <= lon) & (lon <= east) & (south <= lat) & (lat <= north)
        allowed = 0.01 if layout in ("rtofs", "hycom") else 1e-4
        assert_allclose(found.velocity_m_s[inside], field(lon, lat)[inside], atol=allowed)


@pytest.mark.parametrize(
    ("fill", "about"),
    [
        (-3.0, {"_FillValue": -3.0}),
        (5.0, {"missing_value": 5.0}),
        (1e30, {}),
        (-999, {}),
        (np.nan, {}),
    ],
)
def test_fill_values_are_missing(tmp_path, fill, about):
    variables = plain(**about)
    variables["uo"][1][20, 300] = fill
    found = read_currents(write(tmp_path / "c.nc", variables), ATLANTIC, AT)
    ((row, column, _),) = np.argwhere(np.isnan(found.velocity_m_s))
    assert (found.lat_deg[row], found.lon_deg[column]) == (40, -60)


def test_a_packed_classic_file_reads_as_a_plain_one(tmp_path):
    path = write(tmp_path / "c.nc", plain(), "NETCDF3_CLASSIC")
    (packed := tmp_path / "c.nc.gz").write_bytes(gzip.compress(path.read_bytes(), 1))
    assert_allclose(*(read_currents(each, ATLANTIC, AT).velocity_m_s for each in (path, packed)))


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        (plain("sst sss"), "has no currents among its variables"),
        (plain("u v", standard_name="eastward_wind"), "has no currents among"),
        (plain(units="km/day"), "is in 'km/day'"),
        (plain(scale=100), "which no current does"),
        (plain(lons=np.arange(60.0, 90)), "has no currents in latitudes 30.0 to 45.0"),
        (plain(scale=np.nan), "has no currents in latitudes"),
        (plain() | {"vo": ("lat_v lon", np.zeros((35, 360)), {})}, "on different grids"),
        ({k: v for k, v in plain().items() if k != "lon"}, "gives no longitude"),
        ({k: v for k, v in cmems().items() if k != "time"}, "not marked as time or depth"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, variables, message):
    with pytest.raises(InputError, match=message):
        read_currents(write(tmp_path / "c.nc", variables), ATLANTIC, AT)


@pytest.mark.parametrize(
    "model", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"]
)
def test_a_file_cut_short_is_refused(tmp_path, model):
    whole = write(tmp_path / "c.nc", cmems(), model).read_bytes()
    assert read_currents(tmp_path / "c.nc", ATLANTIC, AT).source.endswith("shallowest of 2 levels")

    @given(st.integers(0, len(whole) - 1))
    @example(len(whole) - 1)
    def check(size):
        (tmp_path / "cut.nc").write_bytes(whole[:size])
        with pytest.raises(InputError):
            read_currents(tmp_path / "cut.nc", ATLANTIC, AT)

    check()


def test_an_oversized_grid_is_refused_before_it_is_read(tmp_path):
    with netCDF4.Dataset(tmp_path / "c.nc", "w") as dataset:
        for name in ("lat", "lon"):
            dataset.createVariable(name, "f4", [dataset.createDimension(name, 10**6)])
        for name in ("uo", "vo"):
            dataset.createVariable(name, "f4", ["lat", "lon"], chunksizes=(10, 10))
    with pytest.raises(InputError, match="over the limit"):
        read_currents(tmp_path / "c.nc", ATLANTIC, AT)


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    with pytest.raises(InputError, match=r"\.\[ocean\]"):
        read_currents(tmp_path / "c.nc", ATLANTIC, AT)


def test_real_altimetry_has_its_known_speeds(public_data):
    (path,) = (public_data / "currents").glob("*.nc")
    found = read_currents(path, (-79.5, 10.5, -10.5, 49.5), AT)
    speeds = np.linalg.norm(found.velocity_m_s, axis=-1)
    assert (np.nanmean(speeds), np.nanmax(speeds)) == pytest.approx((0.16, 1.74), abs=0.005)
