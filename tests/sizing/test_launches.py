"""Share that the answer has to spare goes on fewer launches."""

import contextlib

import numpy as np
import pytest

import blastoff
from blastoff.runtime.checkpoint import Checkpoint
from blastoff.sizing.orbits import plane_count
from blastoff.sizing.scene import Scene
from blastoff.sizing.search.counts import Search

RAANS_DEG = np.array([354.88, 354.88, 354.88, 85.04, 85.04, 85.04])
PHASES_DEG = [344.94, 101.53, 210.99, 73.16, 184.32, 297.22]


def fleet(spread_deg):
    """Six satellites that beat every Walker pattern, in two groups of near planes."""
    raans_deg = RAANS_DEG + spread_deg * np.array([-1, 0, 1, -1, 0, 1])
    return np.column_stack([[550.0] * 6, *np.radians([[91.22] * 6, raans_deg, PHASES_DEG])])


@pytest.mark.parametrize(("share", "met"), [(0.9, True), (0.99, False)])
def test_near_planes_become_one_only_if_the_share_is_still_met(share, met):
    study = blastoff.SizeStudy(share=share, effort=0.02, evaluation_size=8192, workers=1)
    with Search(Scene.of(study), Checkpoint(None, {}, False), lambda: False) as search:
        search.consider(fleet(0.1), ())
        assert plane_count(search.answer().fleet) == 6
        search.save_launches()
        assert search.meets(search.answer()) == met
        assert (plane_count(search.answer().fleet) == 2) == met


def test_progress_counts_one_satellite_in_the_singular(monkeypatch):
    notes = []
    update = contextlib.nullcontext(lambda done, note: notes.append(note))
    monkeypatch.setattr("blastoff.sizing.search.counts.progress", lambda *_: update)
    study = blastoff.SizeStudy(effort=0.02, evaluation_size=8192, workers=1)
    with Search(Scene.of(study), Checkpoint(None, {}, False), lambda: False) as search:
        search.consider(fleet(0)[:1], ())
        search.consider(fleet(0)[:2], ())
    assert notes == ["1 satellite", "2 satellites"]
