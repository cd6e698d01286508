"""Every command's report in headless Chromium, with hostile names in its inputs."""

import csv
import html
import json
import os
import re

import pytest

from tests.processes import run

pytestmark = pytest.mark.system
NAMES = ["<script>console.error(1)</script>", "=1+1"]
SEARCH = "--population 12 --generations 2"
COMMANDS = {
    "blastoff size": "--existing orbits.csv --candidates sites.csv --satellites 1 --effort 0.05",
    "blastoff solve": "--satellites 2 --days 1 --grid-step 30 --value-of-information",
    "blastoff saa": "--targets sites.csv --sample-size 16 --replications 3 --evaluation-size 64",
    "blastoff respond": "orbits.csv --days 1",
    "blastoff respond orbits.csv": "--days 2 --half-angle 20 --targets sites.csv --gravity j2",
    "blastoff compare": "--passive orbits.csv",
    "ground-stations access": "--orbit orbits.csv --sites sites.csv",
    "ground-stations solve": "--orbit orbits.csv --targets sites.csv --candidates sites.csv",
    "ground-stations score": "--candidates sites.csv --stations =1+1 --days 1",
    "ground-stations sweep": "--candidates sites.csv --build 1,2 --days 1",
    "vlcga rain": SEARCH,
    "vlcga recon": f"--constellation orbits.csv --targets sites.csv {SEARCH}",
    "vlcga coverage": "--constellation orbits.csv --targets sites.csv",
    "vlcga rephase": f"--constellation orbits.csv --targets sites.csv {SEARCH}",
    "vlcga reconfigure": f"--constellation orbits.csv --targets sites.csv {SEARCH}",
    "vlcga pearl": f"--orbit orbits.csv {SEARCH}",
    "vlcga track": f"--stations sites.csv {SEARCH}",
}


def browse(page, profile):
    """The page as the browser built it, and whatever reached its console."""
    flags = [
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update"),
        *("--enable-logging=stderr", f"--user-data-dir={profile}", "--dump-dom"),
        *["--no-sandbox"] * (os.geteuid() == 0),
    ]
    done = run("chromium", *flags, page.as_uri())
    return done.stdout, [line for line in done.stderr.splitlines() if ":CONSOLE" in line]


def test_the_browser_check_hears_errors(needs, tmp_path):
    needs("chromium")
    (tmp_path / "bad.html").write_text(NAMES[0])
    assert browse(tmp_path / "bad.html", tmp_path / "profile")[1]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_report_opens_cleanly_and_names_stay_text(command, needs, cli, tmp_path, monkeypatch):
    needs("chromium")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sites.csv").write_text(f"name,lat,lon\n{NAMES[0]},61,-140\n{NAMES[1]},44,-80\n")
    (tmp_path / "orbits.csv").write_text(
        "name,epoch,altitude_km,e,inclination,raan,argp,mean_anomaly\n"
        + "".join(f"{name},2026-06-01,560,0,97,{70 + 40 * k},0,0\n" for k, name in enumerate(NAMES))
    )
    cli(*command.split(), *COMMANDS[command].split(), "--workers", 1, "--out", "out")

    page, console = browse(tmp_path / "out/report.html", tmp_path / "profile")
    assert console == []
    assert f"<p>{' '.join(command.split()[:2])} " in page and "<script" not in page
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:"}
    assert "<img" in page
    answer = json.loads((tmp_path / "out/result.json").read_text())["answer"]
    assert answer in html.unescape(page.split("<main>")[0])
    for table in (tmp_path / "out").glob("*.csv"):
        with table.open(newline="", encoding="utf-8") as stream:
            assert not [cell for row in csv.reader(stream) for cell in row if cell.startswith("=")]
