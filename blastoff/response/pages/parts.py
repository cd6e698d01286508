"""The tables and plots that both kinds of response share."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from blastoff.astro.constants import DAY_S, EARTH_RADIUS_KM
from blastoff.astro.elements import to_elements, to_mean_elements
from blastoff.astro.frames import geodetic, teme_to_ecef
from blastoff.astro.propagation.orbit import Orbit
from blastoff.astro.time import days_since_j2000
from blastoff.core.stored import iso_utc
from blastoff.report.figures import COLOURS
from blastoff.report.page import Plot, Table
from blastoff.response.records import Plan, ResponseRecord, flown

MOST_DRAWN = len(COLOURS)


def setting(target: str, at: datetime, gravity: str) -> list[tuple[str, str]]:
    return [("Target", target), ("Alarm", clock(at)), ("Gravity", gravity)]


def clock(moment: datetime) -> str:
    return iso_utc(moment.replace(microsecond=0))


def local_clock(hours: float) -> str:
    return "{:02}:{:02}".format(*divmod(int(60 * hours), 60))


def fuel_facts(result: ResponseRecord) -> list[tuple[str, str]]:
    facts = [("Delta-v, whole fleet", f"{result.total_dv_m_s:.2f} m/s")]
    if result.propellant_kg is not None:
        facts.append(("Propellant, whole fleet", f"{result.propellant_kg:.3g} kg"))
    return facts


def burn_table(result: ResponseRecord) -> Table:
    columns = ["Satellite", "UTC", "m/s", "Duration (s)"][: 4 if result.study.thrust_n else 3]
    rows = [
        [plan.name, clock(b.time_utc), f"{b.dv_m_s:+.4f}", f"{b.duration_s:,.0f}"][: len(columns)]
        for plan in result.satellites
        for b in plan.burns
    ]
    return Table("Burns, along the velocity", columns, rows, True, 200)


class Drawn:
    """The satellites that plots show, each with one colour: those that burn most, then see most.

    Their orbits are flown only when a plot is drawn, and only once.
    """

    def __init__(self, result: ResponseRecord) -> None:
        self._result, self._orbits = result, dict[str, Orbit]()
        useful = [plan for plan in result.satellites if plan.burns or plan.flyovers]
        useful.sort(key=lambda plan: (-plan.total_dv_m_s, -len(plan.flyovers)))
        self.plans = useful[:MOST_DRAWN]
        self.colours = {
            plan.name: colour for plan, colour in zip(self.plans, COLOURS, strict=False)
        }
        self.remark = f" The {MOST_DRAWN} busiest satellites are drawn." * (
            len(useful) > MOST_DRAWN
        )

    def states(self, plan: Plan, times_s: np.ndarray) -> np.ndarray:
        at = self._result.epoch_utc
        if plan.name not in self._orbits:
            self._orbits[plan.name] = flown(plan, at, self._result.study)
        return self._orbits[plan.name].states(at, times_s)


def track_plot(
    result: ResponseRecord, drawn: Drawn, places_deg: Sequence[tuple[float, float]], caption: str
) -> Plot:
    """Each pass for as long as it is a view or, with no sensor, for some minutes either side."""

    def draw(figure: Any) -> None:
        from blastoff.report.maps import draw_map, extent_of, on_map, track_xy

        tracks = {plan.name: _tracks_deg(result, drawn, plan) for plan in drawn.plans}
        lat_deg, lon_deg = np.transpose(places_deg)
        seen_deg = [track[:, track.shape[1] // 2] for each in tracks.values() for track in each]
        around = np.reshape([*seen_deg, *places_deg], (-1, 2))
        extent = extent_of(np.tile(around[:, 0], 2), np.add.outer([-6, 6], around[:, 1]), 4)
        draw_map(axes := figure.subplots(), extent)
        for k, (name, each) in enumerate(tracks.items()):
            width = 1.5 if result.coasting else 3.5 / (k + 1)  # overhead tracks lie on each other
            for n, track in enumerate(each):
                style = {"color": drawn.colours[name], "lw": width, "label": None if n else name}
                axes.plot(*track_xy(track[0], track[1], extent), **style)
        axes.plot(on_map(lon_deg, extent), lat_deg, "k*", ms=12, label="Target")
        figure.legend(loc="outside lower center", ncols=4)

    return Plot("Ground tracks at the flyovers", draw, caption + drawn.remark, 4.4)


def _tracks_deg(result: ResponseRecord, drawn: Drawn, plan: Plan) -> list[np.ndarray]:
    spans = np.reshape([(f.time_s, f.duration_s or 400.0) for f in plan.flyovers], (-1, 2))
    times_s = spans[:, :1] + spans[:, 1:] * np.linspace(-0.5, 0.5, 21)
    days = days_since_j2000(result.epoch_utc, times_s)
    return list(np.stack(geodetic(teme_to_ecef(drawn.states(plan, times_s)[..., :3], days))[:2], 1))


def altitude_plot(result: ResponseRecord, drawn: Drawn) -> Plot:
    def draw(figure: Any) -> None:
        axes = figure.subplots()
        mean = to_elements if result.study.gravity == "two-body" else to_mean_elements
        for plan in (plan for plan in drawn.plans if plan.burns):
            flyovers_s = [flyover.time_s for flyover in plan.flyovers]
            edges_s = [t for b in plan.burns for t in (b.time_s - 1, b.time_s + b.duration_s + 1)]
            end_s = result.study.end_s if result.coasting else 0.0
            times_s = np.unique(np.maximum([0, *edges_s, *flyovers_s, end_s], 0))
            height_km = mean(drawn.states(plan, times_s))[:, 0] - EARTH_RADIUS_KM
            marks, colour = np.searchsorted(times_s, flyovers_s), drawn.colours[plan.name]
            axes.plot(times_s / DAY_S, height_km, color=colour, label=plan.name)
            axes.plot(times_s[marks] / DAY_S, height_km[marks], "o", ms=4, color=colour)
        axes.set(xlabel="Days after the alarm", ylabel="Mean altitude (km)")
        if axes.lines:
            figure.legend(loc="outside right upper")

    return Plot("Altitude", draw, "Dots are flyovers." + drawn.remark, 3)
