"""Every notebook runs from top to bottom, so each check in the book is a test."""

import nbformat
import pytest
from book import NOTEBOOKS, cells
from nbclient import NotebookClient


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_notebook_runs(path, monkeypatch, request):
    if any('get("CFICA_TEST_DATA", ".")' in source for _, source in cells(path)):
        request.getfixturevalue("real_data")
    monkeypatch.delenv("MPLBACKEND")
    nb = nbformat.read(path, as_version=4)
    NotebookClient(nb, timeout=600, resources={"metadata": {"path": str(path.parent)}}).execute()
