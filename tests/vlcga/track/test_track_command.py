import pandas as pd
import pytest

import vlcga
from blastoff.core.bundled import bundled

QUICK = "track", "--hours", 1.5, "--generations", 5, "--cost", 0.25, "--workers", 1
STATIONS = """name,lat,lon,min_elevation,cost,status
<script>,69,-71,20,3,
=1+1,-29,-69,,1,
Closed,70,-70,,1,forbidden
"""


def test_a_users_stations_give_a_schedule_within_their_masks_and_budget(cli, tmp_path):
    (tmp_path / "s.csv").write_text(STATIONS)
    words = "--stations", tmp_path / "s.csv", "--budget", 10, "--trials", 2, "--out", tmp_path
    result = cli("vlcga", *QUICK, *words, "--json")
    schedule, (plan,) = pd.DataFrame(result["schedule"]), result["front"]
    assert not result["synthetic"]
    assert plan["objectives"] == [plan["filter_trace_km2"]]
    assert schedule.station.map({"<script>": 3, "=1+1": 1}).sum() == plan["cost"] == 10
    assert schedule.elevation_deg[schedule.station == "<script>"].min() > 20
    assert schedule.time_utc.is_monotonic_increasing
    assert result["monte_carlo"]["trials"] == 2
    assert "&lt;script&gt;" in (tmp_path / "report.html").read_text()
    assert ",=1+1" not in (tmp_path / "schedule.csv").read_text()


def test_the_front_falls_with_cost_and_is_the_same_on_two_workers():
    study = vlcga.TrackStudy.of(
        bundled("models/track-front.toml"), hours=1.5, cost=0.34, generations=3
    )
    alone, shared = (vlcga.track(study, workers=count).to_dict() for count in (1, 2))
    assert alone == shared
    assert alone["synthetic"]
    (cheap, vague), (dear, sharp) = (plan["objectives"] for plan in alone["front"])
    assert (cheap, dear) == (0.34, 0.68)
    assert sharp < vague < alone["untracked_trace_km2"]


def test_a_resumed_search_ends_where_an_unbroken_one_does(tmp_path):
    study = vlcga.TrackStudy(hours=1.5, cost=0.05, generations=8, sweeps=1, workers=1)
    vlcga.track(study, generations=3, checkpoint=tmp_path / "c.json")
    resumed = vlcga.track(study, checkpoint=tmp_path / "c.json", resume=True)
    assert resumed.outcome == vlcga.track(study).outcome


def test_the_general_search_also_keeps_to_the_budget(cli):
    result = cli("vlcga", *QUICK, "--algorithm", "vlcga", "--sweeps", 1, "--json")
    assert sum(gene["measurements"] for gene in result["front"][0]["genes"]) == 4


def test_a_real_satellite_over_a_real_network(public_data):
    result = vlcga.track(
        orbit=public_data / "tle/resource_2026-05.tle",
        satellite="AURA",
        stations=public_data / "groundstations/ksat.json",
        hours=1,
        cost=0.1,
        generations=10,
    )
    assert result.scores[0].linear_trace_km2 == pytest.approx(
        result.front[0].objectives[0], rel=0.05
    )


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (["--budget", 0.01], 3, "buys no measurement"),
        (["--budget", 1000], 2, "over 1,000 measurements"),
        (["--min-elevation", 89], 3, "no station sees"),
        (["--mass-kg", 0.01], 2, "re-enters by 2018-10-29T12"),
        (["--range-sigma-km", "1,2"], 2, "2 values for 9 stations"),
        (["--satellite", "AURA"], 2, "Give --orbit too"),
        (["--orbit", bundled("data/constellation.json")], 2, "Name it with --satellite"),
    ],
)
def test_mistakes_are_named(cli, words, code, message):
    assert message in cli("vlcga", *QUICK, *words, exit_code=code).stderr
