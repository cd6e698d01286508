"""The compiled second stage, against independent reference values and against HiGHS."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from blastoff.manoeuvre.bands import Timetable
from blastoff.manoeuvre.campaign import Campaign
from blastoff.manoeuvre.recourse import Recourse
from blastoff.manoeuvre.rules import Rules
from blastoff.manoeuvre.timing import InclinationWindow, cot, descent, spare_min
from blastoff.stochastic.lp import parametric
from blastoff.stochastic.lp.ranging import INPUT, no_ranges

# Hoskins, Table 4.1: mean period in minutes at latitude 19.311, for 1 to 8 revolutions between.
TABLE_4_1 = {
    70: [476.046, 276.490, 194.822, 150.398, 122.472, 103.292, 89.307, 78.656],
    72.5: [481.103, 279.576, 197.039, 152.128, 123.889, 104.493, 90.348, 79.576],
    75: [486.078, 282.594, 199.203, 153.813, 125.270, 105.662, 91.362, 80.471],
    77.5: [490.997, 285.560, 201.324, 155.464, 126.621, 106.806, 92.353, 81.345],
    80: [495.885, 288.49, 203.413, 157.088, 127.949, 107.929, 93.326, 82.204],
    82.5: [500.764, 291.393, 205.481, 158.693, 129.260, 109.037, 94.286, 83.051],
    85: [505.655, 294.287, 207.535, 160.285, 130.560, 110.136, 95.237, 83.889],
    87.5: [510.581, 297.182, 209.585, 161.872, 131.855, 111.229, 96.183, 84.722],
    90: [515.564, 300.092, 211.640, 163.460, 133.149, 112.321, 97.127, 85.555],
}


@pytest.mark.parametrize(
    ("count", "period", "arrival", "days", "cost"),
    [
        (30, 96.0, 2960, 2, 1.292142),
        (37, 96.5, 3600, 2, 0.381060),
        (37, 96.5, 3550, 30, 1.597406),
        (44, 94.0, 4285, 1, 1.559814),
    ],
)
@pytest.mark.parametrize("unused", [0, 9])
def test_one_ascending_program(count, period, arrival, days, cost, unused):
    recourse = Recourse(Rules(days=days), count + unused)
    plans = recourse.plans(recourse.points(count, period, arrival, None))
    assert plans.cost_min == approx([cost], rel=1e-5)
    assert plans.dv_m_s == approx(53 * cost, rel=0.02)


def test_descending_programs_in_either_hemisphere():
    recourse = Recourse(Rules(days=2), 37, between=7)
    way = descent(7, np.array([19.311, 44.6, 68.175, -44.6]), 87.85)
    costs = recourse.plans(recourse.points(37, 96.5, 3600, way)).cost_min
    assert costs == approx([2.612100, 4.931095, 4.892137, 4.931095], rel=1e-5)


def test_five_days_of_both_passes_force_a_miss_at_mid_latitude():
    recourse = Recourse(Rules(days=5), 37, between=7)
    assert recourse.plans(recourse.points(37, 96.5, 3600, descent(7, 44.4, 87.85))).miss_min > 0.01


@pytest.mark.parametrize("inclination", TABLE_4_1)
def test_table_4_1(inclination):
    way = descent(np.arange(1, 9), 19.311, inclination)
    assert way.turn_min / (way.between + way.fraction) == approx(TABLE_4_1[inclination], rel=1e-5)


@given(st.floats(-68, 68), st.floats(75, 105))
def test_the_linear_row_is_tangent_to_the_exact_one(lat, about):
    rules, window = Campaign(), InclinationWindow(7, (0, 180), about)
    for moved in (about - 1e-3, about + 1e-3):
        linear = spare_min(rules, Timetable.of(rules, lat, window).at(cot(moved))[0])
        assert linear == approx(spare_min(rules, descent(7, lat, moved)), abs=1e-5)


def random_points(recourse, rules, rng, size, both):
    count = rng.integers(28, recourse.most_count + 1, size)
    period = rng.uniform(rules.shortest_period_min, rules.longest_period_min, size)
    arrival = (count + rng.uniform(-0.5, 1.5, size)) * 95.74
    way = descent(7, rng.uniform(0, 69, size), rng.uniform(87.5, 88.3, size)) if both else None
    return recourse.points(count, period, arrival, way, *rng.uniform(0, [[90], [20]], (2, size)))


@pytest.mark.parametrize("both", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {"days": 2},
        {"days": 6, "burn_limit_min": 0.1},
        {"days": 1, "shortest_period_min": 95.0, "longest_period_min": 96.5},
        {"days": 3, "burn_limit_min": 3.0},
        {"days": 0, "half_angle": 30},
        {"days": 3, "half_angle": 30, "shortest_period_min": 95.0},
        {"days": 12, "half_angle": 30},
    ],
)
def test_the_fast_path_equals_highs(both, options):
    rules, rng = Campaign(**options), np.random.default_rng(1)
    recourse = Recourse(rules, 36, 7 if both else None, may_wait=options["days"] == 3)
    points = random_points(recourse, rules, rng, 80, both)
    fast, slow = recourse.program.solve(points), recourse.program.solve_with_highs(points)
    assert fast.fallbacks <= 4
    assert fast.values == approx(slow.values, abs=1e-6)
    assert fast.slopes == approx(slow.slopes, abs=1e-6, rel=1e-6)


def test_highs_answers_where_the_kernel_gives_up(monkeypatch):
    rules = Rules(days=2)
    recourse = Recourse(rules, 36, 7)
    points = random_points(recourse, rules, np.random.default_rng(2), 12, both=True)
    expected, real = recourse.plans(points), parametric.solve_points

    def giving_up(*arguments):
        values, _, starts, _, amounts = optima = real(*arguments)
        values[5], amounts[starts[5] : starts[6]] = np.nan, 0.0
        return optima

    monkeypatch.setattr(parametric, "solve_points", giving_up)
    assert recourse.program.solve(points, decisions=True).fallbacks == 1
    assert np.array(recourse.plans(points)[:3]) == approx(np.array(expected[:3]), abs=1e-5)


@pytest.mark.parametrize("both", [False, True])
@pytest.mark.parametrize(
    "options", [{}, {"half_angle": 30}, {"shortest_period_min": 94.6, "longest_period_min": 97}]
)
def test_ranging_gives_what_a_solve_does(both, options):
    """From a neighbour and from memory, over steps that cross many changes of basis."""
    rules, rng = Campaign(days=3, **options), np.random.default_rng(3)
    recourse = Recourse(rules, 33, 7 if both else None)
    way = descent(7, np.repeat([25.0, 44.0, 60.0], 400), 87.9) if both else None
    arrival, band_min = np.tile(np.linspace(3020, 3200, 400), 3), np.repeat([0.5, 3, 12], 400)
    known = no_ranges(1200, len(recourse.inputs))
    for step in (0, 1e-3, 1e-2, 1e-1, 1):
        period, moved = 95.7 + step * rng.normal() / 5, step * rng.normal(size=3)
        turned = way and way._replace(turn_min=way.turn_min + moved[0] / 5)
        points = recourse.points(32, period, arrival + moved[1], turned, 0, band_min + moved[2] / 9)
        anchors = known.by_input[:, 1, INPUT].copy()
        ranged = recourse.program.solve(points, known=known, keep=True)
        assert ranged.values == approx(recourse.plans(points).cost_min, abs=1e-6)
        if step == 1e-3:
            assert np.mean(anchors == known.by_input[:, 1, INPUT]) > 0.1  # memory did answer


def test_a_band_of_no_width_is_the_exact_model():
    exact, banded = Campaign(days=3), Campaign(days=3, half_angle=30)
    scale, costs = banded.day_min / exact.day_min, []
    for rules, k in ((exact, 1), (banded.of(banded, burn_limit_min=0.25 * scale), scale)):
        recourse = Recourse(rules, 37, between=7)
        way = descent(7, np.array([20.0, 30.0, 60.0]), 87.85, rules.day_min)
        costs.append(recourse.plans(recourse.points(37, 96.5 * k, 3600 * k, way)).cost_min / k)
    assert costs[1] == approx(costs[0], rel=1e-7)


def test_lateness_does_not_add_up_from_day_to_day():
    """Coasting is 1.5 min later each day: within a band of 5 on every leg, but not for 10 days."""
    rules = Campaign(days=10, half_angle=30)
    recourse, period = Recourse(rules, 30), (rules.day_min + 1.5) / 15
    plans = recourse.plans(recourse.points(30, period, 30.5 * period, None, band_min=[5, 15.01]))
    assert plans.cost_min[0] > 0.01 and plans.cost_min[1] == 0
    periods = period + 2 * np.cumsum(plans.changes_min[[0]].toarray()[0])
    at_b = np.cumsum(np.r_[periods[0] + periods[1], 3 * periods[1:-1] + periods[2:]] / 4)
    assert np.abs(at_b[30::15] - 30.5 * period - rules.day_min * np.arange(11)).max() == approx(5)
    assert plans.return_m_s[0] == approx(plans.dv_m_s[0], rel=1e-3)  # one transfer, undone
