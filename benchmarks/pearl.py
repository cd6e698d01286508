"""PEARL from Boston to the Azores in 90 days, on real currents and 50 real satellites.

The currents are altimetry's for 23 February 2019, and the satellites are the first 50 of
CelesTrak's Earth-resources group of May 2026. Each search has the default budget.

Every route on a front is sailed again in 5 s steps, to see that it stays in the area and arrives
in time and to compare distances. Satellite-seconds and speed are compared on 30 routes spread
along each front and 30 random plans. The stepping's ephemeris and the fast fitness's tables are
made beforehand and not timed; neither side uses a cache of plans.
"""

import warnings
from random import Random

import numpy as np
import shapely

import vlcga
from benchmarks.harness import cpu_s, least_cpu_s, public_data, report, run_command
from benchmarks.pearl_stepping import Sky, stepped_path
from blastoff.core.bundled import bundled
from vlcga.problems.pearl.result import PearlResult

STUDY = bundled("models/pearl-thesis.toml")
SAMPLE = 30


def check_routes(label: str, result: PearlResult) -> None:
    problem, good, worst = result.problem, 0, 0.0
    shapely.prepare(area := problem.waters.area)
    for (distance_km, _), plan in result.front:
        path, stepped_km, arrival_s = stepped_path(problem, 0, plan)
        good += area.contains(shapely.LineString(path[::20])) and arrival_s <= problem.duration_s
        worst = max(worst, abs(distance_km / stepped_km - 1))
    count = len(result.front)
    figure = f"PEARL, {label}: routes in the area and in time when stepped"
    report(figure, f"{good} of {count}")
    report(f"PEARL, {label}: worst error in their distance", f"{worst:.3%}")


def compare_with_stepping(label: str, result: PearlResult, sky: Sky) -> None:
    problem, rng = result.problem, Random(0)
    picks = np.linspace(0, len(result.front) - 1, SAMPLE).astype(int)
    plans = [result.front[k].genes for k in picks]
    plans += [tuple(sorted(problem.random_gene(rng) for _ in range(6))) for _ in range(SAMPLE)]
    stepped: list[tuple[float, float]] = []
    sky.fitness(problem, plans[0])
    slow_s = cpu_s(lambda: stepped.extend(sky.fitness(problem, plan) for plan in plans))
    fast_s = least_cpu_s(lambda: [problem.voyage(0, plan) for plan in plans])
    errors = np.abs(np.divide([problem.evaluate(plan) for plan in plans], stepped) - 1).max(axis=0)
    found = f"distance {errors[0]:.3%}, satellite-seconds {errors[1]:.3%}"
    report(f"PEARL, {label}: worst error of {len(plans)} plans", found)
    each = f"{1e6 * fast_s / len(plans):.0f} us against {1e3 * slow_s / len(plans):.0f} ms"
    figure = f"PEARL, {label}: fitness against compiled 5 s stepping"
    report(figure, f"{slow_s / fast_s:.0f}x ({each})")


def report_gain(label: str, result: PearlResult) -> None:
    (_, shortest_s), (best_km, best_s) = (result.front[k].objectives for k in (0, -1))
    direct_km, direct_s = result.baseline
    found = (
        f"{best_s / direct_s - 1:.1%} ({best_km:,.0f} km against {direct_km:,.0f} km); "
        f"{best_s / shortest_s - 1:.1%} over the shortest route; "
        f"quickest crossing {result.problem.quickest_s[0] / 86400:.1f} days"
    )
    report(f"PEARL, {label}: gain over the direct route", found)


def main() -> None:
    files = {
        "currents": public_data() / "currents/nrt_global_allsat_phy_l4_20190223_20190226.nc",
        "orbit": public_data() / "tle/resource_2026-05.tle",
    }
    flags = [word for key, path in files.items() for word in (f"--{key}", path)]
    run = run_command("vlcga", "pearl", STUDY, *flags)
    whole = f"{run.cpu_s:.1f} CPU s, {run.peak_mb:.0f} MB"
    report("PEARL, 1.0 m/s: the whole command", whole)
    sky = None
    for speed in (1.0, 0.4):
        result, label = vlcga.pearl(STUDY, speed_m_s=speed, **files), f"{speed} m/s"
        report_gain(f"{label}, from {result.problem.start:%-d %B}", result)
        check_routes(label, result)
        compare_with_stepping(label, result, sky := sky or Sky(result.problem))
    with warnings.catch_warnings(action="ignore"):  # that the elements are from May
        result = vlcga.pearl(STUDY, start="2026-02-22", **files)
    report_gain("1.0 m/s, from 22 February", result)


if __name__ == "__main__":
    main()
