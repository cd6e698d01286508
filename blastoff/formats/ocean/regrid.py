"""Values on any two-dimensional grid of the Earth, put on an even one of longitude and latitude."""

import numpy as np

from blastoff.astro.frames import zenith_ecef

Bounds = tuple[float, float, float, float]  # west, south, east, north, as shapely has them
EvenGrid = tuple[np.ndarray, np.ndarray, np.ndarray]  # longitudes, latitudes, values

_MOST_NODES = 2_000_000
_EVEN = 0.02  # of a step: how far single precision may move a point


def near(lon_deg: np.ndarray, lat_deg: np.ndarray, bounds: Bounds) -> tuple[np.ndarray, np.ndarray]:
    """Longitudes moved by whole turns towards `bounds`, and which points are in or beside them."""
    west, south, east, north = bounds
    seam = (west + east) / 2 - 180
    lon_deg = (lon_deg - seam) % 360 + seam
    rim = 2 * max(_typical_step(lon_deg), _typical_step(lat_deg))
    across = (lon_deg >= west - rim) & (lon_deg <= east + rim)
    return lon_deg, across & (lat_deg >= south - rim) & (lat_deg <= north + rim)


def to_even_grid(
    lon_deg: np.ndarray, lat_deg: np.ndarray, values: np.ndarray, wanted: np.ndarray
) -> EvenGrid:
    """The `wanted` points as they are if they are evenly spaced, and otherwise resampled."""
    step_deg = min(_typical_step(lon_deg), _typical_step(lat_deg))
    lon_deg, lat_deg, values = lon_deg[wanted], lat_deg[wanted], values[wanted]
    lons, column = np.unique(lon_deg.round(3), return_inverse=True)
    lats, row = np.unique(lat_deg.round(3), return_inverse=True)
    if len(lons) * len(lats) > len(values) or not (_is_even(lons) and _is_even(lats)):
        return _resampled(lon_deg, lat_deg, values, step_deg)
    grid = np.full((len(lats), len(lons), values.shape[-1]), np.nan)
    grid[row, column] = values
    return _evened(lons), _evened(lats), grid


def _typical_step(degrees: np.ndarray) -> float:
    sample = [degrees[:: 1 + len(degrees) // 50], degrees.T[:: 1 + degrees.shape[1] // 50]]
    steps = [np.abs(np.diff(lines)) for lines in sample]
    known = [each[np.isfinite(each)] for each in steps]
    return max((float(np.median(each)) for each in known if each.size), default=0.0)


def _evened(axis: np.ndarray) -> np.ndarray:
    return np.linspace(axis[0], axis[-1], len(axis))


def _is_even(axis: np.ndarray) -> bool:
    return bool(np.abs(axis - _evened(axis)).max() <= _EVEN * np.ptp(axis) / len(axis))


def _resampled(
    lon_deg: np.ndarray, lat_deg: np.ndarray, values: np.ndarray, step_deg: float
) -> EvenGrid:
    """Inverse-square weights on the four nearest points. A node far from any is missing."""
    from scipy.spatial import KDTree

    step_deg = max(step_deg, np.sqrt(np.ptp(lon_deg) * np.ptp(lat_deg) / _MOST_NODES), 1e-3)
    lons, lats = (
        np.linspace(axis.min(), axis.max(), round(np.ptp(axis) / step_deg) + 1)
        for axis in (lon_deg, lat_deg)
    )
    points = zenith_ecef(lat_deg, lon_deg)
    tree, count = KDTree(points, balanced_tree=False), min(4, len(points))
    reach = tree.query(points[:: 1 + len(points) // 2000], [count])[0].max()
    gaps, nearest = tree.query(zenith_ecef(lats[:, None], lons), range(1, count + 1))
    found = values[nearest]
    weights = np.isfinite(found) / np.maximum(gaps, 1e-9)[..., None] ** 2
    grid = np.nansum(weights * found, axis=2) / np.maximum(weights.sum(axis=2), 1e-300)
    grid[np.isnan(found[:, :, 0]).any(axis=-1) | (gaps[..., 0] > reach)] = np.nan
    return lons, lats, grid
