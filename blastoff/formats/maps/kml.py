"""A map as KML 2.2, written by fastkml from the maps extra. Moving points are gx:Tracks."""

from typing import Any

import fastkml as kml
import numpy as np
from fastkml import gx
from fastkml.enums import AltitudeMode
from lxml import etree
from pygeoif import Point

from blastoff.astro.time import later
from blastoff.formats.maps.features import HEIGHT, LON, TIME, Feature, Map, writable
from blastoff.formats.maps.lines import DECIMALS, drawn_lines, flat_lines

# Google Earth's stock dot is white, so it takes any colour. Its default pin is yellow.
_DOT = "https://maps.google.com/mapfiles/kml/shapes/placemark_circle.png"
_Look = tuple[str, float, bool]  # colour, width and whether there is a label


class MultiGeometry(kml.MultiGeometry):
    """fastkml builds every point anew to tell whether a shape is empty. The name is the tag."""

    def __bool__(self) -> bool:
        return bool(self.kml_geometries)


class LineString(kml.LineString):
    def __bool__(self) -> bool:
        return bool(self.kml_coordinates)


def format_kml(content: Map) -> str:
    looks = {
        look: f"style-{k}" for k, look in enumerate(dict.fromkeys(map(_look, content.features)))
    }
    layers: dict[str, list[Any]] = {}
    for feature in content.features:
        placemark = _placemark(content, feature, looks[_look(feature)])
        layers.setdefault(feature.kind, []).append(placemark)
    document = kml.Document(
        name=writable(content.title),
        description=content.notes_html(),
        styles=[_style(name, *look) for look, name in looks.items()],
        features=[
            kml.Folder(name=f"{kind.capitalize()}s", features=marks)
            for kind, marks in layers.items()
        ],
    )
    root = kml.KML(features=[document]).etree_element()
    # Left alone, lxml would call Google's namespace ns0, and some readers look for "gx".
    etree.cleanup_namespaces(root, top_nsmap={"gx": kml.config.GXNS[1:-1]})
    text = etree.tostring(root, encoding="unicode", pretty_print=True)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + text


def _look(feature: Feature) -> _Look:
    # A moving point would trail its whole path, which the ground tracks already show.
    return feature.colour, feature.width * (feature.shape == "line"), feature.labelled


def _style(name: str, colour: str, width: float, labelled: bool) -> Any:
    bgr = colour[5:7] + colour[3:5] + colour[1:3]
    parts: list[Any] = [
        kml.IconStyle(color=f"ff{bgr}", scale=0.9 if labelled else 0.5, icon_href=_DOT),
        kml.LabelStyle(scale=0.8 * labelled),
        kml.LineStyle(color=f"{'ff' if width else '00'}{bgr}", width=width or 1.0),
        kml.BalloonStyle(text="$[description]"),  # the usual balloon renders the name as HTML
    ]
    return kml.Style(id=name, styles=parts)


def _placemark(content: Map, feature: Feature, style: str) -> Any:
    data = [kml.Data(name=k, value=str(v)) for k, v in content.attributes(feature).items()]
    times = None
    if feature.span_s and feature.shape != "moving point":
        begin, end = (_time(content, time_s) for time_s in feature.span_s)
        times = kml.TimeSpan(begin=begin, end=end)
    return kml.Placemark(
        name=writable(feature.name),
        description=content.balloon(feature),
        times=times,
        style_url=kml.StyleUrl(url=f"#{style}"),
        extended_data=kml.ExtendedData(elements=data),
        kml_geometry=_geometry(content, feature),
    )


def _geometry(content: Map, feature: Feature) -> Any:
    aloft = feature.kind in ("satellite", "burn")
    mode = AltitudeMode.absolute if aloft else AltitudeMode.clamp_to_ground
    if feature.shape == "moving point":
        tracks = [_track(content, line, mode) for line in flat_lines(feature.rows)]
        return gx.MultiTrack(tracks=tracks, interpolate=True)
    if feature.shape == "line" and (lines := drawn_lines(feature.rows)):
        parts = [LineString(tessellate=True, kml_coordinates=_coordinates(line)) for line in lines]
        return MultiGeometry(kml_geometries=parts)
    return kml.Point(altitude_mode=mode, kml_coordinates=_coordinates(feature.rows[:1]))


def _track(content: Map, rows: np.ndarray, mode: AltitudeMode) -> Any:
    items = [
        gx.TrackItem(when=_time(content, time_s), coord=Point(*place))
        for time_s, place in zip(rows[:, TIME].tolist(), _places(rows), strict=True)
    ]
    return gx.Track(altitude_mode=mode, track_items=items)


def _coordinates(rows: np.ndarray) -> Any:
    return kml.Coordinates(coords=_places(rows))


def _places(rows: np.ndarray) -> list[Any]:
    return np.column_stack([rows[:, LON:HEIGHT].round(DECIMALS), rows[:, HEIGHT].round()]).tolist()


def _time(content: Map, time_s: float) -> Any:
    return kml.KmlDateTime(later(content.start, round(time_s, 3)))
