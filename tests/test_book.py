"""The notebooks hang together as a book, and the package as its export."""

import ast
import re
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import nbformat
import pytest

from tools import ROOT, notebooks
from tools.notebooks import is_stale

# A subpackage may import from those before it.
ORDER = ["core", "steps", "refined", "estimators", "evaluate", "files", "datasets", "present"]


def imports_of(module):
    """The package's own modules that one imports, inside functions and for types too."""
    for node in ast.walk(ast.parse(module.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            for imported in [node.module] if node.module else [alias.name for alias in node.names]:
                name = resolve_name("." * node.level + imported, f"psclust.{module.parent.name}")
                if name.startswith("psclust."):
                    yield name.removeprefix("psclust.")


def test_imports_run_one_way():
    graph = {f"{path.parent.name}.{path.stem}": set(imports_of(path)) for path in ROOT.glob("psclust/*/*.py")}
    assert "core.cohort" in graph["estimators.base"]
    TopologicalSorter(graph).prepare()  # which refuses a circle
    for module, imported in graph.items():
        allowed = ORDER[: ORDER.index(module.partition(".")[0]) + 1]
        assert all(name.partition(".")[0] in allowed for name in imported), module


def test_folders_are_subpackages():
    for path in notebooks():
        for module in re.findall(r"default_exp (\w+)\.", path.read_text("utf-8")):
            assert path.parent.name.partition("_")[2] == module, path


def test_links_lead_somewhere():
    for path in [*notebooks(), ROOT / "README.md"]:
        for target in re.findall(r"\]\(([\w./]+\.ipynb)\)", path.read_text("utf-8")):
            assert (path.parent / target).exists(), (path, target)


@pytest.mark.parametrize(
    "change", [{"source": "1 + 1"}, {"outputs": []}, {"execution_count": None}], ids=lambda c: next(iter(c))
)
def test_stale_outputs_are_noticed(change, tmp_path):
    notebook = nbformat.read(ROOT / "nbs/0_tutorial/01_quick_start.ipynb", as_version=4)
    notebook.cells[0].source += " Prose may change."
    nbformat.write(notebook, tmp_path / "copy.ipynb")
    assert not is_stale(tmp_path / "copy.ipynb")
    next(cell for cell in notebook.cells if cell.get("outputs")).update(change)
    nbformat.write(notebook, tmp_path / "copy.ipynb")
    assert is_stale(tmp_path / "copy.ipynb")


def test_a_plot_still_shows_after_a_report():
    notebook = nbformat.read(ROOT / "nbs/0_tutorial/03_your_own_data.ipynb", as_version=4)
    (cell,) = [cell for cell in notebook.cells if "plot_outcome" in cell.source]
    assert any("image/png" in output.get("data", {}) for output in cell.outputs)
