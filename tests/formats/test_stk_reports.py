"""Whose windows an STK report lists."""

import pytest

from blastoff.core.errors import InputError
from blastoff.formats.catalogues.access_report import read_access

TIMES = "1 Jun 2027 01:00:00.000    1 Jun 2027 01:05:00.000    300.000"
HEADINGS = "Start Time (UTCG)    Stop Time (UTCG)    Duration (sec)\n-----    -----    -----"


def report(title, *blocks):
    body = (f"{name}\n{'-' * len(name)}\nAccess    {HEADINGS}\n1    {TIMES}\n\n" for name in blocks)
    return f"{title}:  Access Summary Report\n\n" + "".join(body)


def deck(title, *names):
    return f"{title}\n\n\n Name    {HEADINGS}\n" + "".join(f"{name}    {TIMES}\n" for name in names)


def pairs(tmp_path, text):
    (tmp_path / "report.txt").write_text(text)
    found = read_access(tmp_path / "report.txt")
    both = zip(found.satellite, found.site, strict=True)
    return " ".join(f"{found.satellites[k]}/{found.sites[j]}" for k, j in both)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (deck("Place-X", "00124", "00020") + deck("Facility-Y", "5"), "00124/X 00020/X 5/Y"),
        (deck("Satellite-A-Sensor-Eye", "X", "Facility-2"), "A/X A/Facility-2"),
        (
            report("Satellite-A-To-Facility-X", "A-To-X")
            + report("Facility-Y-To-Satellite-A", "Y-To-A")
            + report("Satellite-B-To-Facility-X", "B-To-X"),
            "A/X A/Y B/X",
        ),
        (
            report("Satellite-A-Sensor-Eye-To-Place-X", "Eye-To-X")
            + report("Satellite-B-2-Sensor-Eye-To-Place-X", "Eye-To-X"),
            "A/X B-2/X",
        ),
        (
            report(
                "Facility-X-Sensor-Dish-To-Satellite-A-Sensor-Eye\n, Satellite-B-Sensor-Eye",
                *["Dish-To-Eye"] * 2,
            ),
            "A/X B/X",
        ),
        (report("Target-Target-1-To-Satellite-A", "Target-1-To-A"), "A/Target-1"),
    ],
)
@pytest.mark.parametrize("blank_lines", ["\n\n", "\n"])
def test_objects_are_kept_apart(tmp_path, text, expected, blank_lines):
    assert pairs(tmp_path, text.replace("\n\n", blank_lines)) == expected


def test_a_block_that_could_be_either_satellite_is_refused(tmp_path):
    text = report("Place-X-To-Satellite-A-Sensor-Eye, Satellite-B-Sensor-Eye", "X-To-Eye")
    with pytest.raises(InputError, match="not clear whose"):
        pairs(tmp_path, text)
