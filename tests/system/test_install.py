"""The toolkit as a user gets it: outside the checkout, and with no extras."""

import json

import pytest
from pytest import approx

from tests.processes import ROOT, run

pytestmark = pytest.mark.system
SMALL = "solve", "--satellites", 2, "--days", 2, "--json"


def test_the_wheel_solves_the_base_case_beside_a_users_own_models_file(wheel_bin, tmp_path):
    run(wheel_bin / "blastoff", "examples", "copied", cwd=tmp_path)
    study = "copied/models/solve-case-01.toml"
    printed = json.loads(run(wheel_bin / "blastoff", "solve", study, "--json", cwd=tmp_path).stdout)
    assert printed["expected_cost_min"] == approx(3.037721, rel=1e-5)
    code = "from importlib.util import find_spec as f; print(f('models'), f('data'), f('mpi4py'))"
    assert run(wheel_bin / "python", "-c", code, cwd=tmp_path).stdout == "None None None\n"


def test_without_mpi_what_can_run_runs_and_the_rest_names_the_extra(wheel_bin, tmp_path):
    def solve(method, exit_code=0):
        flags = "--grid-step", 180, "--method", method
        return run(wheel_bin / "blastoff", *SMALL, *flags, cwd=tmp_path, exit_code=exit_code)

    costs = [json.loads(solve(m).stdout)["expected_cost_min"] for m in ("extensive", "ph")]
    assert costs[0] == approx(costs[1], rel=1e-3)
    assert 'pip install ".[mpi]"' in solve("mpisppy-lshaped", exit_code=2).stderr


def test_an_install_from_a_git_url_solves(install, tmp_path):
    commands = install(f"blastoff-toolkit @ git+{ROOT.as_uri()}")
    printed = json.loads(run(commands / "blastoff", *SMALL, "--grid-step", 30, cwd=tmp_path).stdout)
    assert printed["expected_cost_min"] == approx(1.296839, rel=1e-5)
