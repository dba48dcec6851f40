"""The manual's notebook runs in a real kernel, and the libraries that it uses are all optional."""

import json
import re
import tempfile

import pytest

from support import ROOT, SAMPLES, python

NOTEBOOK = ROOT / "docs" / "examples" / "notebook.ipynb"

WITHOUT_LIBRARIES = """
import importlib.metadata, sys

optional, version = ["tsplib95", "networkx", "tabulate", "pandas", "IPython"], importlib.metadata.version
sys.modules.update(dict.fromkeys(optional))
importlib.metadata.version = lambda name: version("absent-" + name if name in optional else name)

import modeco

modeco.solve(modeco.load(*sys.argv[1:]), algorithm="modeco1", generations=1, out="run", progress=True)
modeco.read_result("run").to_frame()
"""


def test_the_notebook_is_stored_without_outputs():
    cells = [cell for cell in json.loads(NOTEBOOK.read_text())["cells"] if cell["cell_type"] == "code"]
    assert {(len(cell["outputs"]), cell["execution_count"]) for cell in cells} == {(0, None)}


@pytest.mark.slow
def test_the_notebook_runs_and_shows_a_bar_a_summary_a_table_and_plots(monkeypatch, tmp_path):
    import nbformat
    from jupyter_client.manager import AsyncKernelManager
    from nbclient import NotebookClient

    for name in ("JUPYTER_DATA_DIR", "JUPYTER_CONFIG_DIR", "IPYTHONDIR"):  # not the user's kernels or profile
        monkeypatch.setenv(name, str(tmp_path / "jupyter"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    with tempfile.TemporaryDirectory() as sockets:  # whose paths must be short
        kernel = AsyncKernelManager(kernel_name="python3", transport="ipc", ip=f"{sockets}/kernel")
        NotebookClient(notebook, km=kernel, timeout=600).execute(cleanup_kc=True)

    def shown(code, media_type):
        [cell] = [cell for cell in notebook.cells if cell.cell_type == "code" and code in cell.source]
        return [each.data[media_type] for each in cell.outputs if media_type in each.get("data", ())]

    bar, summary = shown("progress=True", "text/html")
    assert re.match(r'<progress value="1.000"></progress> [\d.]+ s, generation 1, \d+ points', bar)
    assert "<td>maximise</td>" in summary
    assert "<th>solution</th>" in shown("to_frame()", "text/html")[0]
    assert len(shown(".plot(", "image/png")) == 1
    assert shown("read_result", "text/plain")[0].startswith("PickedSolution(")


@pytest.mark.slow
def test_only_to_frame_needs_an_optional_library():
    done = python("-c", WITHOUT_LIBRARIES, SAMPLES / "distance.tsp", SAMPLES / "toll.tsp")
    assert done.stderr.splitlines()[-1] == "ImportError: to_frame needs pandas: pip install pandas"
