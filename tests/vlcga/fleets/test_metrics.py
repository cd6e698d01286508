"""Gaps and priority dispatch on windows of whole seconds, against counting the seconds."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vlcga
from blastoff import InputError
from vlcga.fleets import windows as w

END = 60
spans = st.tuples(st.integers(0, 2), st.integers(0, 3), st.integers(0, END - 1), st.integers(1, 25))


def table(rows):
    windows = [(t, start, min(start + length, END), k, 0, 0) for t, k, start, length in rows]
    return np.array(windows, dtype=float).reshape(-1, w.WINDOW_COLUMNS)


def runs(flags):
    return np.flatnonzero(np.diff(flags, prepend=0, append=0)).reshape(-1, 2)


@given(st.lists(spans, max_size=12), st.lists(spans, max_size=8), st.sets(st.integers(0, 3)))
def test_tally_counts_the_seconds_of_the_merged_fleet(old, new, gone):
    static, fresh, totals = table(old), table(new), np.empty((w.TOTALS, 3))
    static, moved = (
        static[w.by_target_and_time(static, 3, float(END))],
        np.isin(range(4), list(gone)),
    )
    spans_s = np.repeat([[0.0], [END]], 3, axis=1)
    w.tally(static, moved, fresh, w.by_target_and_time(fresh, 3, float(END)), spans_s, totals)
    rows, seen = [row for row in old if row[1] not in gone] + new, np.zeros((3, END), dtype=int)
    for target, _, start, length in rows:
        seen[target, start : start + length] += 1
    for target in range(3):
        gaps = np.diff(runs(seen[target] == 0))
        passes = sum(row[0] == target for row in rows)
        expected = [passes, seen[target].sum(), len(gaps), gaps.sum(), gaps.max(initial=0), 0]
        assert totals[:, target].tolist() == expected


@given(st.lists(spans, max_size=12), st.integers(0, 10))
def test_dispatch_gives_each_window_its_longest_free_stretch(rows, least_s):
    windows, free = table(rows), np.ones(END, dtype=bool)
    w.dispatch(windows, np.arange(len(rows)), np.full(3, float(least_s)))
    for _, start, end, _, *observed in windows.astype(int).tolist():
        first, last = max((start + runs(free[start:end])).tolist(), key=np.ptp, default=(0, 0))
        first, last = (first, last) if last - first >= least_s else (0, 0)
        assert observed == [first, last]
        free[first:last] = False


@pytest.fixture
def twins(tmp_path):
    """Two targets in one place, so that one satellite can serve only one, and one out of reach."""
    orbit, targets = tmp_path / "orbit.csv", tmp_path / "targets.csv"
    orbit.write_text(
        "name,epoch,altitude_km,e,inclination,raan,argp,mean_anomaly\nA,2026-01-01,800,0,0,0,0,0\n"
    )
    targets.write_text(
        "name,lat,lon,priority,duration_s,weight\nlow,0,5,4,10,1\nhigh,0,5,2,500,3\nfar,80,0,4,10,1\n"
    )
    return {"constellation": orbit, "targets": targets, "days": 1, "miss_penalty": 7}


def test_the_score_is_equation_6(twins):
    result = vlcga.coverage(**twins)
    low, high, far = result.to_frame().itertuples()
    assert (low.observed_s, far.passes, result.unseen_targets) == (0, 0, 1)
    assert high.observed_s == pytest.approx(high.coverage_s) and high.passes in (13, 14)
    assert result.schedule_score == pytest.approx(3 * (4 - 2 + 1) / 2 * high.coverage_s / 500 - 14)
    assert result.coverage_s == pytest.approx(4 * high.coverage_s)
    assert result.longest_revisit_s == 86400
    assert result.average_revisit_s == pytest.approx((4 * low.average_revisit_s + 86400) / 5)


def test_a_strict_duration_frees_the_satellite_for_the_next_target(twins):
    low, high, _ = vlcga.coverage(**twins, strict_duration=True).to_frame().itertuples()
    assert high.observed_s == 0 and low.observed_s == pytest.approx(low.coverage_s)


def test_a_geostationary_satellite_leaves_no_gap(twins):
    twins["constellation"].write_text(twins["constellation"].read_text().replace("800", "35786"))
    twins["targets"].write_text("lat,lon\n10,-100\n")
    result = vlcga.coverage(**twins)
    assert (result.coverage_s, result.average_revisit_s, result.longest_revisit_s) == (86400, 0, 0)


def test_priorities_follow_their_rows_through_filters_and_units(twins):
    expected = vlcga.coverage(**twins).schedule_score
    twins["targets"].write_text(
        "Name;Lat;Lon;Priority;Minimum duration (min);Weight;Acres\nsmall;0;5;1;1;9;1\n"
        "low;0;5;4;1;1;50\nhigh;0;5;2;8,3333333333;3;50\nfar;80;0;;;1;50\n"
    )
    assert vlcga.coverage(**twins, min_acres=10).schedule_score == pytest.approx(expected)


def test_a_priority_in_words_stops_only_the_schedule(twins):
    twins["targets"].write_text("lat,lon,priority\n0,5,high\n")
    assert vlcga.rephase(**twins, generations=0, population=4).baseline[0] > 0
    with pytest.raises(InputError, match="line 2: priority 'high'"):
        vlcga.rephase(**twins, generations=0, population=4, metric="schedule")
