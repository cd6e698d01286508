"""How the results of `solve` and `saa` are shown."""

from typing import Any

import numpy as np

from blastoff.design.budget_pages import budget_facts, budget_sections
from blastoff.design.records import DesignRecord, SaaRecord, SolveRecord
from blastoff.report.bounds import convergence_plot, replication_plot
from blastoff.report.figures import BLUE, GREY, ORANGE
from blastoff.report.page import Page, Plot, Table
from blastoff.stochastic.sample_average.problem import Interval

_COST = "Expected cost (min of period)"
_HEADINGS = {
    "satellite": ("Satellite", "d"),
    "plane_offset_deg": ("Plane (deg)", ".1f"),
    "lag_min": ("Lag (min)", ".2f"),
    "mean_dv_m_s": ("Mean (m/s)", ".1f"),
    "p95_dv_m_s": ("95% (m/s)", ".1f"),
    "worst_dv_m_s": ("Worst (m/s)", ".1f"),
    "mean_propellant_kg": ("Mean (kg)", ".2f"),
    "p95_propellant_kg": ("95% (kg)", ".2f"),
    "worst_propellant_kg": ("Worst (kg)", ".2f"),
}


def design_page(result: SolveRecord) -> Page:
    facts = [("Expected cost", f"{result.expected_cost_min:.6f} min of period")]
    if risk := result.cvar_optimal:
        facts.append((_objective(result), f"{risk.cvar_cost_min:.6f} min"))
    if result.lower_bound_min is not None:
        facts.append(("Lower bound", f"{result.lower_bound_min:.6f} min"))
    facts += [*_design_facts(result), ("Scenarios", f"{result._outcomes.shape[2]:,}")]
    if value := result.information:
        facts.append(("Wait-and-see cost", f"{value.wait_and_see:.4f} min"))
        facts += [("EVPI", f"{value.evpi:.4f} min"), ("VSS", f"{value.vss:.4f} min")]
    sections: list[Table | Plot] = [
        _satellite_table(result),
        *budget_sections(result),
        _layout_plot(result),
        _scenario_plot(result),
    ]
    if len(result.history) > 1:
        sections.append(convergence_plot(result.history, _objective_axis(result)))
    notes = list(result.notes)
    if result.study.has_sensor:
        notes.append(
            f"Costs are for latitude {result.study.hardest_latitude_deg:g}, where the sensor helps "
            "least. `saa --passes ascending` averages over the latitudes."
        )
    return Page("Initial orbit design", facts, sections, notes)


def saa_page(result: SaaRecord) -> Page:
    level, solution = f"{100 * result.study.confidence:g}%", result._solution

    def interval(bound: Interval) -> str:
        if np.isnan(bound.mean):
            return "not reached"
        return f"{bound.mean:.4f} +/- {bound.ci_high - bound.mean:.4f} min"

    facts = [
        (f"Lower bound ({level})", interval(result.lower_bound)),
        (
            f"Design's {'CVaR' if result.cvar_optimal else 'cost'} ({level})",
            interval(result.upper_bound),
        ),
        (f"Gap at most ({level})", f"{result.gap:.2g} min" if result.gap < np.inf else "unknown"),
        *_design_facts(result),
        ("Samples", f"{len(solution.replication_bounds)} of {solution.sample_size:,} scenarios"),
    ]
    if (window := result.inclination_window_deg) and window[0] < window[1]:
        facts.insert(-1, ("Inclination window", f"{window[0]:.3f} to {window[1]:.3f} deg"))
    sections: list[Table | Plot] = [
        _satellite_table(result),
        *budget_sections(result),
        replication_plot(solution, _objective_axis(result)),
        _layout_plot(result),
    ]
    notes = list(result.notes)
    if result._by_latitude:
        sections.insert(-1, _latitude_plot(result))
    elif result.study.targets:
        notes.append("With one pass a day, the cost does not depend on the targets' latitudes.")
    if result.status == "interrupted":
        notes.append("Stopped early. Run the same command with --resume to go on.")
    if result.status == "sample limit":
        notes.append("The target gap was not met. Raise max-sample-size or replications.")
    return Page("Orbit design by sampling", facts, sections, notes)


def _objective(result: DesignRecord) -> str:
    return f"CVaR at {100 * result.study.cvar_level:g}%"


def _objective_axis(result: DesignRecord) -> str:
    return f"{_objective(result)} (min of period)" if result.cvar_optimal else _COST


def _campaign(result: DesignRecord) -> str:
    study = result.study

    def days(count: int) -> str:
        return f"{count} day{'s' * (count != 1)}"

    seen = "exactly overhead"
    if study.half_angle:
        seen = f"within {study.half_angle:g} deg of nadir"
    elif study.swath_km:
        seen = f"within a swath of {study.swath_km:g} km"
    daily = f", then {'twice' if study.both_passes else 'once'} a day for {days(study.days)}"
    return (
        f"each satellite {seen}, in any light: first after {days(study.transition_days)}"
        + daily * (study.days > 0)
    )


def _design_facts(result: DesignRecord) -> list[tuple[str, str]]:
    design, cheapest = result.design, result.cheapest_count
    inclination = "free" if design.inclination_deg is None else f"{design.inclination_deg:.3f} deg"
    facts = [
        ("Sized for", _campaign(result)),
        ("Expected delta-v, whole fleet", f"{result.expected_dv_m_s:.1f} m/s"),
        (
            "With the cheapest count",
            f"{cheapest.expected_dv_m_s:.1f} m/s ({cheapest.expected_cost_min:.4f} min)",
        ),
        *budget_facts(result),
        ("Launch period", f"{design.period_min:.3f} min ({design.altitude_km:.1f} km)"),
        ("Inclination", inclination + ", sun-synchronous" * result.study.sun_synchronous),
    ]
    if result.study.has_sensor:
        facts.append(("Nodal day under J2", f"{design.day_min:.2f} min"))
    return [*facts, ("Chance of a missed flyover", f"{100 * result.misses.probability:.3g}%")]


def _satellite_table(result: DesignRecord) -> Table:
    rows = result._satellite_rows()
    cells = [[format(value, _HEADINGS[key][1]) for key, value in row.items()] for row in rows]
    return Table(
        "Satellites and their delta-v for one campaign",
        [_HEADINGS[key][0] for key in rows[0]],
        cells,
    )


def _layout_plot(result: DesignRecord) -> Plot:
    def draw(figure: Any) -> None:
        design, numbers = result.design, np.arange(1, len(result.fuel) + 1)
        left, right = figure.subplots(1, 2)
        behind_deg = 360 * np.array(design.lags_min) / design.period_min
        left.plot(design.plane_offsets_deg, behind_deg, "o", clip_on=False, zorder=3)
        for k, place in enumerate(zip(design.plane_offsets_deg, behind_deg, strict=True), 1):
            left.annotate(str(k), place, xytext=(5, 5), textcoords="offset points")
        ticks = range(0, 361, 90)
        left.set(xticks=ticks, yticks=ticks, xlim=(0, 360), ylim=(0, 360))
        left.set(xlabel="Plane, east of the first (deg)", ylabel="Behind the first (deg)")
        for key, label, colour in (
            ("worst_dv_m_s", "Worst", "#d9e2ec"),
            ("p95_dv_m_s", "95th percentile", GREY),
            ("mean_dv_m_s", "Mean", BLUE),
        ):
            right.bar(numbers, [getattr(f, key) for f in result.fuel], color=colour, label=label)
        right.set(xlabel="Satellite", ylabel="Delta-v (m/s)")
        right.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
        right.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))

    return Plot("The design, and the fuel that it needs", draw, "Size tanks on the tail.", 3.2)


def _scenario_plot(result: SolveRecord) -> Plot:
    def draw(figure: Any) -> None:
        side = round(360 / result.study.grid_step)
        edges = (-180 / side, 360 - 180 / side) * 2
        costs = result._outcomes[0]
        panels = {"First satellite": costs[0], "Whole fleet": costs.sum(axis=0)}
        for axes, (title, cost) in zip(figure.subplots(1, 2), panels.items(), strict=True):
            image = axes.imshow(cost.reshape(side, side).T, origin="lower", extent=edges)
            axes.set(title=title, xlabel="theta: Earth's turn (deg)", ylabel="nu: travel (deg)")
            axes.grid(False)
            figure.colorbar(image, label="Cost (min of period)", shrink=0.9)

    caption = "Cost is highest where the target comes round half a revolution out of step."
    return Plot("Cost by scenario", draw, caption)


def _latitude_plot(result: SaaRecord) -> Plot:
    def draw(figure: Any) -> None:
        lat_deg, cost_min, dv_m_s, missed = np.transpose(result._by_latitude)
        left, right = figure.subplots(1, 2)
        for axes, values, label in ((left, cost_min, _COST), (right, dv_m_s, "Delta-v (m/s)")):
            axes.plot(lat_deg, values, ".-")
            axes.plot(lat_deg[missed > 0], values[missed > 0], "x", color=ORANGE)
            axes.set(xlabel="Latitude, north or south (deg)", ylabel=label, ylim=(0, None))

    caption = "The whole fleet, on the exact geometry. A cross marks some chance of a miss."
    return Plot("Cost against latitude", draw, caption, 3.2)
