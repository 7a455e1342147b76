"""Every notebook runs, and its own assertions hold. `make test-notebooks` runs this."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted(Path(__file__).parents[2].glob("notebooks/*.ipynb"))
LARGEST = 300_000
MACHINE_PATH = re.compile(r"site-packages|/(home|root|tmp|usr|var|work|Users)/|[A-Z]:\\")
assert NOTEBOOKS

every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


def pictures(notebook):
    return sum("image/png" in output.get("data", ()) for output in outputs(notebook))


@every_notebook
def test_it_runs_without_a_warning_and_draws_its_pictures(path, tmp_path):
    notebook = nbformat.read(path, 4)
    stored = pictures(notebook)
    NotebookClient(notebook, timeout=900).execute(cwd=tmp_path)
    assert [output.text for output in outputs(notebook) if output.get("name") == "stderr"] == []
    assert pictures(notebook) == stored > 0


@every_notebook
def test_it_is_stored_run_small_and_with_no_machine_path(path):
    notebook = nbformat.read(path, 4)
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    assert path.stat().st_size < LARGEST
    for output in outputs(notebook):
        output.get("data", {}).pop("image/png", None)
    assert MACHINE_PATH.search(nbformat.writes(notebook)) is None
