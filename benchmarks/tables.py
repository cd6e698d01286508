"""Reading a synthetic catalogue of FPA FOD's size: 2.3 million rows of 30 columns, in a gzip file.

The baseline is pandas reading the same six columns and parsing the dates, with no checks.
Both are whole processes, start-up included.
"""

import gzip
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import report

ROWS, BLOCK = 2_300_000, 100_000
OURS = """
from blastoff.formats.catalogues.target_filters import TargetFilters
from blastoff.formats.catalogues.targets import read_targets
read_targets(path, TargetFilters(min_acres=5000, first_year=2000))
"""
PANDAS = """
import pandas as pd
pd.read_csv(path, usecols=range(6), parse_dates=["DISCOVERY_DATE"])
"""
MEASURE = """
import resource, sys
path = sys.argv[1]
{}
usage = resource.getrusage(resource.RUSAGE_SELF)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
"""


def write_catalogue(path: Path) -> None:
    heading = "FIRE_NAME,DISCOVERY_DATE,DISCOVERY_TIME,FIRE_SIZE,LATITUDE,LONGITUDE"
    rng = np.random.default_rng(0)
    days = np.datetime64("1992-01-01") + rng.integers(0, 10_000, BLOCK)
    rows = zip(
        days,
        rng.lognormal(0, 3, BLOCK),
        *rng.uniform((25, -160), (68, -70), (BLOCK, 2)).T,
        strict=True,
    )
    block = "".join(
        f"SYNTHETIC {k},{day},1415,{acres:.1f},{lat:.6f},{lon:.6f}{',other text' * 24}\n"
        for k, (day, acres, lat, lon) in enumerate(rows)
    )
    first = heading + "".join(f",EXTRA_{k}" for k in range(24)) + "\n"
    path.write_bytes(
        gzip.compress(first.encode()) + gzip.compress(block.encode(), 1) * (ROWS // BLOCK)
    )


def cost(program: str, path: Path) -> list[float]:
    output = subprocess.check_output([sys.executable, "-c", MEASURE.format(program), path])
    return [float(word) for word in output.split()]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_catalogue(path := Path(folder, "synthetic.csv.gz"))
        (ours_s, ours_mb), (pandas_s, pandas_mb) = cost(OURS, path), cost(PANDAS, path)
    measured = f"{ours_s:.0f} s and {ours_mb:,.0f} MB: "
    measured += f"{ours_s / pandas_s:.1f}x pandas's time, {ours_mb / pandas_mb:.1f}x its memory"
    report("Reading and filtering 2.3 million rows", measured)


if __name__ == "__main__":
    main()
