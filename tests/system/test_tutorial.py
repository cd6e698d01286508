"""docs/tutorial.md, run from the installed wheel."""

import json
import os
import re
import shutil

import pytest

from tests.processes import ROOT, run

pytestmark = pytest.mark.system
STEPS = "fleet", "plan", "stations", "front"
KEEP = f"""
import json
with open("python.json", "w") as stream:
    json.dump({{name: globals()[name].to_dict() for name in {STEPS}}}, stream)
"""


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.S)


def run_commands(script, wheel_bin, folder):
    path = os.environ | {"PATH": f"{wheel_bin}{os.pathsep}{os.environ['PATH']}"}
    run("bash", "-e", "-c", script, cwd=folder, env=path, timeout=900)
    return {name: json.loads((folder / name / "result.json").read_text()) for name in STEPS}


def wording(text):
    """Searches may end a little apart on other versions of NumPy."""
    return re.sub(r"[\d.,]+", "#", text).split()


def test_the_commands_print_what_is_shown_and_python_agrees(wheel_bin, tmp_path):
    saved = run_commands("\n".join(blocks("sh")), wheel_bin, tmp_path)
    for name, shown in zip(STEPS, blocks("text"), strict=True):
        assert wording(saved[name]["answer"]) == wording(shown)
    fleet, plan, stations, front = saved.values()
    assert fleet["satellite_count"] == 3 and fleet["share"]["ci_low"] > 0.9
    assert plan["longest_gap_h"] < 26 < plan["coasting"]["longest_gap_h"]
    assert 0 < plan["total_dv_m_s"] < 5 and len(stations["stations"]) == 1
    assert front["front"][front["chosen"]]["objectives"][0] < front["baseline"][0]

    run(wheel_bin / "python", "-c", blocks("python")[0] + KEEP, cwd=tmp_path, timeout=900)
    for name, ours in json.loads((tmp_path / "python.json").read_text()).items():
        for key in ours.keys() - {"inputs", "notes"}:
            assert saved[name][key] == ours[key], (name, key)


def test_the_commands_run_on_the_real_fire_history(wheel_bin, public_data, tmp_path):
    shutil.copy(public_data / "fires/fpa_fod_1992_2015_large.csv.gz", tmp_path / "fpa.csv.gz")
    script = "\n".join(blocks("sh")).replace("--targets fires.csv", "--targets fpa.csv.gz")
    saved = run_commands(
        script.replace("size $WEST", "size --effort 0.2 $WEST"), wheel_bin, tmp_path
    )
    assert saved["fleet"]["target_count"] == saved["stations"]["scenario_count"] == 10_928
    assert [result["status"] for result in saved.values()] == ["complete"] * 2 + [
        "optimal",
        "complete",
    ]
