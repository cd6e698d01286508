"""What every command shares: studies, output files and text that stays text."""

import csv
import errno
import io
import json
import os
import sys
import warnings

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import blastoff
from blastoff import DesignStudy, InputError, RespondStudy
from blastoff.cli.main import app
from blastoff.formats.tables.csv_out import to_csv, unguard
from blastoff.report.html import to_html
from blastoff.report.page import Page, Plot, Table
from tests.processes import run

TINY = "satellites = 2\ndays = 1\ngrid-step = 180\n"


def test_a_warning_is_not_repeated_on_the_same_screen(monkeypatch, tmp_path):
    (tmp_path / "tiny.toml").write_text(TINY + "mission-years = 1\n")
    with (tmp_path / "screen").open("w") as screen, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", screen)
        patch.setattr(sys, "stderr", screen)
        warnings.simplefilter("always", blastoff.BlastoffWarning)
        app(["solve", str(tmp_path / "tiny.toml"), "--workers", "1"], standalone_mode=False)
    shown = (tmp_path / "screen").read_text()
    assert shown.count("drag is a guess") == 1 and "Note: " in shown


def test_help_imports_no_solver():
    code = """
import pkgutil, sys
for app in "blastoff.cli.main:app", "ground_stations.cli:app", "vlcga.cli:app":
    pkgutil.resolve_name(app)(["--help"], standalone_mode=False)
heavy = {"numpy", "numba", "pyomo", "highspy", "mpisppy", "scipy", "pandas", "matplotlib"}
print("loaded:", *heavy & sys.modules.keys())
"""
    assert run(sys.executable, "-c", code).stdout.splitlines()[-1] == "loaded:"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_flag_overrides_a_study_however_it_was_saved(cli, tmp_path, encoding):
    (tmp_path / "s.toml").write_text(TINY + "seed = 4\n", encoding=encoding, newline="\r\n")
    printed = cli("blastoff", "solve", tmp_path / "s.toml", "--satellites", 3, "--json")
    assert (printed["inputs"]["satellites"], printed["inputs"]["days"], printed["seed"]) == (
        3,
        1,
        4,
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("satelites = 2", "s.toml: unknown key 'satelites'. Did you mean 'satellites'?"),
        ("days = true", "days = true: should not be"),
        ("days = 1.5", "days = 1.5: should be a valid integer"),
        ("days = [1]", "days = [1]: should be a valid integer"),
        ("days = ", "line 1"),
        ("grid-step = 5\ngrid_step = 6", "twice"),
        ("format-version = 2", "Upgrade"),
        ("out = 3", "should be a path"),
    ],
)
def test_a_bad_study_file_names_the_cause(cli, tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text + "\n")
    assert message in cli("blastoff", "solve", tmp_path / "s.toml", exit_code=2).stderr


def test_paths_in_a_study_are_beside_it_and_times_become_utc(tmp_path):
    (tmp_path / "s.toml").write_text('constellation = "c.json"\nat = 2026-07-01T14:00:00+02:00\n')
    study = RespondStudy.of(tmp_path / "s.toml", satellite=25544)
    assert (study.constellation, study.at.hour) == (tmp_path / "c.json", 12)
    assert study.satellite == ("25544",)
    with pytest.raises(InputError, match="ISO 8601"):
        RespondStudy(at="01/02/2026")
    with pytest.raises(ValueError, match="frozen"):
        DesignStudy().days = 3


def test_results_are_never_overwritten_unasked_nor_by_half(cli, tmp_path, monkeypatch):
    (tmp_path / "s.toml").write_text(TINY + 'out = "run"\n')
    printed = cli("blastoff", "solve", tmp_path / "s.toml", "--json")
    before = {path.name: path.read_bytes() for path in (tmp_path / "run").iterdir()}
    assert json.loads(before["result.json"]) == printed
    assert "--force" in cli("blastoff", "solve", tmp_path / "s.toml", exit_code=2).stderr

    room = iter([True, True])

    def filling(_):
        if not next(room, False):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", filling)
    done = cli("blastoff", "solve", tmp_path / "s.toml", "--days", 2, "--force", exit_code=2)
    assert "No space left" in done.stderr and done.stdout.startswith("Launch 2")
    assert {path.name: path.read_bytes() for path in (tmp_path / "run").iterdir()} == before


def test_a_kill_while_writing_leaves_the_earlier_file_whole(tmp_path):
    (tmp_path / "kept").write_text("earlier")
    code = """
import os, pathlib
from blastoff.core.atomic import write_files
os.fsync = lambda _: os.kill(os.getpid(), 9)
write_files({pathlib.Path("kept"): "later"}, force=True)
"""
    run(sys.executable, "-c", code, cwd=tmp_path, exit_code=-9)
    assert (tmp_path / "kept").read_text() == "earlier"


@given(st.text("=+-@\t\r\n '\",a1", min_size=1))
def test_text_stays_text_in_csv(text):
    (cell, number) = list(
        csv.reader(io.StringIO(to_csv(pd.DataFrame({"a": [text], "b": [-1.5]})), newline=""))
    )[1]
    assert not cell.lstrip().startswith(("=", "+", "-", "@"))
    assert (unguard(cell), number) == (text, "-1.5")


def test_text_stays_text_in_html():
    name = '"><script>$x^{</script>'
    plot = Plot(name, lambda figure: figure.subplots().set_title(name), name, name=name)
    page = Page(name, name, [(name, name)], [Table(name, [name], [[name]]), plot], [name])
    document = {"command": name, "status": name, "inputs": {name: name}, "versions": {name: name}}
    assert "<script" not in to_html(page, document)


def test_results_describe_themselves_briefly():
    result = blastoff.solve(satellites=2, days=2, grid_step=30)
    assert repr(result) == "<DesignResult optimal: period 95.644 min, cost 1.2968 min, 68.6 m/s>"
    assert list(result.to_frame()["plane_offset_deg"]) == [0, 180]
    with pytest.raises(InputError, match="satellites, scenarios, bounds"):
        result.to_frame("nothing")
