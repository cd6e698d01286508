import json
import os
import pkgutil
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings
from typer.testing import CliRunner

settings.register_profile("quick", max_examples=30, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")

APPS = {
    "blastoff": "blastoff.cli.main:app",
    "ground-stations": "ground_stations.cli:app",
    "vlcga": "vlcga.cli:app",
}


@pytest.fixture(scope="session")
def public_data():
    """The folder of real public files, which the repository does not hold."""
    folder = os.environ.get("BLASTOFF_TEST_DATA")
    if not folder:
        pytest.skip("set BLASTOFF_TEST_DATA to the folder of public data files")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def cli():
    """Run a command in this process and check its exit code.

    Gives the parsed object if --json was passed and printed, and otherwise typer's result,
    with `.stdout` and `.stderr`.
    """

    def run(program, *words, exit_code=0):
        app = pkgutil.resolve_name(APPS[program])
        done = CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)
        assert done.exit_code == exit_code, done.output
        return json.loads(done.stdout) if "--json" in words and done.stdout else done

    return run
