"""What keeps a run's work when it is stopped."""

import re

from blastoff.runtime.checkpoint import Checkpoint


def test_slurm_warns_the_shell_that_holds_the_trap(cli):
    """Without B:, sbatch signals the job's steps only. It may signal up to 60 s early."""
    script = cli("blastoff", "slurm", "--time", 10, "--", "saa", "--out", "run").stdout
    warning = re.search(r"^#SBATCH --signal=B:(\w+)@(\d+)$", script, re.MULTILINE)
    assert warning and 0 < int(warning[2]) < 600 - 60
    assert re.search(rf"^trap .* {warning[1]}$", script, re.MULTILINE)


def test_with_no_path_only_a_stop_leaves_a_checkpoint(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    checkpoint = Checkpoint(None, {"seed": 1}, resume=False)
    checkpoint.save({"done": 1})
    assert not list(tmp_path.iterdir())
    checkpoint.save({"done": 2}, stopping=True)
    assert Checkpoint(None, {"seed": 1}, resume=True).load() == {"done": 2}
