"""docs/tutorial.md, run from the installed wheel on the real fire history."""

import json
import os
import re
import shutil

import pytest

from tests.processes import ROOT, run

pytestmark = pytest.mark.system
KEEP = """
import json
results = dict(design=design, stations=stations, joint=joint, response=response, front=front)
with open("python.json", "w") as stream:
    json.dump({name: result.to_dict() for name, result in results.items()}, stream)
"""


def blocks(language):
    page = (ROOT / "docs/tutorial.md").read_text()
    return "\n".join(re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL))


def test_the_chain_runs_and_python_agrees_with_the_commands(wheel_bin, public_data, tmp_path):
    shutil.copy(public_data / "fires/fpa_fod_1992_2015_large.csv.gz", tmp_path / "fires.csv.gz")
    path = os.environ | {"PATH": f"{wheel_bin}{os.pathsep}{os.environ['PATH']}"}
    run("bash", "-e", "-c", blocks("sh"), cwd=tmp_path, env=path, timeout=900)
    run(wheel_bin / "python", "-c", blocks("python") + KEEP, cwd=tmp_path, timeout=900)

    results = json.loads((tmp_path / "python.json").read_text())
    for name, ours in results.items():
        saved = json.loads((tmp_path / name / "result.json").read_text())
        for key in ours.keys() - {"inputs"}:
            assert saved[key] == ours[key], (name, key)
    assert results["stations"]["scenario_count"] == results["joint"]["scenario_count"] > 100
    assert results["joint"]["expected_dv_m_s"] > 0
    for satellite in results["response"]["satellites"]:
        assert sum(view["off_nadir_deg"] < 30 for view in satellite["flyovers"]) >= 15
    tanks_m_s = sum(row["worst_dv_m_s"] for row in results["design"]["satellites"])
    assert 0 < results["response"]["total_dv_m_s"] < tanks_m_s
    best_km = min(plan["objectives"][1] for plan in results["front"]["front"])
    assert best_km < results["front"]["baseline"][1]
