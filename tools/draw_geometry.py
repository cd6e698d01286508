"""The design model's points A and B and its angles, for docs/orbit-design.md."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

INCLINATION, LATITUDE, RADIUS = np.radians(80), np.radians(38), 1.25  # in Earth radii
VIEW_LON, VIEW_LAT = np.radians(-58), np.radians(18)
B = float(np.arcsin(np.sin(LATITUDE) / np.sin(INCLINATION)))  # from the node
THETA, NU = np.radians(75), np.radians(70)
ORBIT, EARTH, TURN = "#0b5cad", "#777777", "#c2410c"
WHOLE = np.linspace(0, 2 * np.pi, 721)


def on_orbit(u: Any) -> np.ndarray:
    return RADIUS * np.array(
        [np.cos(u), np.sin(u) * np.cos(INCLINATION), np.sin(u) * np.sin(INCLINATION)]
    )


def on_earth(lat: Any, lon: Any) -> np.ndarray:
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat) + 0 * lon])


def seen(points: np.ndarray) -> np.ndarray:
    """Right, up and toward the viewer."""
    toward, right = on_earth(VIEW_LAT, VIEW_LON), on_earth(0.0, VIEW_LON + np.pi / 2)
    return np.array([right, np.cross(toward, right), toward]) @ points


def line(axes: Any, points: np.ndarray, **style: Any) -> None:
    """Dotted where the Earth hides it."""
    x, y, depth = seen(points)
    hidden = (depth < 0) & (np.hypot(x, y) <= 1)
    axes.plot(np.where(hidden, np.nan, x), y, **style)
    axes.plot(np.where(hidden, x, np.nan), y, **style | {"linestyle": ":", "alpha": 0.45})


def arrow(axes: Any, points: np.ndarray, colour: str) -> None:
    x, y, _ = seen(points)
    axes.plot(x[:-3], y[:-3], color=colour, linewidth=3)
    head = {"arrowstyle": "-|>", "color": colour, "mutation_scale": 22}
    axes.annotate("", (x[-1], y[-1]), (x[-6], y[-6]), arrowprops=head)


def label(axes: Any, point: np.ndarray, text: str, at: tuple[float, float], colour: str) -> None:
    tie = {"arrowstyle": "-", "color": colour, "linewidth": 0.6}
    side = "left" if at[0] > 0 else "right"
    axes.annotate(text, seen(point)[:2], at, color=colour, ha=side, va="center", arrowprops=tie)


def draw() -> Figure:
    figure = Figure(figsize=(8.4, 4.2), layout="constrained")
    axes = figure.add_subplot(aspect="equal", xlim=(-2.8, 3.1), ylim=(-1.4, 1.4))
    axes.set_axis_off()
    axes.fill(np.cos(WHOLE), np.sin(WHOLE), facecolor="#eef2f6", edgecolor=EARTH)
    for latitude in (0.0, LATITUDE):
        line(axes, on_earth(latitude, WHOLE), color=EARTH, linewidth=0.8)
    line(axes, on_orbit(WHOLE), color=ORBIT, linewidth=1.2)
    b, a, satellite = on_orbit(B), on_orbit(B + np.pi), on_orbit(B + np.pi - NU)
    b_lon = np.arctan2(b[1], b[0])
    turn = on_earth(LATITUDE, np.linspace(b_lon - THETA, b_lon, 100))
    travel = on_orbit(np.linspace(B + np.pi - NU, B + np.pi, 100))
    arrow(axes, turn, TURN)
    arrow(axes, travel, ORBIT)
    line(axes, np.column_stack([b / RADIUS, b]), color="black", linewidth=0.8)
    for point, marker, colour in (
        (a, "o", "black"),
        (b, "o", "black"),
        (satellite, "s", ORBIT),
        (turn[:, 0], "^", TURN),
    ):
        axes.plot(*seen(point)[:2], marker, color=colour, markersize=8, zorder=5)
    label(
        axes, b, "B: the orbit crosses the\ntarget's latitude, going north", (1.45, 0.95), "black"
    )
    label(axes, a, "A: opposite B", (-1.4, -1.05), "black")
    label(axes, turn[:, 0], "The target at the alarm", (-1.4, 0.5), TURN)
    label(
        axes,
        turn[:, 60],
        "$\\theta$: how far the Earth must turn\nto bring the target under B",
        (1.45, 0.2),
        TURN,
    )
    label(axes, satellite, "The satellite at the alarm", (-1.4, 1.0), ORBIT)
    label(
        axes,
        travel[:, 60],
        "$\\nu$: how far the satellite\nmust travel to reach A",
        (-1.4, -0.35),
        ORBIT,
    )
    label(axes, on_earth(0.0, VIEW_LON + 1.1), "The equator", (1.45, -0.5), EARTH)
    return figure
