"""The example notebook, run in a real kernel."""

import base64
import sys

import pytest

from tests.processes import ROOT

pytestmark = pytest.mark.system

NOTEBOOK = ROOT / "examples/wildfire.ipynb"
CLAIMS = """
assert fleet.share.mean >= 0.8 and response.status == "complete"
assert response.longest_gap_h <= 26 < response.coasting.longest_gap_h
assert stations.expected_download > 0
assert {window["site"] for window in passes.windows} == set(stations.stations)
"""
SLOW_WORK = """
import time
from blastoff.runtime.progress import progress
with progress("Waiting", 100) as update:
    for step in range(16):
        time.sleep(0.1)
        update(step)
"""


@pytest.fixture(scope="module")
def executed(tmp_path_factory):
    """The notebook with two cells more, and each text that an output was updated to."""
    import nbformat  # these three come with the dev extra only
    from jupyter_client import AsyncKernelManager
    from nbclient import NotebookClient

    notebook, updates = nbformat.read(NOTEBOOK, 4), []
    assert not any(cell.get("outputs") for cell in notebook.cells), "store it without outputs"
    notebook.cells += map(nbformat.v4.new_code_cell, (CLAIMS, SLOW_WORK))

    class Client(NotebookClient):
        def process_message(self, msg, cell, cell_index):
            if msg["msg_type"] == "update_display_data":
                updates.append(msg["content"]["data"]["text/plain"])
            return super().process_message(msg, cell, cell_index)

    folder = tmp_path_factory.mktemp("kernel")
    manager = AsyncKernelManager(transport="ipc", ip=str(folder / "socket"))
    manager.kernel_spec.argv[0] = sys.executable
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IPYTHONDIR", str(folder))
        Client(notebook, manager, timeout=900).execute(cwd=NOTEBOOK.parent, cleanup_kc=True)
    return notebook, updates


def shown(notebook, last_line):
    (cell,) = (cell for cell in notebook.cells if cell.source.endswith(f"\n{last_line}"))
    return cell.outputs[-1].data


def test_results_and_plots_show_themselves_and_nothing_warns(executed):
    notebook, _ = executed
    for name, words in ("fleet", "satellites"), ("response", "m/s"):
        html = shown(notebook, name)["text/html"]
        assert words in html and "synthetic" in html.lower()
    assert base64.b64decode(shown(notebook, "stations.plot()")["image/png"]).startswith(b"\x89PNG")
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.output_type == "stream"] == []


def test_progress_is_one_line_that_is_replaced_and_then_cleared(executed):
    notebook, updates = executed
    assert any(text.startswith("Waiting [") and text.endswith(" s left") for text in updates)
    assert [output.data for output in notebook.cells[-1].outputs] == [{"text/plain": ""}]
