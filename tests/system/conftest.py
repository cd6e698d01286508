import os
import shutil

import pytest

from tests.processes import ROOT, program, run


@pytest.fixture
def needs():
    """Skip without these programs, except in CI, where their absence is a failure."""

    def check(*programs, root=False):
        missing = [name for name in programs if not shutil.which(name)]
        missing += ["root"] * (root and os.geteuid() != 0)
        if missing:
            stop = pytest.fail if os.environ.get("BLASTOFF_REQUIRE_SYSTEM") else pytest.skip
            stop(f"needs {', '.join(missing)}")

    return check


@pytest.fixture(scope="session")
def install(tmp_path_factory):
    """Install a requirement, with no extras, into a new environment; give its bin directory."""

    def into_new_environment(requirement):
        folder = tmp_path_factory.mktemp("environment")
        run(program("uv"), "venv", "--python", program("python"), folder, cwd=folder)
        options = "--compile-bytecode", "--python", folder / "bin/python"
        run(program("uv"), "pip", "install", *options, requirement, cwd=folder, timeout=600)
        return folder / "bin"

    return into_new_environment


@pytest.fixture(scope="session")
def wheel_bin(install, tmp_path_factory):
    """The commands of the built wheel, installed outside the checkout."""
    folder = tmp_path_factory.mktemp("dist")
    run(program("uv"), "build", "--out-dir", folder, ROOT)  # the wheel is built from the sdist
    return install(next(folder.glob("*.whl")))
