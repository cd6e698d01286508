import json

import pytest
import shapely

from vlcga.problems.pearl.problem import Pearl
from vlcga.problems.pearl.study import PearlStudy


@pytest.fixture(scope="session")
def gulf_stream(tmp_path_factory):
    """Two platforms cross the synthetic jet, which outruns one, in a notched area with a hole."""
    area = shapely.box(-68, 36, -60, 42) - shapely.box(-64.5, 38.5, -63.5, 39.5)
    path = tmp_path_factory.mktemp("pearl") / "area.geojson"
    path.write_text(json.dumps((area - shapely.box(-66, 41, -65, 43)).__geo_interface__))
    return PearlStudy(
        area=path,
        avoid_land=False,
        origin=(41, -67),
        destination=(37.5, -61),
        speed_m_s=(1.5, 0.8),
        days=12,
        start="2022-04-01",
        max_satellites=8,
        grid_nodes=3000,
        workers=1,
    )


@pytest.fixture(scope="session")
def crossing(gulf_stream):
    return Pearl(gulf_stream)
