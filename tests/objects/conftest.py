import pandas as pd
import pytest

from tests.processes import ROOT

TLES = """\
ISS (ZARYA)
1 25544U 98067A   19343.69339541  .00001764  00000-0  38792-4 0  9991
2 25544  51.6439 211.2001 0007417  17.6667  85.6398 15.50103472202482
CBERS 2
1 28057U 03049A   19343.78615833  .00000060  00000-0  35940-4 0  183
2 28057  98.4283 247.6961 0000884  88.1964 271.9322 14.35478080140550
"""


@pytest.fixture
def tle_file(tmp_path):
    (tmp_path / "two.tle").write_text(TLES)
    return tmp_path / "two.tle"


@pytest.fixture
def fires():
    return pd.read_csv(ROOT / "data/synthetic_fires.csv").head(40)
