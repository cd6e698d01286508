"""A time of day in its own column is read rightly, or a note says that it was not."""

import numpy as np
import pytest

from blastoff.formats.catalogues.targets import read_targets


def read(tmp_path, headings, *rows):
    path = tmp_path / "events.csv"
    lines = [f"lat,lon,{headings}", *(f"{40 + k},-120,{row}" for k, row in enumerate(rows))]
    path.write_text("\n".join(lines))
    return read_targets(path)


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("date,time", "44452,0.770833333", "44453,6.94444E-04"),
        ("Date,Time (UTC)", "44452,0.770833333", "44453,0.000694444"),
        ("date,time (Excel)", "2021-09-13,0.770833333", "2021-09-14,0.000694444"),
        ("date,time", "20210913,183000", "20210914,100"),
        ("date,Time UTC", "20210913,183000", "20210914,000100"),
        ("date,time", "2021-09-13,6:30 p.m.", "2021-09-14,12:01 AM"),
        ("date,time", "2021-09-13,18:30:00.00000000", "2021-09-14,00:01:00.00000000"),
        ("date,time", "2021-09-13,2021-09-13T18:30:00Z", "2021-09-14,2021-09-14T00:01:00Z"),
        ("date,time", "2021-09-13,1899-12-30 18:30:00", "2021-09-14,1899-12-30 00:01:00"),
        (
            "date,time",
            "2021-09-13T00:00:00,2021-09-13T18:30",
            "2021-09-14T00:00:00,2021-09-14T00:01",
        ),
        ("Date,UTC Date", "2021-09-13 11:30,2021-09-13 18:30", "2021-09-13 17:01,2021-09-14 00:01"),
    ],
)
def test_each_form_gives_the_same_times(tmp_path, headings, first, second):
    times = read(tmp_path, headings, first, second).times
    assert list(times) == [np.datetime64("2021-09-13T18:30"), np.datetime64("2021-09-14T00:01")]


@pytest.mark.parametrize(
    ("heading", "cell", "time"), [("time", "6 PM", "18:00"), ("time (hhmmss)", "1500", "00:15")]
)
def test_short_forms(tmp_path, heading, cell, time):
    (found,) = read(tmp_path, f"date,{heading}", f"2021-09-13,{cell}").times
    assert found == np.datetime64(f"2021-09-13T{time}")


@pytest.mark.parametrize(
    ("heading", "cell", "note"),
    [
        ("time (s)", "1200", "Times of day were left out"),
        ("time (min)", "12", "Times of day were left out"),
        ("time", "18.30.00", "may matter: time"),
        ("time", "2022-01-01 18:30", "may matter: time"),
    ],
)
def test_a_clock_that_is_not_read_is_named(tmp_path, heading, cell, note):
    targets = read(tmp_path, f"date,{heading}", f"2021-09-13,{cell}")
    assert targets.times[0] == np.datetime64("2021-09-13")
    assert note in " ".join(targets.notes)


def test_a_date_at_midnight_is_a_bare_date(tmp_path):
    notes = read(tmp_path, "date,alarm_time", "2021/09/13 00:00:00+00,18:30").notes
    assert "may matter: alarm_time" in " ".join(notes)


def test_shortened_headings_are_named(tmp_path):
    notes = read(tmp_path, "FIRE_NM,IGNIT_DT,mjd", "Creek,2021-09-13,59470").notes
    assert "may matter: FIRE_NM, IGNIT_DT, mjd" in " ".join(notes)
