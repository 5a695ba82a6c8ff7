"""Executes the example notebook in a real Jupyter kernel."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).resolve().parents[2] / "docs/how-to/nucleation.ipynb"

# The methods have their own statistical tests. These checks show that the notebook's text is true:
# the scan brackets the critical droplet, and three independent methods agree with each other.
CHECKS = """
assert simulation.shares[1] > 0.5
assert committors["mean"].iloc[0] < 0.1 and committors["mean"].iloc[-1] > 0.9
assert 2 / 3 < half_size / top["critical_size"] < 3 / 2
assert 1 / 2 < point["rate"] / top["becker_doring_rate"] < 2
assert 1e6 < point["mean"] < 1e9
"""


def test_the_notebook_goes_from_a_droplet_to_a_rate(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(CHECKS))
    NotebookClient(notebook, timeout=600).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = [kind for output in outputs for kind in output.get("data", {})]
    assert (kinds.count("image/gif"), kinds.count("image/png")) == (1, 2)
    log = "".join(output.get("text", "") for output in outputs)
    assert "warning" not in log.lower()
    has_widget = "application/vnd.jupyter.widget-view+json" in kinds
    assert has_widget or "rate.h5: 100%" in log
