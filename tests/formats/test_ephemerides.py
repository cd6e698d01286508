"""Tables of states and manoeuvres, against SciPy's integrator; and catalogues that hold a wreck."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import ground_stations
import vlcga
from blastoff import read_orbits, respond
from blastoff.astro.frames import geodetic, teme_to_ecef
from blastoff.astro.time import days_since_j2000
from blastoff.core.errors import BlastoffWarning, InputError

MU, START = 398600.4418, datetime(2025, 3, 1, tzinfo=UTC)
STATE = np.array([6878.0, 0, 0, 0.3, -1.0, 7.6])


def flight(state, start_s, end_s, thrust=lambda y: 0):
    def rates(_, y):
        return np.append(y[3:], -MU * y[:3] / np.linalg.norm(y[:3]) ** 3 + thrust(y))

    found = solve_ivp(
        rates, (start_s, end_s), state, "DOP853", dense_output=True, rtol=1e-12, atol=1e-12
    )
    return lambda times_s: found.sol(times_s).T


COAST = flight(STATE, 0, 18_000)


def stamp(time_s, start=START):
    return f"{start + timedelta(seconds=float(time_s)):%Y-%m-%dT%H:%M:%S}"


def segment(times_s, path=COAST, label=stamp, **meta):
    meta = {
        "OBJECT_NAME": "S",
        "CENTER_NAME": "EARTH",
        "REF_FRAME": "TEME",
        "TIME_SYSTEM": "UTC",
    } | meta
    rows = (f"{label(t)} {' '.join(map(str, path(t)))}" for t in times_s)
    keys = (f"{key} = {value}" for key, value in meta.items())
    return "\n".join(["CCSDS_OEM_VERS = 2.0", "META_START", *keys, "META_STOP", *rows, ""])


@pytest.fixture
def read(tmp_path):
    def orbit(text):
        (tmp_path / "Sat.e").write_text(text)
        return read_orbits(tmp_path / "Sat.e")[0]

    return orbit


def test_states_outside_the_useable_span_only_pad(read):
    after = COAST(3600) + np.array([0, 0, 0, 0.05, 0, 0])
    burnt = flight(flight(after, 3600, 3000)(3000), 3000, 7200)
    orbit = read(
        segment(range(0, 3841, 60), USEABLE_START_TIME=stamp(240), USEABLE_STOP_TIME=stamp(3600))
        + segment(range(3360, 7201, 60), burnt, USEABLE_START_TIME=stamp(3600))
    )
    assert orbit.epoch == START + timedelta(seconds=240)
    assert orbit.states(START, [3370, 3590]) == approx(COAST([3370, 3590]), abs=1e-5)
    assert orbit.states(START, [3610, 3830]) == approx(burnt([3610, 3830]), abs=1e-5)
    with pytest.raises(InputError, match="covers 2025-03-01T00:04:00Z"):
        orbit.states(START, 100)


@pytest.mark.parametrize("method", ["HERMITE", "LAGRANGE"])
@pytest.mark.parametrize(
    ("step_s", "end_s", "within_km"), [(300, 18_000, 0.001), (900, 18_000, 1.5), (120, 120, 0.01)]
)
def test_sparse_states_are_interpolated_with_their_velocities(
    read, method, step_s, end_s, within_km
):
    orbit = read(segment(range(0, end_s + 1, step_s), INTERPOLATION=method))
    error = np.abs(orbit.states(START, times_s := np.arange(0, end_s, 37)) - COAST(times_s))
    assert error[:, :3].max() < within_km and error[:, 3:].max() < within_km / 20


def test_a_hole_is_refused_and_its_edges_are_sound(read):
    orbit = read(segment(np.r_[0:3601:60, 10_800:14_401:60]))
    assert orbit.states(START, [3590, 10_810]) == approx(COAST([3590, 10_810]), abs=1e-4)
    with pytest.raises(InputError, match="but 2025-03-01T02:00:00Z is needed"):
        orbit.states(START, 7200)
    with pytest.raises(InputError, match="too far to interpolate"):
        read(segment(range(0, 9000, 3000)))


def test_mean_axes_frozen_at_j2000_are_eme2000(read):
    frozen = {"REF_FRAME": "MOD", "REF_FRAME_EPOCH": "2000-01-01T12:00:00"}
    expected = read(segment(range(0, 601, 60), REF_FRAME="EME2000")).states(START)
    assert read(segment(range(0, 601, 60), **frozen)).states(START) == approx(expected, abs=1e-6)
    assert read(opm(**frozen)).states(START) == approx(expected, abs=1e-6)


@pytest.mark.parametrize("system", ["UTC", "TAI"])
def test_a_leap_second_is_counted(read, system):
    before = datetime(2016, 12, 31, 23, 50, tzinfo=UTC)

    def label(t):
        if system == "TAI":
            return stamp(t + 36, before)
        return "2016-12-31T23:59:60" if t == 600 else stamp(t - (t > 600), before)

    orbit = read(segment(range(0, 1201, 60), label=label, TIME_SYSTEM=system))
    assert orbit.states(before, [570, 630]) == approx(COAST([570, 631]), abs=1e-5)


def stk(layout, rows, *keys):
    head = [
        "stk.v.11.0",
        "# A remark",
        "BEGIN Ephemeris",
        "ScenarioEpoch 1 Mar 2025 00:00:00.000000",
    ]
    body = (" ".join(map(str, row)) for row in rows)
    return "\n".join([*head, *keys, f"Ephemeris{layout}", *body, "END Ephemeris"])


def test_stk_ephemerides(read):
    times_s = np.arange(0, 1801, 60)
    states, kilometres = COAST(times_s), "DistanceUnit Kilometers"
    fixed = teme_to_ecef(states, days_since_j2000(START, times_s))
    dated = [[stamp(t), *state] for t, state in zip(times_s, states, strict=True)]
    for text in (
        stk("TimePosVel", np.c_[times_s, 1000 * fixed]),
        stk("TimePos", np.c_[times_s, states[:, :3]], "CoordinateSystem TEMEOfDate", kilometres),
        stk("LLATimePos", np.c_[times_s, *geodetic(fixed[:, :3])], kilometres),
        stk("TimePosVel", dated, "CoordinateSystem TEMEOfDate", kilometres, "TimeFormat ISO-YMD"),
        stk("TimePosVel", np.c_[times_s, fixed][np.r_[:11, 10:31]], kilometres),
    ):
        assert read(text).name == "Sat"
        assert read(text).states(START, [590, 1000]) == approx(COAST([590, 1000]), abs=1e-4)
    with pytest.raises(InputError, match="Is DistanceUnit right"):
        read(stk("TimePosVel", np.c_[times_s, fixed]))
    with pytest.raises(InputError, match="cut short"):
        read(text[:-20])


def opm(*burns, **keys):
    fields = {"CCSDS_OPM_VERS": "2.0", "CENTER_NAME": "EARTH", "REF_FRAME": "TEME"}
    fields |= {"TIME_SYSTEM": "UTC", "EPOCH": stamp(0), "USER_DEFINED_GRAVITY": "two-body"}
    fields |= dict(zip(["X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"], STATE, strict=True)) | keys
    lines = [f"{key} = {value}" for key, value in fields.items()]
    for start_s, duration_s, frame, dv in burns:
        lines += [f"MAN_EPOCH_IGNITION = {stamp(start_s)}", f"MAN_DURATION = {duration_s} [s]"]
        lines += [f"MAN_REF_FRAME = {frame}", *(f"MAN_DV_{k + 1} = {x}" for k, x in enumerate(dv))]
    return "\n".join(lines)


def axes(frame, y):
    r, v, h = (x / np.linalg.norm(x) for x in (y[:3], y[3:], np.cross(y[:3], y[3:])))
    return {
        "TEME": np.eye(3),
        "RTN": [r, np.cross(h, r), h],
        "TNW": [v, np.cross(h, v), h],
        "NTW": [np.cross(v, h), v, h],
        "VNC": [v, h, np.cross(v, h)],
        "LVLH": [np.cross(-h, -r), -h, -r],
    }[frame]


@pytest.mark.parametrize("duration_s", [0, 2000])
@pytest.mark.parametrize("frame", ["TEME", "RTN", "RTN_INERTIAL", "TNW", "NTW", "VNC", "LVLH"])
def test_manoeuvres_in_any_direction(read, frame, duration_s):
    dv, (kind, _, held) = np.array([0.02, 0.03, -0.04]), frame.partition("_")
    state = lit = COAST(500)
    if duration_s:
        burn = flight(state, 500, 2500, lambda y: dv @ axes(kind, lit if held else y) / duration_s)
        state = burn(2500)
    else:
        state = state + np.append([0, 0, 0], dv @ axes(kind, state))
    orbit = read(opm((500, duration_s, frame, dv)))
    assert orbit.states(START, 9000) == approx(
        flight(state, 500 + duration_s, 9000)(9000), abs=0.005
    )
    assert orbit.states(START, 400) == approx(COAST(400), abs=1e-6)
    if duration_s:
        assert orbit.states(START, 1234) == approx(burn(1234), abs=0.005)


def test_steered_burns_agree_with_the_along_track_path_under_real_forces(read, monkeypatch):
    # At the usual step, the coasts alone differ by metres.
    monkeypatch.setattr("blastoff.astro.propagation.dynamics._STEP_S", 20.0)
    real = {"USER_DEFINED_GRAVITY": "full", "MASS": 100, "DRAG_AREA": 1, "DRAG_COEFF": 2.2}
    plain, steered = (
        read(opm((300, 100, "TNW", [0.005, 0, side]), (900, 0, "TNW", [0.002, 0, 0]), **real))
        for side in (0, 1e-12)
    )
    assert type(plain) is not type(steered)
    times_s = [-100, 350, 6000]
    assert steered.states(START, times_s) == approx(plain.states(START, times_s), abs=1e-4)


def test_an_inertial_burn_is_turned_as_the_state_is(read):
    dv = np.array([0.1, 0, 0])
    burnt = read(opm((0, 0, "EME2000", dv), REF_FRAME="EME2000"))
    given = read(opm(REF_FRAME="EME2000", X_DOT=STATE[3] + 0.1))
    assert burnt.states(START, 3000) == approx(given.states(START, 3000), abs=1e-6)
    with pytest.warns(BlastoffWarning, match="in the state already"):
        assert read(opm((-60, 0, "RTN", dv))).states(START, 60) == approx(COAST(60), abs=1e-6)
    with pytest.raises(InputError, match="MAN_REF_FRAME is 'SC_BODY'"):
        read(opm((0, 0, "SC_BODY", dv)))


CATALOGUE = """\
OBJECT_NAME,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,\
MEAN_ANOMALY,BSTAR,EPHEMERIS_TYPE
SAT-1,2027-06-10,15.1,0.001,97.5,10,20,30,0.0001,0
SAT-GONE,2027-06-01,16.4,0.001,97.5,130,20,30,0.001,0
SAT-FALLING,2027-06-10,16.4,0.001,97.5,130,20,30,0.002,0
"""


@pytest.mark.filterwarnings("ignore::blastoff.core.errors.BlastoffWarning")
@pytest.mark.parametrize(
    ("command", "options"),
    [
        (ground_stations.access, {"satellite": "SAT-*"}),
        (ground_stations.solve, {}),
        (vlcga.coverage, {}),
        (respond, {}),
        (vlcga.pearl, {"population": 4, "generations": 1, "grid_nodes": 2000, "days": 40}),
    ],
)
def test_decayed_members_are_left_out_with_a_note(tmp_path, capsys, command, options):
    (tmp_path / "a.csv").write_text(CATALOGUE)
    command(orbit=tmp_path / "a.csv", workers=1, **{"days": 2} | options).show()
    assert "(SAT-GONE, SAT-FALLING)" in capsys.readouterr().out
    with pytest.raises(InputError, match="SAT-GONE has decayed"):
        command(orbit=tmp_path / "a.csv", satellite=["SAT-1", "SAT-GONE"], workers=1)


def test_elements_of_another_theory_or_unit_are_refused(read):
    with pytest.raises(InputError, match=r"SAT-1 has ephemeris type 4.*SGP4-XP"):
        read(CATALOGUE.replace("0.0001,0", "0.0001,4"))
    with pytest.raises(InputError, match="SGP4-XP"):
        read(
            "1 90001U 24001A   24130.50000000  .00000000  00000-0  10000-3 4  999\n"
            "2 90001  51.6400 100.0000 0005000  90.0000 270.0000 15.50000000    1\n"
        )
    table = "epoch,altitude_km,e,inclination,raan,argp,mean_anomaly\n2026-01-01,520000,0,97,0,0,0"
    with pytest.raises(InputError, match=r"Is it in metres\? Then head it altitude \(m\)"):
        read(table)
    assert read(table.replace("altitude_km", "altitude (m)")).elements[0] == approx(6898.137)


@pytest.mark.parametrize("burn_s", [600, 630])
def test_a_stated_stk_boundary_whose_time_comes_once_or_not_at_all(read, burn_s):
    after = flight(COAST(burn_s) + np.array([0, 0, 0, 0, 0, 0.1]), burn_s, 1300)

    def path(times_s):
        return np.array([(COAST if t <= burn_s else after)(t) for t in times_s])

    times_s, between_s = np.arange(0, 1201, 60), np.array([510, 570, 650, 690])
    keys = "CoordinateSystem TEMEOfDate", "DistanceUnit Kilometers"
    block = "BEGIN SegmentBoundaryTimes", "0.0", f"  {burn_s:e}", "END SegmentBoundaryTimes"
    orbit = read(stk("TimePosVel", np.c_[times_s, path(times_s)], *keys, *block))
    assert orbit.states(START, between_s)[:, :3] == approx(path(between_s)[:, :3], abs=1e-3)
