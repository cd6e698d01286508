"""Transfer times and revisits, counted again from the burns and the targets."""

import pytest
from pytest import approx

import vlcga

QUICK = {"days": 1, "population": 12, "generations": 3, "workers": 1}


@pytest.mark.parametrize(
    ("command", "options", "objective", "combine"),
    [
        ("rephase", {"half_angle": 45}, "total_transfer_s", "sum"),
        ("reconfigure", {"walker": "6/3/1"}, "longest_transfer_s", "max"),
    ],
)
def test_a_transfer_lasts_until_its_last_burn(command, options, objective, combine):
    result = getattr(vlcga, command)(**QUICK, **options)
    ends_s = result.to_frame("all_burns").groupby(["plan", "satellite"]).time_s.max()
    assert ends_s.groupby("plan").size().max() > 1
    for plan, expected_s in ends_s.groupby("plan").agg(combine).items():
        objectives = dict(zip(result.objectives, result.front[plan].objectives, strict=True))
        assert objectives[objective] == approx(expected_s)


def test_emergency_and_routine_targets_are_reported_apart():
    result = vlcga.reconfigure(walker="6/3/1", **QUICK)
    targets = result.to_frame("targets")
    emergency, routine = targets[targets.emergency], targets[~targets.emergency]
    metrics = result.to_dict()["front"][result.chosen]["metrics"]
    assert metrics["emergency_coverage_s"] == approx(emergency.planned_coverage_s.sum())
    assert metrics["routine_coverage_s"] == approx(routine.planned_coverage_s.sum())
    assert metrics["emergency_revisit_s"] == approx(emergency.planned_average_revisit_s.mean())
