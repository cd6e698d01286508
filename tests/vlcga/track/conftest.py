import pytest

from vlcga.problems.track.problem import Tracking
from vlcga.problems.track.study import TrackStudy


@pytest.fixture(scope="session")
def paper():
    return Tracking(TrackStudy(workers=1))


@pytest.fixture(scope="session")
def tiny():
    """Four passes over three stations, and a budget of five measurements."""
    return Tracking(TrackStudy(hours=2.2, cost=0.2, workers=1))
