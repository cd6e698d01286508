import sys
from types import SimpleNamespace

import pytest

from blastoff.runtime.progress import progress


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now_s=0.0, monotonic=lambda: clock.now_s)
    monkeypatch.setattr("blastoff.runtime.progress.time", clock)
    return clock


def work(clock, steps, *arguments):
    with progress("Job", 100, *arguments) as update:
        for clock.now_s, done in steps:
            update(done)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "about 10 min left"),
        (("capped",), "up to 10 min left"),
        (("capped", 200), "up to 80 s left"),
        (("uneven",), "2 min so far"),
    ],
)
def test_time_left_ignores_a_slow_start_and_resumed_work(clock, capsys, arguments, words):
    work(clock, [(100, 38), (120, 40)], *arguments)  # 10 s a step, with 60 to go
    first, second = capsys.readouterr().err.splitlines()
    assert first.endswith("38/100, 2 min so far")
    assert second == f"Job [########            ] 40/100, {words}"


def test_short_work_shows_nothing(clock, capsys):
    work(clock, [(0.1, 1), (0.2, 100)])
    assert not capsys.readouterr().err


def test_a_terminal_has_one_line_which_is_cleared(clock, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    work(clock, [(1, 1), (3, 50)])
    shown = capsys.readouterr().err
    assert "about 2 s left" in shown and "\n" not in shown and shown.endswith("\r\x1b[K")
