"""Deadlines, latency percentiles and the shortest useful contact."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest

import ground_stations
from blastoff import InputError, read_orbits
from blastoff.astro.visibility.access import Ground, Limits, find_windows
from blastoff.core.bundled import bundled
from blastoff.formats.catalogues.sites import read_sites
from blastoff.formats.catalogues.targets import read_targets

ORBIT = bundled("data/constellation.json")
CASE = {"orbit": ORBIT, "days": 1, "min_acres": 100_000, "station_elevation": 15, "workers": 1}


def served_by_stepping(deadline_s, contact_s):
    """For each fire, whether each station serves a picture taken at each second in view."""
    fires = read_targets(bundled("data/synthetic_fires.csv"), ground_stations.SitingStudy(**CASE))
    sites, orbits = read_sites(bundled("data/candidate_stations.csv")), read_orbits(ORBIT)
    views, passes = (
        find_windows(orbits, orbits.at, 86400, Ground.fixed(p.lat_deg, p.lon_deg), Limits(mask), 1)
        for p, mask in ((fires, 20), (sites, 15))
    )
    tables = [[] for _ in fires.names]
    for k in range(len(views)):
        taken_s = np.arange(views.start_s[k] + 0.5, min(views.end_s[k], 86400 - deadline_s))
        served = np.zeros((len(taken_s), len(sites)), bool)
        for j in np.flatnonzero(passes.satellite == views.satellite[k]):
            down_s = np.maximum(taken_s, passes.start_s[j]) + contact_s
            served[:, passes.site[j]] |= down_s <= np.minimum(passes.end_s[j], taken_s + deadline_s)
        tables[views.site[k]].append(served)
    return sites.names, fires.probabilities, [np.concatenate(table) for table in tables]


@pytest.mark.parametrize(
    ("minutes", "contact_s", "method"),
    [(4, 120, "lshaped"), (130, 300, "lshaped"), (5, 0, "extensive")],
)
def test_the_network_is_the_best_by_brute_force(minutes, contact_s, method):
    names, weights, tables = served_by_stepping(60 * minutes, contact_s)
    shares = {
        frozenset(names[j] for j in pair): weights @ [t[:, pair].any(axis=1).mean() for t in tables]
        for pair in itertools.combinations(range(len(names)), 2)
    }
    result = ground_stations.solve(
        **CASE, deadline_min=minutes, min_contact_s=contact_s, build=2, method=method
    )
    assert result.status == "optimal" and 0.2 < result.outcome.share_in_time < 1
    assert result.outcome.share_in_time == pytest.approx(max(shares.values()), abs=2e-3)
    assert shares[frozenset(result.stations)] == pytest.approx(max(shares.values()), abs=2e-3)
    chosen = [names.index(name) for name in result.stations]
    each = [table[:, chosen].any(axis=1).mean() for table in tables]
    assert list(result.to_frame("scenarios").share_in_time) == pytest.approx(each, abs=0.01)


def test_a_deadline_is_shown_in_shares_and_not_in_data(capsys):
    result = ground_stations.solve(**CASE, deadline_min=4, build=1)
    result.show()
    assert "data units" not in capsys.readouterr().out
    axes, bar = result.plot().axes
    (dots,) = [each for each in axes.collections if each.get_array() is not None]
    assert bar.get_ylabel().startswith("Share down within 4 min (%)")
    assert dots.get_array().mean() == pytest.approx(100 * result.outcome.share_in_time)


@pytest.fixture
def reports(tmp_path):
    """100 s in view; then 20 s over Brief at 10 minutes, and 200 s over Long at an hour."""
    head, day = "satellite,site,start_utc,end_utc,duration_s\n", "2026-01-01T"
    (tmp_path / "fire.csv").write_text(f"{head}S,Fire,{day}00:00:00Z,{day}00:01:40Z,100\n")
    (tmp_path / "down.csv").write_text(
        f"{head}S,Brief,{day}00:10:00Z,{day}00:10:20Z,20\nS,Long,{day}01:00:00Z,{day}01:03:20Z,200\n"
    )
    files = {"target_access": tmp_path / "fire.csv", "station_access": tmp_path / "down.csv"}
    return files | {"days": 1, "workers": 1}


def test_latencies_and_the_shortest_contact_by_hand(reports):
    both = ground_stations.score(**reports, downlink_rate=2, deadline_min=15).outcome
    # 40 units wait from 600 s down to 580, and the other 60 from 3,560 s up to 3,700.
    expected = {f"p{p}": 3560 + 140 * (p - 40) / 60 for p in (50, 90, 95, 99)}
    assert both.latency_percentiles_s == pytest.approx(expected)
    assert both.mean_latency_s == pytest.approx(0.4 * 590 + 0.6 * 3630)
    assert (both.share_in_time, both.share_of_download_in_time) == pytest.approx((1, 0.4))
    long = ground_stations.score(**reports, deadline_min=60, min_contact_s=30).outcome
    assert long.latency_percentiles_s["p50"] == pytest.approx(3650)
    assert long.share_in_time == pytest.approx(0.7)  # those of the first 30 s are down too late


def test_the_answer_blames_the_fleet_for_what_it_never_sees():
    fires = [{"lat": 40, "lon": -110, "weight": 3}, {"lat": 80, "lon": -110, "weight": 1}]
    orbit = (
        "name,epoch,altitude_km,e,inclination,raan,argp,mean_anomaly\nLOW,2026-01-01,550,0,45,0,0,0"
    )
    low = pd.read_csv(io.StringIO(orbit))
    result = ground_stations.solve(orbit=low, targets=fires, deadline_min=30, days=1, workers=1)
    assert "The fleet never sees 25% of the disasters" in result.to_dict()["answer"]


def test_with_no_useful_contact_nothing_is_in_time(reports):
    outcome = ground_stations.solve(**reports, deadline_min=90, min_contact_s=600).outcome
    assert (outcome.share_in_time, outcome.stations, outcome.latency_percentiles_s) == (0, [], None)


def test_sweeps_sampling_and_information_use_the_deadline(tmp_path):
    case = CASE | {"deadline_min": 4, "min_contact_s": 120}
    sweep = ground_stations.sweep(**case, build=(1, 2), buffer=500, value_of_information=True)
    sweep.save(tmp_path)
    one, two = sweep.cases
    assert one.objective < two.objective <= two.information["wait_and_see"] <= two.ceiling + 1e-9
    assert (sweep.to_frame()["latency_p90_s"] > 0).all()
    sampled = ground_stations.solve(**case, method="saa", replications=2, evaluation_size=256)
    assert sampled.outcome.share_in_time == pytest.approx(two.objective, abs=0.02)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"deadline_min": 30, "holding_cost": 0.1}, "Give one"),
        ({"deadline_min": 1, "min_contact_s": 90}, "shorter than min-contact-s"),
        ({"deadline_min": 1500}, "Raise --days"),
    ],
)
def test_a_deadline_that_makes_no_sense_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        ground_stations.solve(**CASE, **options)


@pytest.mark.parametrize(("own", "shown"), [("", "5° of"), (12.5, "5° to 12.5° of")])
def test_the_report_gives_the_masks_that_the_answer_rests_on(tmp_path, own, shown):
    sites = tmp_path / "sites.csv"
    sites.write_text(f"name,lat,lon,mask\nA,40,-100,\nB,30,-90,{own}\n")
    result = ground_stations.solve(candidates=sites, build=1, days=1, station_elevation=5)
    assert f">{shown} elevation<" in result._repr_html_()
