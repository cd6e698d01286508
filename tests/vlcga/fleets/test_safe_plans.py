"""Floors, lifetimes, limits on burns, and the price of drag and of the way back."""

import dataclasses
import warnings
from dataclasses import replace
from datetime import datetime
from random import Random

import numpy as np
import pytest
from pytest import approx

import vlcga
from blastoff import BlastoffWarning, InputError
from blastoff.astro.decay import Decay
from blastoff.astro.elements import to_mean_elements
from tests import simulator
from vlcga.core.outcome import Solution
from vlcga.fleets import real_forces
from vlcga.fleets.promises import Promise, missed_views, shortfalls
from vlcga.fleets.safety import lifetime_years
from vlcga.fleets.seeding import response_plans
from vlcga.problems.reconfigure.problem import Move, Reconfigure
from vlcga.problems.rephase.problem import Rephase

pytestmark = pytest.mark.filterwarnings("ignore::blastoff.BlastoffWarning")
COMMANDS = ["recon", "rephase", "reconfigure"]
DRAG = {"area_m2": 1, "dry_mass_kg": 100}
FLEET = """name,epoch,altitude_km,e,inclination,raan,argp,mean_anomaly
high,2026-06-01,500,0.004,97.4,10,40,0
middle,2026-06-01,400,0.001,97,100,0,200
low,2026-06-01,320,0,96.7,200,0,90
"""


@pytest.fixture
def solve(tmp_path):
    (tmp_path / "fleet.csv").write_text(FLEET)

    def solve(command, **options):
        own = {"sites": 30, "transfer_days": 0.5} if command == "recon" else {"half_angle": 45}
        usual = {"days": 1.5, "population": 20, "generations": 8, "responses": 0, "workers": 1}
        return getattr(vlcga, command)(
            constellation=tmp_path / "fleet.csv", **own | usual | options
        )

    return solve


def flown(printed, number):
    """Each satellite of a plan, as the independent simulator takes it."""
    satellites = [satellite | {"burns": []} for satellite in printed["satellites"]]
    for flight in (printed["flights"][k] for k in printed["front"][number]["flights"]):
        satellites[flight["satellite"]]["burns"] = [
            {"time_s": time_s, "dv_m_s": dv_m_s, "duration_s": 0}
            for time_s, dv_m_s in zip(flight["time_s"], flight["dv_m_s"], strict=True)
        ]
    return satellites


@pytest.mark.parametrize("command", COMMANDS)
def test_no_gene_goes_under_350_km_or_under_a_satellite_that_is_lower(solve, command):
    result, rng = solve(command, generations=0), Random(0)
    problem, lowest_km = result.problem, {0: [], 1: [], 2: []}
    for _ in range(300):
        plan = problem.reduce((problem.perturb(problem.propose((), rng), rng),))
        for flight in result._flights(plan):
            a, e = flight.arcs[:, 1], np.hypot(*flight.arcs[:, 4:6].T)
            lowest_km[flight.satellite].append((a * (1 - e)).min() - simulator.RADIUS)
    assert 350 <= min(lowest_km[0] + lowest_km[1]) < 355 and min(lowest_km[2]) > 319.4


def test_the_lowest_altitude_is_that_of_an_independent_flight(solve):
    printed = solve("recon", satellite="high", days=5, min_elevation=0).to_dict()
    (satellite,), plan = flown(printed, -1), printed["front"][-1]
    times_s = satellite["burns"][-1]["time_s"] + np.arange(0, 6000, 100)
    radii_km = np.linalg.norm(simulator.j2_states(satellite, times_s)[:, :3], axis=1)
    assert plan["lowest_altitude_km"] == plan["moved_lowest_altitude_km"] < 400
    # J2 lifts a polar orbit by 3 to 7 km over its mean elements.
    assert radii_km.min() - simulator.RADIUS == approx(plan["lowest_altitude_km"] + 5, abs=2.5)


@pytest.mark.parametrize(
    ("perigee_km", "apogee_km"), [(250, 250), (350, 350), (350, 420), (330, 600), (700, 900)]
)
def test_the_quick_lifetime_is_the_integrated_one(perigee_km, apogee_km):
    decay = Decay(0.022, 97.0, 150.0)
    expected = decay.lifetime_years(apogee_km, perigee_km)
    assert lifetime_years(decay, perigee_km, apogee_km) == approx(expected, rel=0.15)


def test_a_plan_that_cuts_a_life_short_comes_with_a_warning_and_a_cure():
    options = {"sites": 20, "days": 2, "population": 20, "generations": 8, "responses": 0}
    with pytest.warns(BlastoffWarning, match="at 25. km.*--min-altitude-km 450"):
        result = vlcga.recon(**options, min_altitude_km=250)
    static, chosen = (result.to_frame().iloc[k] for k in (0, result.chosen))
    assert static.shortest_lifetime_years > 1 > 20 * chosen.shortest_lifetime_years
    assert chosen.lives_cut_short > 0 and "under a year" in result.to_dict()["notes"][0]
    with warnings.catch_warnings():
        warnings.simplefilter("error", BlastoffWarning)
        for cure in ({"min_altitude_km": 450}, {"min_altitude_km": 250, "return_to_slot": True}):
            cured = vlcga.recon(**options, **cure).to_frame()
            assert len(cured) > 1 and cured.shortest_lifetime_years.min() > 1


@pytest.mark.parametrize(
    ("floor_km", "safe_gain", "knee"), [(None, 0.06, 1), (None, 0.04, 2), (350, 0.06, 2)]
)
def test_by_default_the_knee_spares_lives_if_half_the_gain_allows(floor_km, safe_gain, knee):
    result = vlcga.recon(
        sites=1, population=2, generations=0, responses=0, min_altitude_km=floor_km
    )
    up, down = ((result.problem.gene(0.0, 0, km, 0.0),) for km in (600.0, 360.0))
    made_up = [(0, 0, ()), (90, safe_gain, up), (100, 0.09, down), (400, 0.1, down)]
    front = [Solution((dv, result.baseline[1] * (1 - gain)), genes) for dv, gain, genes in made_up]
    assert replace(result, outcome=replace(result.outcome, front=tuple(front))).knee == knee


@pytest.mark.parametrize("command", COMMANDS)
def test_every_plan_keeps_the_lead_time_the_largest_burn_and_the_budget(solve, command):
    limits = {"lead_time_min": 90, "thrust_n": 2, "dv_budget_m_s": 40, "return_to_slot": True}
    result = solve(command, **DRAG, **limits)
    burns, front = result.to_frame("all_burns"), result.to_frame()
    assert burns.time_s.min() >= 90 * 60 + 300 and 4 < burns.dv_m_s.abs().max() <= 12
    spent = burns.dv_m_s.abs().groupby([burns.plan, burns.satellite]).sum()
    assert spent.max() <= 40
    total = spent.groupby("plan").sum().reindex(front.plan, fill_value=0) + front.make_up_m_s
    assert total.tolist() == approx(front.dv_m_s.tolist())


@pytest.mark.parametrize("command", COMMANDS)
def test_a_satellite_that_returns_meets_its_unmoved_twin(solve, command):
    options = {"return_to_slot": True, "lead_time_min": 45, "days": 1, "generations": 2}
    printed = solve(command, satellite="high", **options).to_dict()
    dearest = int(np.argmax([plan["return_m_s"] for plan in printed["front"]]))
    (satellite,) = flown(printed, dearest)
    end_s = satellite["burns"][-1]["time_s"] + 100
    moved, twin = (
        simulator.j2_states(s, [end_s])[0] for s in (satellite, satellite | {"burns": []})
    )
    assert printed["front"][dearest]["return_m_s"] > 5 and end_s > 2 * 86400

    def latitude_and_energy(state):
        pole = np.cross(state[:3], state[3:])
        node = np.cross([0, 0, 1], pole)
        angle = np.arctan2(
            np.cross(node, state[:3]) @ pole / np.linalg.norm(pole), node @ state[:3]
        )
        return angle, 1 / (2 / np.linalg.norm(state[:3]) - state[3:] @ state[3:] / simulator.MU)

    (angle, axis_km), (twin_angle, twin_km) = map(latitude_and_energy, (moved, twin))
    assert angle == approx(twin_angle, abs=0.002) and axis_km == approx(twin_km, abs=0.3)


def test_the_make_up_that_is_paid_for_cancels_the_added_drag():
    options = {"walker": "2/1/0", "altitude_km": 400, "inclination": 97, "days": 0.5, "workers": 1}
    study = vlcga.ReconfigureStudy(**options, **DRAG, min_altitude_km=250)
    priced, dive = Reconfigure(study), Move(0, -100.0, 0.0, -100.0)
    free = Reconfigure(study.of(study, area_m2=None))
    transfer = priced.transfer(dive)
    assert transfer.dv_m_s - free.transfer(dive).dv_m_s == approx(transfer.upkeep.make_up_m_s)
    assert priced.transfer(Move(0, 100.0, 0.0, 100.0)).upkeep.make_up_m_s == 0
    held, sinks, stays = (
        real_forces.propagate_fleet(problem.limits, arcs)[0]
        for problem, arcs in ((priced, {0: transfer.arcs}), (free, {0: transfer.arcs}), (free, {}))
    )

    def lost_km(flight, arcs):
        """Of the semi-major axis, as a mean over the last orbit."""
        states = flight.orbit.states(priced.fleet.start, 43_200 - np.arange(0, 5460, 60))
        return arcs[-1, 1] - to_mean_elements(states)[:, 0].mean()

    usual_km = lost_km(stays, transfer.arcs[:1])
    added_km = lost_km(sinks, transfer.arcs) - usual_km
    assert added_km > 0.5 and lost_km(held, transfer.arcs) == approx(usual_km, abs=0.25 * added_km)


def test_verify_reports_the_drift_of_an_independent_flight(solve):
    options = {"satellite": "middle", "days": 0.5, "generations": 0, "verify": True, "plan": 0}
    printed = solve("reconfigure", **options).to_dict()
    (satellite,), real = flown(printed, 0), printed["real_forces"]
    epoch = datetime.fromisoformat(printed["epoch_utc"])
    times_s = np.arange(600, 43_201, 600)
    with_drag = simulator.brahe_earth_fixed(satellite, epoch, times_s, 0.022)
    apart_km = []
    planned = simulator.j2_states(satellite, times_s)
    for time_s, state, fixed in zip(times_s, planned, with_drag, strict=True):
        greenwich = complex(*simulator.site_km(0, 0, epoch, time_s)[:2]) / simulator.RADIUS
        level_km = abs(complex(*state[:2]) - greenwich * complex(*fixed[:2]))
        apart_km.append(np.hypot(level_km, state[2] - fixed[2]))
    assert satellite["burns"] and real["drift_km"] == approx(max(apart_km), rel=0.05)
    assert real["metrics"]["coverage_s"] == approx(printed["flown"]["coverage_s"], rel=0.02)
    assert not any("does not hold" in note for note in printed["notes"])


def test_verify_warns_when_drift_loses_the_views(solve):
    options = {"satellite": "middle", "days": 1, "generations": 0, "verify": True, "plan": 0}
    with pytest.warns(BlastoffWarning, match="does not hold.* km: .* views do not come") as caught:
        printed = solve("reconfigure", **options, area_m2=300, dry_mass_kg=100).to_dict()
    metrics = printed["real_forces"]["metrics"]
    assert 0.2 < metrics["missed_views"] / metrics["promised_views"] < 1
    assert str(caught[-1].message) in printed["notes"]


def test_missed_views_are_those_that_overlap_none_of_their_pair():
    rng = np.random.default_rng(0)

    def windows(count):
        target, satellite = rng.integers(3, size=(2, count))
        start_s = rng.integers(40, size=count)
        return np.column_stack([target, start_s, start_s + rng.integers(1, 9, count), satellite])

    for counts in rng.integers(30, size=(60, 2)):
        promised, flown = map(windows, counts)
        kept = sum(
            any((t, k) == (u, j) and max(a, c) < min(b, d) for u, c, d, j in flown.tolist())
            for t, a, b, k in promised.tolist()
        )
        assert missed_views(promised, flown) == len(promised) - kept


@pytest.mark.parametrize(
    ("sign", "static", "flown", "broken"),
    [
        (1, 200, 109, False),
        (1, 200, 111, True),
        (1, 200, 50, False),
        (-1, 50, 96, False),
        (-1, 50, 94, True),
        (1, 100, 100.9, False),
        (1, 100, 101.1, True),
    ],
)
def test_a_promise_is_broken_by_losing_a_tenth_of_the_gain(sign, static, flown, broken):
    promises = [Promise("dv_m_s", 1, 0, 30), Promise("metric", sign, static, 100)]
    assert len(shortfalls(promises, {"metric": flown})) == broken


@pytest.mark.parametrize("command", COMMANDS)
def test_a_large_burn_is_named_unless_the_user_has_set_a_limit(solve, command):
    options = {"generations": 2, "plan": 6 if command == "recon" else 1}
    free, limited = (solve(command, **options, max_burn_m_s=most) for most in (None, 500))
    burns = free.burns()
    largest = burns.loc[burns.dv_m_s.abs().idxmax()]
    (note,) = (note for note in free.to_dict()["notes"] if "--max-burn-m-s" in note)
    assert f"asks {largest.satellite} for {abs(largest.dv_m_s):.0f} m/s" in note
    assert f"{abs(largest.dv_m_s) / 6:.1f} N on 100 kg" in note
    gentle = replace(
        free, study=free.study.of(free.study, plan=int(free.to_frame().dv_m_s.idxmin()))
    )
    for quiet in (limited, gentle):
        assert not any("in one burn" in note for note in quiet.to_dict()["notes"])


def test_scoring_a_fleet_without_fuel_says_nothing_of_a_search(solve):
    result = solve("recon", dv_budget_m_s=0)
    assert [plan.objectives for plan in result.front] == [result.baseline]
    assert not any("search" in n or "No manoeuvre" in n for n in result.to_dict()["notes"])


def test_verify_reports_a_satellite_that_comes_down(solve):
    options = {
        "satellite": "low",
        "days": 0.5,
        "generations": 0,
        "area_m2": 300,
        "dry_mass_kg": 100,
    }
    with pytest.warns(BlastoffWarning, match="drag brings low down"):
        real = solve("rephase", **options, dv_budget_m_s=1, verify=True).to_dict()["real_forces"]
    assert real["drift_km"] is None and real["metrics"] is None


@pytest.mark.parametrize(
    ("kind", "study"), [(Rephase, vlcga.RephaseStudy), (Reconfigure, vlcga.ReconfigureStudy)]
)
def test_responses_shorten_the_longest_gap_for_little_fuel(kind, study, tmp_path):
    (tmp_path / "fleet.csv").write_text(FLEET)
    (tmp_path / "fire.csv").write_text("lat,lon\n39.8,-121.4\n")
    files = {"constellation": tmp_path / "fleet.csv", "targets": tmp_path / "fire.csv"}
    problem = kind(study(**files, days=5, half_angle=30, daylight=True, lead_time_min=60))
    plans, static_s = response_plans(problem), problem.coverage(()).longest_revisit_s
    best = min(plans, key=lambda plan: problem.coverage(plan).longest_revisit_s)
    assert problem.coverage(best).longest_revisit_s < 0.8 * static_s
    assert sum(problem.transfer(gene).dv_m_s for gene in best) < 100
    command = getattr(vlcga, kind.__name__.lower())
    result = command(problem.study, generations=0)
    assert result.to_dict()["seeded_plans"] == len(plans)
    assert {plan.genes for plan in result.front} & set(plans)


def test_no_burn_is_advised_for_a_trifle_and_a_longer_gap_is_owned_up_to(solve):
    result = solve("rephase")
    coverage_s = result.baseline[0]
    nothing = next(plan for plan in result.front if not plan.genes)
    burn = next(plan for plan in result.front if plan.genes)

    def advised(gain):
        better = burn._replace(objectives=(coverage_s * (1 + gain), *burn.objectives[1:]))
        outcome = dataclasses.replace(result.outcome, front=[better, nothing])
        return dataclasses.replace(result, outcome=outcome)

    assert advised(0.001)._verdict().startswith("Make no burn")
    worth_it = advised(0.05)
    assert worth_it.knee == 0 and "but the longest" not in worth_it._effect(1)
    worth_it._summaries[0]["longest_revisit_s"] = 2 * worth_it._summaries[1]["longest_revisit_s"]
    assert "but the longest revisit rises" in worth_it._verdict()


def test_a_drag_coefficient_acts_or_says_that_it_does_not(solve, tmp_path):
    (tmp_path / "iss.tle").write_text(
        "1 25544U 98067A   08264.51782528 -.00002182  00000-0  11606-4 0  2926\n"
        "2 25544  51.6416 247.4627 0006703 130.5360 325.0288 15.72125391563537\n"
    )
    small = {"days": 0.5, "population": 4, "generations": 0, "drag_coefficient": 4}
    from_tle = small | {"constellation": tmp_path / "iss.tle", "responses": 0, "workers": 1}
    with pytest.warns(BlastoffWarning, match="--drag-coefficient has no effect"):
        vlcga.rephase(**from_tle)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "--drag-coefficient")
        vlcga.rephase(**from_tle, **DRAG)
        solve("rephase", **small)


def test_a_fleet_too_large_to_seed_says_so_only_when_asked():
    large = {"walker": "42/6/1", "days": 0.05}
    with pytest.warns(BlastoffWarning, match="--responses has no effect with more than 40"):
        response_plans(Reconfigure(vlcga.ReconfigureStudy(**large, responses=5)))
    with warnings.catch_warnings(action="error", category=BlastoffWarning):
        assert not response_plans(Reconfigure(vlcga.ReconfigureStudy(**large)))


def test_an_exported_plan_is_not_flown_under_real_forces_and_says_so(solve, tmp_path):
    small = {"days": 0.2, "sites": 3, "population": 4, "generations": 0}
    result = solve("recon", **small)
    with pytest.raises(InputError, match="the front of the result has plans 0 to"):
        result.export(tmp_path / "plan.oem", plan=99)
    path = result.export(tmp_path / "plan.oem")
    again = vlcga.recon(constellation=path, dv_budget_m_s=0, verify=True, workers=1, **small)
    assert any("adds no real forces" in note for note in again.to_dict()["notes"])
