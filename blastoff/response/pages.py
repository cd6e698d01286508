"""How responses and comparisons are shown."""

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
from blastoff.report.page import Page, Plot, Table
from blastoff.response.records import (
    ComparisonRecord,
    ResponseRecord,
    flown,
)
from blastoff.response.studies import AlarmStudy

_MOST_DRAWN = 6


def _setting(study: AlarmStudy, at: datetime) -> list[tuple[str, str]]:
    lat, lon = study.place
    place = f"{abs(lat):g} {'NS'[lat < 0]}, {abs(lon):g} {'EW'[lon < 0]}"
    return [("Target", place), ("Alarm", _clock(at)), ("Gravity", study.gravity)]


def _clock(moment: datetime) -> str:
    return iso_utc(moment.replace(microsecond=0))


def response_page(result: ResponseRecord) -> Page:
    orbits = [flown(plan, result.epoch_utc, result.study.gravity) for plan in result.satellites]
    plans = result.satellites
    facts = [
        *_setting(result.study, result.epoch_utc),
        ("Delta-v, whole fleet", f"{sum(plan.total_dv_m_s for plan in plans):.2f} m/s"),
        ("Largest miss", f"{max(f.miss_km for p in plans for f in p.flyovers):.3f} km"),
    ]
    summary = [
        (
            p.name,
            p.revolutions,
            len(p.burns),
            f"{p.total_dv_m_s:.2f}",
            _clock(p.flyovers[0].time_utc),
        )
        for p in plans
    ]
    burns = [(p.name, _clock(b.time_utc), f"{b.dv_m_s:+.4f}") for p in plans for b in p.burns]
    flyovers = [
        (p.name, _clock(f.time_utc), f.direction, f"{f.altitude_km:.1f}", f"{f.miss_km:.3f}")
        for p in plans
        for f in p.flyovers
    ]
    sections: list[Table | Plot] = [
        Table("Satellites", ("Name", "Revs a day", "Burns", "m/s", "First flyover"), summary),
        _track_plot(result, orbits),
        _altitude_plot(result, orbits),
        Table("Burns, along the velocity", ("Satellite", "UTC", "m/s"), burns, True, 200),
        Table(
            "Flyovers",
            ("Satellite", "UTC", "Pass", "Altitude (km)", "Miss (km)"),
            flyovers,
            True,
            100,
        ),
    ]
    notes = [f"{name} has no plan: {reason}" for name, reason in result.refusals.items()]
    notes.append("Misses are from a numerical flight without drag. Plan again from fresh elements.")
    return Page("Response plan", facts, sections, notes)


def _track_plot(result: ResponseRecord, orbits: Sequence[Orbit]) -> Plot:
    def draw(figure: Any) -> None:
        from blastoff.report.maps import draw_map, extent_of, on_map, track_xy

        (lat, lon), at, axes = result.study.place, result.epoch_utc, figure.subplots()
        extent = extent_of([lat] * 2, [lon - 14, lon + 14], 10)
        draw_map(axes, extent)
        for k, (plan, orbit) in enumerate(
            zip(result.satellites[:_MOST_DRAWN], orbits, strict=False)
        ):
            times_s = np.add.outer([f.time_s for f in plan.flyovers], np.arange(-400, 401, 10))
            ecef = teme_to_ecef(orbit.states(at, times_s)[..., :3], days_since_j2000(at, times_s))
            for n, (lat_deg, lon_deg) in enumerate(zip(*geodetic(ecef)[:2], strict=True)):
                style = {"color": f"C{k}", "lw": 3.5 / (k + 1), "label": None if n else plan.name}
                axes.plot(*track_xy(lat_deg, lon_deg, extent), **style)
        axes.plot(on_map(lon, extent), lat, "k*", ms=12, label="Target")
        figure.legend(loc="outside right upper")

    return Plot("Ground tracks at the flyovers", draw, "Every day's track lies on the first's.")


def _altitude_plot(result: ResponseRecord, orbits: Sequence[Orbit]) -> Plot:
    def draw(figure: Any) -> None:
        axes = figure.subplots()
        mean = to_mean_elements if result.study.gravity == "j2" else to_elements
        for plan, orbit in zip(result.satellites[:_MOST_DRAWN], orbits, strict=False):
            flyovers_s = [flyover.time_s for flyover in plan.flyovers]
            times_s = np.sort([0, *(burn.time_s + 1 for burn in plan.burns), *flyovers_s])
            height_km = mean(orbit.states(result.epoch_utc, times_s))[:, 0] - EARTH_RADIUS_KM
            marks = np.searchsorted(times_s, flyovers_s)
            (line,) = axes.step(times_s / DAY_S, height_km, where="post", label=plan.name)
            axes.plot(times_s[marks] / DAY_S, height_km[marks], "o", ms=4, color=line.get_color())
        axes.set(xlabel="Days after the alarm", ylabel="Mean altitude (km)")
        figure.legend(loc="outside right upper")

    return Plot(
        "Altitude", draw, f"Dots are flyovers. At most {_MOST_DRAWN} satellites are drawn.", 3
    )


def comparison_page(result: ComparisonRecord) -> Page:
    study, fleets = result.study, result.fleets

    def draw(figure: Any) -> None:
        left, right = figure.subplots(1, 2)
        for fleet in fleets:
            left.plot(study.ranges_km, fleet.opportunities, ".-", label=fleet.name)
            right.plot(study.ranges_km, np.divide(fleet.seconds, study.days), ".-")
        left.set(xlabel="Greatest range (km)", ylabel=f"Opportunities in {study.days} days")
        left.yaxis.get_major_locator().set_params(integer=True)
        right.set(xlabel="Greatest range (km)", ylabel="Seconds a day")
        figure.legend(loc="outside upper center", ncols=4)

    rows = [
        [range_km, *(f"{f.seconds[k] / study.days:.0f} ({f.opportunities[k]})" for f in fleets)]
        for k, range_km in enumerate(study.ranges_km)
    ]
    facts = _setting(study, result.epoch_utc)
    facts += [(f"Delta-v: {f.name.lower()}", f"{f.dv_m_s:.1f} m/s") for f in fleets if f.dv_m_s]
    title = f"Seconds a day within range (opportunities in {study.days} days)"
    table = Table(title, ["Range (km)", *(fleet.name for fleet in fleets)], rows)
    sections: list[Table | Plot] = [Plot("Views against range", draw), table]
    return Page("Manoeuvring against coasting", facts, sections, result.notes)
