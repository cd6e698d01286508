"""The water that a study's platforms may use, from its area, the land and its currents."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import shapely
from shapely.affinity import translate

from blastoff.astro.constants import DAY_S
from blastoff.astro.grid import Grid
from blastoff.core.errors import InfeasibleError, InputError
from blastoff.formats.gis.areas import read_area
from blastoff.formats.gis.land import outlines
from blastoff.formats.ocean.currents import Currents, read_currents
from blastoff.formats.ocean.regrid import Bounds
from vlcga.problems.pearl.sea import METRES_PER_DEG, Sea
from vlcga.problems.pearl.study import HIGHEST_LAT_DEG, PearlStudy, Place
from vlcga.problems.pearl.synthetic import synthetic_currents

OFFING_DEG = 0.002  # routes keep this far inside the area, so that no rounding takes them out
_DEFAULT_MARGIN_DEG = 15.0
_FAIR_CURRENT_M_S = 1.0


@dataclass(frozen=True, eq=False, repr=False)
class Waters:
    """Longitudes run on through the date line, within half a turn of the voyage's middle."""

    area: shapely.Geometry
    sea: Sea
    ends: list[tuple[Place, Place]]  # each platform's origin and destination
    notes: list[str]


def waters_of(study: PearlStudy, start: datetime) -> Waters:
    ends = _ends(study)
    area = _within_reach(study, ends)
    if study.area:
        given = read_area(study.area)
        area &= shapely.union_all([translate(given, turn) for turn in (-360, 0, 360)])
        _check_ends(area, ends, f"is outside {study.area}. Give latitude, then longitude")
    if study.avoid_land:
        area -= _land(area.bounds)
        _check_ends(area, ends, "is on or too near land. Move it offshore, or use --no-avoid-land")
    area = _joined_parts(area, ends)
    if study.currents:
        currents = read_currents(study.currents, area.bounds, start)
    else:
        currents = synthetic_currents(area.bounds)
    lons, lats = currents.lon_deg, currents.lat_deg
    covered = area & shapely.box(lons[0], lats[0], lons[-1], lats[-1])
    _check_ends(covered, ends, f"is outside {study.currents}. Give currents that cover it")
    inner = covered.buffer(-OFFING_DEG, join_style="mitre")
    _check_ends(inner, ends, f"is on the area's edge. Move it {OFFING_DEG} degrees inside")
    sea = _sea(_joined_parts(inner, ends), currents, study.grid_nodes)
    notes = _current_notes(currents, sea, covered, area) if study.currents else []
    return Waters(covered, sea, ends, notes)


def _ends(study: PearlStudy) -> list[tuple[Place, Place]]:
    seam = (study.origin[1] + 180) % 360 - 360

    def moved(place: Place) -> Place:
        return Place(place.lat_deg, place.lon_deg - 360 * ((place.lon_deg - seam) // 360))

    return [(moved(origin), moved(destination)) for origin, destination, _ in study.voyages]


def _within_reach(study: PearlStudy, ends: list[tuple[Place, Place]]) -> shapely.Polygon:
    """A box round the ends, as wide as a voyage out and back, or as a long detour."""
    lats, lons = np.reshape(ends, (-1, 2)).T
    reach_m = (max(study.speed_m_s) + _FAIR_CURRENT_M_S) * study.days * DAY_S / 2
    margin = max(reach_m / METRES_PER_DEG, np.hypot(np.ptp(lats), np.ptp(lons)))
    margin = margin if study.area else min(margin, _DEFAULT_MARGIN_DEG)
    wide = min(margin / np.cos(np.radians(np.abs(lats).max())), 179 - np.ptp(lons) / 2)
    south, north = np.clip(
        [lats.min() - margin, lats.max() + margin], -HIGHEST_LAT_DEG, HIGHEST_LAT_DEG
    )
    return shapely.box(lons.min() - wide, south, lons.max() + wide, north)


def _land(bounds: Bounds) -> shapely.Geometry:
    """Land, widened by about as much as its outline may be wrong."""
    west, south, east, north = bounds
    detail, error_deg = ("l", 0.05) if max(east - west, north - south) > 15 else ("i", 0.01)
    view = shapely.box(west - 1, south - 1, east + 1, north + 1)
    rings = [ring for level, ring in outlines("gshhs", detail) if level % 2]
    owners = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    shapes = shapely.polygons(shapely.linearrings(np.concatenate(rings), indices=owners))
    pieces = [
        translate(shapely.make_valid(shape), turn) & view
        for turn in (-360, 0, 360)
        for shape in shapes[shapely.intersects(translate(view, -turn), shapes)]
    ]
    return shapely.union_all(shapely.buffer(pieces, error_deg, quad_segs=2))


def _check_ends(area: shapely.Geometry, ends: list[tuple[Place, Place]], fault: str) -> None:
    for pair in ends:
        for key, (lat, lon) in zip(("origin", "destination"), pair, strict=True):
            if not shapely.intersects_xy(area, lon, lat):
                raise InputError(f"{key} {lat:g},{(lon + 180) % 360 - 180:g} {fault}.")


def _joined_parts(area: shapely.Geometry, ends: list[tuple[Place, Place]]) -> shapely.Geometry:
    """The pieces of the area in which some voyage lies."""
    parts, used = shapely.get_parts(area), set()
    for number, pair in enumerate(ends):
        first, last = (shapely.intersects_xy(parts, lon, lat) for lat, lon in pair)
        if not (first & last).any():
            raise InfeasibleError(
                f"no water in the area joins the origin of platform {number} to its destination. "
                "Give a wider --area."
            )
        used.add((first & last).argmax())
    return shapely.MultiPolygon(parts[sorted(used)].tolist())


def _sea(area: shapely.Geometry, currents: Currents, nodes: int) -> Sea:
    lons, lats = currents.lon_deg.tolist(), currents.lat_deg.tolist()
    flow = Grid(lons[0], lats[0], lons[1] - lons[0], lats[1] - lats[0], len(lons), len(lats))
    chart = Grid.over(area.bounds, np.sqrt(area.envelope.area / nodes))
    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(area)))
    edges = np.concatenate([np.hstack([ring[:-1], ring[1:]]) for ring in rings])
    x, y = chart.nodes()
    cells = shapely.box(x - 1e-5, y - 1e-5, x + chart.dx + 1e-5, y + chart.dy + 1e-5)
    tree = shapely.STRtree(shapely.linestrings(edges.reshape(-1, 2, 2)))
    cell, edge = tree.query(cells, "intersects")
    first = np.searchsorted(cell, np.arange(len(cells) + 1))
    still_if_missing = np.ascontiguousarray(np.nan_to_num(currents.velocity_m_s))
    return Sea(flow, still_if_missing, chart, first, edges[edge])


def _current_notes(
    currents: Currents, sea: Sea, covered: shapely.Geometry, area: shapely.Geometry
) -> list[str]:
    notes = [f"Currents from {currents.source}, held fixed for the voyage."]
    if (lost := 1 - covered.area / area.area) > 0.005:
        notes.append(f"The currents do not reach {lost:.0%} of the area, which is left out.")
    inside = shapely.contains_xy(covered, *sea.flow.nodes())
    missing = np.isnan(currents.velocity_m_s).any(axis=-1).ravel()[inside]
    if missing.any():
        notes.append(f"Currents are missing in {missing.mean():.1%} of the area: still water.")
    return notes
