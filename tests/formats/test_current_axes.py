"""Currents along a model's own axes, and in small units."""

from datetime import UTC, datetime

import netCDF4
import numpy as np
import pytest
from pytest import approx

from blastoff.core.errors import InputError
from blastoff.formats.ocean.currents import read_currents

ROW, COLUMN = np.mgrid[:21, :21] - 10


def currents(path, lon, lat, u, v, names, units="m s-1", dimensions=("Y", "X")):
    with netCDF4.Dataset(path, "w") as dataset:
        for name in dimensions:
            dataset.createDimension(name, 21)
        for name, values in {"lon": lon, "lat": lat, "u": u, "v": v}.items():
            dataset.createVariable(name, "f8", dimensions)[:] = values
        for name, axis in zip("uv", "xy", strict=True):
            dataset[name].setncatts(
                {"units": units} | {k: t.format(axis) for k, t in names.items()}
            )
    return read_currents(path, (-30.3, 59.8, -29.7, 60.2), datetime(2026, 1, 1, tzinfo=UTC))


def turned(angle_deg):
    """A square grid at 60 N whose x axis is this far anticlockwise from east."""
    nodes = 0.1 * (COLUMN + 1j * ROW) * np.exp(1j * np.radians(angle_deg))
    return -30 + 2 * nodes.real, 60 + nodes.imag


@pytest.mark.parametrize("angle_deg", [0, 30, 90, 200])
@pytest.mark.parametrize(
    "names",
    [
        {"standard_name": "{}_sea_water_velocity"},
        {"standard_name": "sea_water_{}_velocity"},
        {"long_name": "Sea water velocity along {}-axis"},
    ],
)
def test_velocities_along_the_grid_are_turned(tmp_path, angle_deg, names):
    expected = (0.5 + 0.2j) * np.exp(1j * np.radians(angle_deg))
    lon, lat = turned(angle_deg)
    for found in (
        currents(tmp_path / "a.nc", lon, lat, 0.5, 0.2, names),
        currents(tmp_path / "b.nc", lon.T, lat.T, 0.5, 0.2, names, dimensions=("x", "y")),
    ):
        mean = np.nanmean(found.velocity_m_s, axis=(0, 1))
        assert mean == approx([expected.real, expected.imag], abs=0.005)


def test_unlabelled_velocities_on_a_turned_grid_are_flagged(tmp_path):
    found = currents(tmp_path / "a.nc", *turned(30), 0.5, 0.2, {})
    assert np.nanmean(found.velocity_m_s, axis=(0, 1)) == approx([0.5, 0.2])
    assert "taken as east and north" in found.source


def test_a_jet_in_millimetres_is_no_fill_value(tmp_path):
    u = np.select([COLUMN == 0, COLUMN == 1], [9999.0, -999.0], 1500.0)
    found = currents(tmp_path / "a.nc", *turned(0), u, np.where(u == 1500, 0, u), {}, "mm/s")
    east = found.velocity_m_s[0, :, 0]
    assert np.isnan(east).sum() == 2 and east[~np.isnan(east)] == approx(1.5)


@pytest.mark.parametrize(
    "names", [{"long_name": "{} component of wind"}, {"standard_name": "sea_ice_{}_velocity"}]
)
def test_winds_and_ice_are_no_currents(tmp_path, names):
    with pytest.raises(InputError, match="has no currents"):
        currents(tmp_path / "a.nc", *turned(0), 5, 2, names)


@pytest.mark.parametrize(("units", "m_s"), [("millimeters/second", 0.002), ("", 2)])
def test_units_in_words_or_left_out(tmp_path, units, m_s):
    found = currents(tmp_path / "a.nc", *turned(0), 2, 0, {}, units)
    assert found.velocity_m_s[0, 0, 0] == approx(m_s)
    assert ("states no unit" in found.source) == (not units)


@pytest.mark.parametrize("more", [{}, {"units": "m", "standard_name": "height_above_sea_floor"}])
def test_levels_counted_upwards_and_a_rotated_pole(tmp_path, more):
    axes = {"level": [1, 2, 3], "lat": [0, 1, 2], "lon": [0, 1, 2]}
    with netCDF4.Dataset(path := tmp_path / "a.nc", "w") as dataset:
        for name, values in axes.items():
            dataset.createDimension(name, 3)
            dataset.createVariable(name, "f8", [name])[:] = values
        dataset["level"].setncatts({"positive": "up", **more})
        for name in "uv":
            dataset.createVariable(name, "f8", list(axes))[:] = np.mgrid[:3, :3, :3][0]
    arguments = path, (0, 0, 2, 2), datetime(2026, 1, 1, tzinfo=UTC)
    assert read_currents(*arguments).velocity_m_s == approx(2)
    with netCDF4.Dataset(path, "a") as dataset:
        dataset["lon"].standard_name = "grid_longitude"
    with pytest.raises(InputError, match="rotated pole"):
        read_currents(*arguments)
