import os
import shutil

import pytest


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
