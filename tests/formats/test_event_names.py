import pytest

import blastoff
from blastoff.formats.catalogues.target_filters import TargetFilters
from blastoff.formats.catalogues.targets import read_targets

STORMS = """AL132024, LESLIE, 2,
20241002, 0600,  , TD, 10.6N,  29.1W,  30
20241002, 1200,  , TD, 10.5N,  30.0W,  30
AL142024, MILTON, 2,
20241005, 1200,  , TD, 22.0N,  95.5W,  30
20241005, 1800,  , TS, 22.5N,  95.5W,  35
"""
FIRES = "name,lat,lon\nCamp Creek,40,-120\nCAMP,39.8,-121.4\nCampbell,41,-119\nBig Creek,38,-119\n"


def names(tmp_path, text, *wanted):
    (path := tmp_path / "events.txt").write_text(text)
    return read_targets(path, TargetFilters(event=wanted)).names


@pytest.mark.parametrize("wanted", ["Milton", "al142024", " MILTON AL142024"])
def test_a_storm_is_picked_by_its_name_or_number(tmp_path, wanted):
    assert names(tmp_path, STORMS, wanted) == ("MILTON AL142024",)


def test_a_whole_name_beats_a_word_and_part_of_a_word_is_no_match(tmp_path):
    assert names(tmp_path, FIRES, "camp") == ("CAMP",)
    assert names(tmp_path, FIRES, "creek", "camp") == ("Camp Creek", "CAMP", "Big Creek")
    with pytest.raises(blastoff.InputError, match=r"not named Campbel.*'campbell'"):
        names(tmp_path, FIRES, "Campbel")
    with pytest.raises(blastoff.InputError, match="--event needs a name column"):
        names(tmp_path, "lat,lon\n1,2\n", "Camp")


def test_a_storm_that_is_over_is_refused_with_its_dates(tmp_path):
    (path := tmp_path / "storms.txt").write_text(STORMS)
    with pytest.raises(blastoff.InputError, match="AL142024, begins at 2024-10-05T12:00:00Z"):
        blastoff.respond(targets=path, half_angle=30, gravity="j2")


@pytest.mark.parametrize("wanted", ["AL142024", "Milton", "invest"])
def test_a_storm_in_a_table_is_picked_by_its_id_or_its_later_name(tmp_path, wanted):
    text = """sid,name,time,lat,lon,wind_kt
AL132024,LESLIE,2024-10-05,10,-30,50
AL142024,INVEST,2024-10-05,20,-90,30
AL142024,MILTON,2024-10-06,21,-89,90
"""
    assert names(tmp_path, text, wanted) == ("MILTON",)


def test_ids_hyphens_and_accents(tmp_path):
    assert len(names(tmp_path, FIRES + "El Pen\u0303o\u0301n,-33,-70\n", "Peñón")) == 1
    assert names(tmp_path, "id,lat,lon\nx1,1,2\nx2,3,4\n", "X2") == ("x2",)
    assert names(tmp_path, FIRES + "Tamarack-Dixie,40,-121\n", "Dixie") == ("Tamarack-Dixie",)


def test_a_name_that_picks_nothing_is_reported_although_another_does(tmp_path):
    (path := tmp_path / "storms.txt").write_text(STORMS)
    notes = read_targets(path, TargetFilters(event=("Milton", "Lesley"))).notes
    assert "No event there is named Lesley. Did you mean 'leslie'?" in notes
    assert notes[0].count("name = ") == 1
