"""A route's gain, counted again from its voyages."""

from pytest import approx

import vlcga


def test_gain_is_the_share_of_calibration_added_to_the_direct_routes(gulf_stream):
    found = vlcga.pearl(gulf_stream, population=8, generations=2).to_dict()
    direct_s = found["baseline"][1]
    assert len(found["front"]) > 1
    for plan in found["front"]:
        added_s = sum(voyage["calibration_s"] for voyage in plan["voyages"]) - direct_s
        assert plan["gain"] * direct_s == approx(added_s, abs=0.2)
