from random import Random

import numpy as np
import pytest
import shapely
from hypothesis import example, given
from hypothesis import strategies as st
from pytest import approx
from scipy.interpolate import RegularGridInterpolator

from benchmarks.pearl_stepping import Sky, stepped_path
from blastoff.formats.gis.areas import read_area
from blastoff.formats.ocean.currents import Currents
from vlcga.problems.pearl import routes, waters
from vlcga.problems.pearl.homing import best_entry
from vlcga.problems.pearl.problem import Pearl, Waypoint
from vlcga.problems.pearl.sea import METRES_PER_DEG, free_share
from vlcga.problems.pearl.voyage import _follow_orders, padded_s

# The jet sweeps the slow platform past a point beyond which the way home is three days longer.
SWEPT_AWAY = 126
# It turns beside the hole, where the nodes round it overstate its time home.
BESIDE_A_SHORE = 20942


def random_plan(problem, seed):
    rng = Random(seed)
    return tuple(sorted(problem.random_gene(rng) for _ in range(rng.randrange(12))))


@given(st.integers())
@example(SWEPT_AWAY)
def test_any_plan_stays_in_the_area_and_arrives_in_time(crossing, seed):
    area = read_area(crossing.study.area)
    for track, *_ in crossing.voyages(random_plan(crossing, seed)):
        assert area.contains(shapely.LineString(track[:, 1:]))
        assert track[[0, -1], 1:].tolist() == [[-67, 41], [-61, 37.5]]
        assert (np.diff(track[:, 0]) >= 0).all()
        assert track[-1, 0] <= crossing.duration_s


@given(st.integers())
@example(SWEPT_AWAY)
@example(BESIDE_A_SHORE)
def test_a_platform_turns_home_only_when_one_more_watch_would_make_it_late(crossing, seed):
    plan, sea, watch_s = random_plan(crossing, seed), crossing.waters.sea, crossing.watch_s
    for platform, voyage in enumerate(crossing.voyages(plan)):
        craft = sea, crossing.homes[platform], crossing.speeds[platform]
        orders = crossing.orders(platform, [gene for gene in plan if gene.platform == platform])
        onward = np.empty((round(voyage.turn_s / watch_s) + 2, 3))
        last = _follow_orders(*craft, orders, watch_s, np.inf, onward)
        if last == len(onward) - 1:  # or else it is about to be swept onto the area's edge
            time_s, x, y = onward[last]
            assert time_s + padded_s(best_entry(*craft, x, y)[0], watch_s) > crossing.duration_s


@pytest.fixture(scope="module")
def faster_than_the_jet(gulf_stream):
    return Pearl(gulf_stream.of(gulf_stream, speed_m_s=2, max_satellites=1))


@given(st.integers())
@example(SWEPT_AWAY)
def test_a_platform_that_outruns_every_current_uses_all_its_time(faster_than_the_jet, seed):
    """It can undo any step, so its time home has no jumps."""
    problem = faster_than_the_jet
    (voyage,) = problem.voyages(random_plan(problem, seed))
    assert 0.98 * problem.duration_s < voyage.track[-1, 0] <= problem.duration_s


@given(st.integers())
def test_reduction_changes_no_score(crossing, seed):
    plan = random_plan(crossing, seed)
    reduced = crossing.reduce(plan)
    assert crossing.evaluate(reduced) == crossing.evaluate(plan)
    assert crossing.reduce(reduced) == reduced


def test_reduction_drops_a_waypoint_after_the_turn(crossing):
    early, late = Waypoint(0.0, 0, 40.0, -66.0), Waypoint(11.9 * 86400, 0, 37.0, -67.0)
    assert crossing.reduce((early, late)) == (early,)


@given(st.lists(st.floats(0, 1), min_size=4, max_size=4))
def test_shores_are_met_where_shapely_meets_them(crossing, shares):
    sea = crossing.waters.sea
    x0, y0, x1, y1 = np.add((-68.5, 35.5) * 2, np.multiply(shares, (9.1, 7.1) * 2)).tolist()
    line = shapely.LineString([(x0, y0), (x1, y1)])
    met = shapely.get_coordinates(line & shapely.multilinestrings(sea.shores.reshape(-1, 2, 2)))
    expected = min((np.hypot(x - x0, y - y0) / line.length for x, y in met), default=np.inf)
    with np.errstate(all="ignore"):
        assert free_share(*sea[2:], x0, y0, x1, y1) == approx(expected)


def test_exported_fixes_need_no_more_than_the_platforms_speed(crossing):
    flow, currents = crossing.waters.sea[:2]
    x, y = flow.nodes()
    current_at = RegularGridInterpolator((np.unique(y), np.unique(x)), currents)
    for seed in range(4):
        for platform, voyage in enumerate(crossing.voyages(random_plan(crossing, seed))):
            rows = routes.fixes(crossing, platform, voyage)
            steps, middles = np.diff(rows, axis=0), (rows[1:] + rows[:-1]) / 2
            ground = METRES_PER_DEG * steps[:, 1:] / steps[:, :1]
            ground[:, 0] *= np.cos(np.radians(middles[:, 2]))
            through_water = np.linalg.norm(ground - current_at(middles[:, [2, 1]]), axis=1)
            assert through_water.max() == approx(crossing.speeds[platform], rel=0.01)


def test_fitness_is_within_one_percent_of_five_second_stepping(crossing):
    sky = Sky(crossing)
    for plan in (random_plan(crossing, seed) for seed in range(12)):
        assert crossing.evaluate(plan) == approx(sky.fitness(crossing, plan), rel=0.01)
        assert stepped_path(crossing, 1, plan)[2] <= crossing.duration_s


@pytest.mark.parametrize(
    "options",
    [
        {"min_elevation": 45, "min_sun_elevation": 10, "max_satellites": 20},
        {
            "origin": (75, 178),
            "destination": (74, -175),
            "start": "2022-06-20",
            "min_sun_elevation": 0,
        },
    ],
    ids=["high passes", "midnight Sun on the date line"],
)
def test_the_table_matches_exact_windows(gulf_stream, options):
    problem = Pearl(gulf_stream.of(gulf_stream, area=None, speed_m_s=2, days=5, **options))
    (voyage,) = problem.voyages(random_plan(problem, 0))
    found = routes.windows(problem, [routes.fixes(problem, 0, voyage)])
    assert voyage.calibration_s == approx(np.sum(found.end_s - found.start_s), rel=0.01)


@pytest.mark.parametrize(("east", "north"), [(0, 0), (0.5, 0), (-0.5, 0), (0, 0.6), (1.5, 0.3)])
def test_quickest_time_in_an_even_current_is_zermelos(gulf_stream, monkeypatch, east, north):
    axis = np.linspace(-10, 10, 81)
    even = Currents(axis, axis, np.tile(np.array([east, north], float), (81, 81, 1)), "")
    monkeypatch.setattr(waters, "synthetic_currents", lambda bounds: even)
    ends = {"origin": (0, 0), "destination": (0, 2), "area": None}
    problem = Pearl(gulf_stream.of(gulf_stream, speed_m_s=1, max_satellites=1, days=7, **ends))
    exact_s = 2 * METRES_PER_DEG / (east + np.sqrt(1 - north**2))
    assert exact_s <= problem.quickest_s[0] < 1.015 * exact_s
