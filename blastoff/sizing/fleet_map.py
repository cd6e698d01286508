"""The picture of a sized fleet: where it flies after one typical alarm, and what it sees."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from blastoff.astro.constants import DAY_S, EARTH_RADIUS_KM
from blastoff.astro.frames import geodetic, site_ecef_km, teme_to_ecef
from blastoff.astro.propagation.orbit import KeplerOrbit
from blastoff.astro.sun import sun_elevation_deg
from blastoff.astro.time import days_since_j2000, later
from blastoff.astro.visibility.cone import central_angle_rad, swath_half_angle_rad
from blastoff.report.figures import BLUE, GREEN, ORANGE, WIDTH_IN, add_legend, label_points, lay_out
from blastoff.report.maps import Extent, draw_map, extent_of, height_over_width, on_map, track_xy
from blastoff.report.page import Plot
from blastoff.report.wording import counted, percent, sentences
from blastoff.sizing.goal import HOUR_S
from blastoff.sizing.orbits import rows_of
from blastoff.sizing.records import SizeRecord
from blastoff.sizing.scene import Scenarios, Scene
from blastoff.sizing.study import SizeStudy

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_TARGETS = 1500
_ALARMS = 48  # tried over the first day
_STEP_S = 10.0
_MOST_SATELLITE_HOURS = 600.0  # more would be a solid mat of lines
_GRID = 400  # points across the map at which the swaths are found
_MOST_TIMED_PASSES = 24
_TIME_SIZE_PT = 36.0, 16.0  # the room that the time of a pass takes
_DARK = "#1f2933"


class _Alarm(NamedTuple):
    time_s: float
    targets: np.ndarray  # those that are drawn
    in_time: np.ndarray  # for each of them


def fleet_plot(record: SizeRecord) -> Plot:
    scene, study = record._scene, record._scene.study
    verb = "deliver" if scene.sites else "see"
    title = (
        f"{counted(len(record.orbits), 'satellite')} {verb}{'s' * (len(record.orbits) == 1)} "
        f"{'a picture of ' * bool(scene.sites)}{percent(record.share.mean)} of {_disasters(study)} "
        f"within {counted(study.within_h, 'hour')} of the alarm"
    )
    caption = sentences(
        f"The fleet's passes{_light(study)} in the {counted(_drawn_hours(record), 'hour')} after a "
        "typical alarm, as if it were raised at every place at once.",
        "A picture is late until it reaches a station." * bool(scene.sites),
        "A satellite may burn to reach a place beside its track." * bool(study.budget_m_s),
        f"The {_disasters(study)} are synthetic." * scene.targets.synthetic,
    )
    extent = _extent(record)
    height_in = float(np.clip(0.92 * WIDTH_IN * height_over_width(extent) + 0.8, 3.0, 6.0))
    return Plot(title, partial(_draw, record, extent), caption, height_in, name="fleet")


def draw_stations(axes: Any, record: SizeRecord, extent: Extent) -> list[tuple[str, float, float]]:
    """Returns their names and places on the map, for `label_points`."""
    lat_deg, lon_deg = stations_deg(record)
    x = on_map(lon_deg, extent)
    if len(x):
        axes.plot(x, lat_deg, "^", color=GREEN, ms=10, mec="white", label="Ground station")
    return list(zip(record.stations, x, lat_deg, strict=True))


def stations_deg(record: SizeRecord) -> np.ndarray:
    if not (sites := record._scene.sites):
        return np.empty((2, 0))
    return np.array([sites.lat_deg, sites.lon_deg])[:, list(record._network)]


def _disasters(study: SizeStudy) -> str:
    return "disasters" if study.targets else "fires"


def _light(study: SizeStudy) -> str:
    return " by day" * study.daylight + " by night" * study.night


def _drawn_hours(record: SizeRecord) -> float:
    most_h = max(_MOST_SATELLITE_HOURS // max(len(record.orbits), 1), 1.0)
    return min(record._scene.study.within_h, most_h)


def _extent(record: SizeRecord) -> Extent:
    targets, stations = record._scene.targets, stations_deg(record)
    lat_deg, lon_deg = np.r_[targets.lat_deg, stations[0]], np.r_[targets.lon_deg, stations[1]]
    return extent_of(lat_deg, lon_deg, 4.0)


def _typical_alarm(record: SizeRecord) -> _Alarm:
    """The time on the first day at which the share in time is nearest the fleet's own."""
    scene, count = record._scene, len(record._scene.targets)
    targets = np.unique(np.linspace(0, count - 1, min(count, _MOST_TARGETS)).astype(int))
    times_s = np.arange(_ALARMS) * min(scene.study.days, 1.0) * DAY_S / _ALARMS
    target = np.tile(targets, _ALARMS)
    alarms = Scenarios(target, scene.places[target], np.repeat(times_s, len(targets)))
    deadline_s = scene.goal.deadline_s
    fleets = rows_of(record.orbits)[None]
    waits_s = scene.waits_s(fleets, record._network, alarms, span_s=(deadline_s, deadline_s))
    in_time = waits_s.reshape(_ALARMS, -1) <= deadline_s
    shares = np.average(in_time, axis=1, weights=scene.targets.probabilities[targets] + 1e-300)
    nearest = int(np.abs(shares - record.share.mean).argmin())
    return _Alarm(float(times_s[nearest]), targets, in_time[nearest])


def _draw(record: SizeRecord, extent: Extent, figure: "Figure") -> None:
    scene, alarm, axes = record._scene, _typical_alarm(record), figure.subplots()
    draw_map(axes, extent)
    axes.grid(False)
    times_s = alarm.time_s + np.arange(0, _drawn_hours(record) * HOUR_S + _STEP_S, _STEP_S)
    tracks_deg = [_track_deg(scene, orbit, times_s) for orbit in record.orbits]
    for k, (lat_deg, lon_deg) in enumerate(tracks_deg):
        existing = k < len(scene.existing)
        label = "Pass of a satellite" + " already in orbit" * existing
        x, y = track_xy(lat_deg, lon_deg, extent)
        axes.plot(x, y, "--" if existing else "-", color=BLUE, lw=0.7, zorder=0.8, label=label)
    _shade_unseen(axes, record, extent, tracks_deg)
    _draw_targets(axes, scene, alarm, extent)
    stations = draw_stations(axes, record, extent)
    when = f"Alarm at {later(scene.start, alarm.time_s):%Y-%m-%d %H:%M} UTC"
    axes.set_title(when, loc="right", size=8, alpha=0.75, pad=3)
    add_legend(figure, 3 if scene.existing or stations else 4)
    label_points(axes, stations)
    _mark_passes(axes, extent, (times_s - alarm.time_s) / HOUR_S, tracks_deg)


def _track_deg(scene: Scene, orbit: KeplerOrbit, times_s: np.ndarray) -> np.ndarray:
    """Latitudes and longitudes, which are NaN where the light is wrong."""
    study, days = scene.study, days_since_j2000(scene.start, times_s)
    states = replace(orbit, gravity="secular-j2").states(scene.start, times_s)
    lat_deg, lon_deg = geodetic(teme_to_ecef(states[:, :3], days))[:2]
    above_deg = sun_elevation_deg(lat_deg, lon_deg, days) - study.sun_elevation
    wrong = (study.daylight & (above_deg < 0)) | (study.night & (above_deg > 0))
    return np.where(wrong, np.nan, [lat_deg, lon_deg])


def _mark_passes(
    axes: Any, extent: Extent, hours: np.ndarray, tracks_deg: list[np.ndarray]
) -> None:
    """An arrow and a time on each pass, wherever along it there is most room."""
    from matplotlib.transforms import Bbox

    passes = [rows for track in tracks_deg for rows in _passes(extent, hours, *track)]
    if len(passes) > _MOST_TIMED_PASSES:
        return
    lay_out(axes)
    taken = [text.get_window_extent() for text in axes.texts]
    dots = [each.get_offsets() for each in axes.collections if hasattr(each, "get_sizes")]
    dots_px = axes.transData.transform(np.concatenate(dots))
    half_px = np.array(_TIME_SIZE_PT) / 2 * axes.figure.dpi / 72
    arrow = {"arrowstyle": "-|>", "color": BLUE, "lw": 0, "shrinkA": 0, "shrinkB": 0}
    backing = {"facecolor": "white", "edgecolor": BLUE, "lw": 0.4, "boxstyle": "round,pad=0.15"}
    for rows in passes:
        centres = axes.transData.transform(rows[:, :2])
        boxes = [Bbox([centre - half_px, centre + half_px]) for centre in centres]
        free = [k for k, box in enumerate(boxes[:-1]) if not box.count_overlaps(taken)]
        if not free:
            continue
        hidden = (np.abs(centres[:, None] - dots_px) < half_px).all(axis=2).sum(axis=1)
        k = min(free, key=lambda k: (hidden[k], -rows[k, 1]))
        taken.append(boxes[k])
        onward = centres[k + 1] - centres[k]
        onward /= np.hypot(*onward)
        tip_px = centres[k] + onward * (0.7 * half_px[1] + np.abs(onward) @ half_px)
        tip = axes.transData.inverted().transform(tip_px)
        axes.annotate("", tip, rows[k, :2], arrowprops=arrow, size=13, in_layout=False)
        style = {"color": BLUE, "size": 8, "ha": "center", "va": "center", "in_layout": False}
        axes.text(*rows[k, :2], f"{rows[k, 2]:.1f} h", bbox=backing, **style)


def _passes(
    extent: Extent, hours: np.ndarray, lat_deg: np.ndarray, lon_deg: np.ndarray
) -> list[np.ndarray]:
    """Rows of x, y and hours for each stretch of a track that is well inside the map."""
    west, east, south, north = extent
    x = on_map(lon_deg, extent)
    inside = np.abs(x - (west + east) / 2) < 0.45 * (east - west)
    inside &= np.abs(lat_deg - (south + north) / 2) < 0.43 * (north - south)
    steps = np.flatnonzero(inside)
    stretches = np.split(steps, np.flatnonzero(np.diff(steps) > 1) + 1)
    return [np.c_[x, lat_deg, hours][stretch] for stretch in stretches if len(stretch) > 1]


def _draw_targets(axes: Any, scene: Scene, alarm: _Alarm, extent: Extent) -> None:
    study, size = scene.study, float(np.clip(6000 / len(alarm.targets), 7, 40))
    x = on_map(scene.targets.lon_deg[alarm.targets], extent)
    y, noun = scene.targets.lat_deg[alarm.targets], _disasters(study)[:-1].capitalize()
    label = f"{noun} {'delivered' if scene.sites else 'seen'} within {study.within_h:g} h"
    early, late = alarm.in_time, ~alarm.in_time
    axes.scatter(x[early], y[early], size, ORANGE, ec="white", lw=0.4, label=label)
    if late.any():
        style = {"marker": "x", "lw": 1.2, "label": f"{noun} that waits longer"}
        axes.scatter(x[late], y[late], size, _DARK, **style)


def _shade_unseen(
    axes: Any, record: SizeRecord, extent: Extent, tracks_deg: list[np.ndarray]
) -> None:
    """Found on a grid, which needs no care at the poles or the date line."""
    from scipy.spatial import KDTree

    study = record._scene.study
    lon_deg, lat_deg = np.meshgrid(np.linspace(*extent[:2], _GRID), np.linspace(*extent[2:], _GRID))
    grid_km = site_ecef_km(lat_deg, lon_deg)
    below_km: dict[int, list[np.ndarray]] = {}  # by the reach, which most satellites share
    for orbit, (lat, lon) in zip(record.orbits, tracks_deg, strict=True):
        usable, reach_km = ~np.isnan(lat), round(_reach_km(study, orbit.elements[0]))
        below_km.setdefault(reach_km, []).append(site_ecef_km(lat[usable], lon[usable]))
    beyond_km = np.full(lat_deg.shape, 200.0)
    for reach_km, points_km in below_km.items():
        tree = KDTree(np.concatenate(points_km))
        distance_km = tree.query(grid_km, distance_upper_bound=reach_km + 200.0)[0]
        beyond_km = np.minimum(beyond_km, distance_km - reach_km)
    if beyond_km.max() > 0:
        axes.contourf(lon_deg, lat_deg, beyond_km, [0, 201], colors=_DARK, alpha=0.2, zorder=0.6)
        axes.fill([], [], color=_DARK, alpha=0.2, lw=0, label=f"Ground not seen{_light(study)}")


def _reach_km(study: SizeStudy, radius_km: float) -> float:
    """From the point below the satellite to the edge of its view, in a straight line."""
    half_angle = np.radians(study.half_angle or 90.0)
    if study.swath_km:
        half_angle = swath_half_angle_rad(study.swath_km, radius_km)
    mask = np.radians(study.target_elevation)
    half_angle = min(half_angle, np.arcsin(EARTH_RADIUS_KM / radius_km * np.cos(mask)))
    angle = central_angle_rad(half_angle, radius_km)
    if study.max_range:
        squares = radius_km**2 + EARTH_RADIUS_KM**2 - study.max_range**2
        angle = min(angle, np.arccos(np.clip(squares / (2 * radius_km * EARTH_RADIUS_KM), -1, 1)))
    return float(2 * EARTH_RADIUS_KM * np.sin(angle / 2))
