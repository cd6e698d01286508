"""Siting at the dissertation's scale and beyond, as whole commands in CPU time on one core.

The dissertation's own 395 fires are not among our test files, so these are a seeded sample of the
3,773 fires of 5,000 acres or more in FPA FOD. The hurricanes are all those of category 3 and up
in HURDAT2. Its twelve cases took 38 hours with Gurobi (Table 5.6). Growth with the number of
scenarios is measured inside one process, so that start-up does not flatter it.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import ground_stations
from benchmarks.harness import Run, cpu_s, least_cpu_s, public_data, report, run_command
from blastoff.formats.catalogues.target_filters import TargetFilters
from blastoff.formats.catalogues.targets import Targets, read_targets

FAST = {"collect_rate": 6, "buffer": 2000, "build": 3}


def sample_file(fires: Targets, size: int, folder: str) -> Path:
    drawn = fires.take(np.random.default_rng(0).permutation(len(fires))[:size])
    path = Path(folder, f"{size}.csv")
    pd.DataFrame({"lat": drawn.lat_deg, "lon": drawn.lon_deg}).to_csv(path, index=False)
    return path


def command(*words: object) -> Run:
    return run_command("ground-stations", *words, "--workers", 1)


def show(figure: str, run: Run) -> None:
    status, count = run.result["status"], run.result["scenario_count"]
    measured = f"{run.cpu_s:.1f} s, {run.peak_mb:.0f} MB, {status}"
    report(f"{figure} ({count:,} scenarios)", measured)


def many_candidates(folder: str) -> None:
    """Three stations for the built-in fires, from synthetic candidates all over the world."""
    rng, times_s = np.random.default_rng(0), []
    for count in (500, 2000):
        lat_deg = np.degrees(np.arcsin(rng.uniform(-0.95, 0.95, count)))
        sites = {"lat": lat_deg, "lon": rng.uniform(-180, 180, count)}
        pd.DataFrame(sites).to_csv(path := Path(folder, f"sites-{count}.csv"), index_label="name")
        options = FAST | {"candidates": path, "workers": 1}
        times_s.append(cpu_s(lambda o=options: ground_stations.solve(**o)))
    few_s, many_s = times_s
    measured = f"{many_s / few_s:.1f} times the time ({many_s:.1f} s against {few_s:.1f} s)"
    report("2,000 candidates against 500", measured)


def main() -> None:
    data = public_data()
    catalogue = data / "fires/fpa_fod_1992_2015_large.csv.gz"
    fires = read_targets(catalogue, TargetFilters(min_acres=5000))
    storms = ["--targets", data / "hurricanes/hurdat2-atlantic-1851-2024.txt.gz"]
    fast = ["--collect-rate", 6, "--buffer", 2000, "--build", 3]
    command("solve")  # fills the kernels' cache
    with tempfile.TemporaryDirectory() as folder:
        sweep = [
            "sweep",
            "--targets",
            sample_file(fires, 395, folder),
            *storms,
            "--min-category",
            3,
        ]
        show("Twelve-case sweep, fires and hurricanes", command(*sweep))
        show(
            "The same at collect rate 6",
            command(*sweep, "--collect-rate", 6),
        )
        everything = command("solve", "--targets", catalogue, "--min-acres", 5000, *fast)
        show("Three stations for all large fires", everything)
        sizes = 472, 943, 1886, 3773
        times_s = [
            least_cpu_s(lambda p=path: ground_stations.solve(targets=p, workers=1, **FAST), 1)
            for path in (sample_file(fires, size, folder) for size in sizes)
        ]
        many_candidates(folder)
    power = np.polyfit(np.log(sizes), np.log(times_s), 1)[0]
    measured = f"{', '.join(f'{t:.2f}' for t in times_s)} s: exponent {power:.2f}"
    report("Time at 472, 943, 1,886 and 3,773 fires", measured)
    networks = [
        w for path in sorted(data.glob("groundstations/*.json")) for w in ("--candidates", path)
    ]
    quakes = ["--targets", data / "earthquakes/usgs_4.5_month_2023.csv", "--station-elevation", 10]
    show(
        "Three of 114 commercial stations, earthquakes", command("solve", *quakes, *networks, *fast)
    )


if __name__ == "__main__":
    main()
