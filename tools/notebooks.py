"""Test the notebooks, or execute them and store their outputs.

`test` runs nbdev_test on all, and `check` fails where stored outputs are missing or older than their code.
`run [PATHS]` executes the given notebooks, or else all such stale ones. That check cannot see a change in
the library that a notebook calls, so `all` executes every notebook, slow cells too.
"""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from tools import ROOT, notebooks


def fingerprint(notebook: nbformat.NotebookNode) -> str:
    """A hash of each cell's code, and of whether it was run and has its outputs."""
    cells = [
        (cell.source, cell.execution_count is not None, len(cell.outputs))
        for cell in notebook.cells
        if cell.cell_type == "code"
    ]
    return hashlib.sha256(json.dumps(cells).encode()).hexdigest()[:16]


def is_stale(path: Path) -> bool:
    """Whether the notebook's code or outputs have changed since `run` stored them."""
    notebook = nbformat.read(path, as_version=4)
    return notebook.metadata.get("executed") != fingerprint(notebook)


def check() -> None:
    stale = [path.relative_to(ROOT).as_posix() for path in notebooks() if is_stale(path)]
    if stale:
        sys.exit(f"Outputs are missing or older than their code in {', '.join(stale)}. Run `make notebooks`.")


# nbdev_test would render each figure as a PNG, only to discard the image and any error in drawing it. So the
# figures are built but not rendered here. `run` renders them, and fails if one cannot be drawn.
NBDEV_TEST = """
import gc
from IPython.core import pylabtools
from nbdev.test import nbdev_test
pylabtools.print_figure = lambda *_, **__: None
gc.set_threshold(100_000)
nbdev_test(do_print=True, n_workers=2)
"""


def test() -> None:
    os.environ["LOKY_MAX_CPU_COUNT"] = "1"  # two notebooks run at a time, so each gets one core
    done = subprocess.run([sys.executable, "-c", NBDEV_TEST], cwd=ROOT, text=True, stdout=subprocess.PIPE)
    # nbdev_test succeeds when it finds nothing, so count what it ran.
    ran, expected = done.stdout.count("- Completed "), len(notebooks())
    if done.returncode or ran != expected:
        sys.exit(f"{done.stdout}\nnbdev_test failed; it ran {ran} of {expected} notebooks.")
    print(f"nbdev_test: {ran} notebooks passed")


def run(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        timeout=None,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    ).execute()
    notebook.metadata.pop("language_info", None)
    for cell in notebook.cells:
        for output in list(cell.get("outputs", [])):
            if output.output_type == "error":  # as from a figure, which is drawn after its cell has succeeded
                raise CellExecutionError.from_cell_and_msg(cell, output)
            if output.get("name") == "stderr":  # a stored warning would carry the paths of this machine
                print(f"{path.name}: not stored: {output.text}", file=sys.stderr)
                cell.outputs.remove(output)
    notebook.metadata["executed"] = fingerprint(notebook)
    nbformat.write(notebook, path)
    print("ran", path.name, flush=True)


def run_each(paths: Iterable[Path]) -> None:
    """A notebook that fails keeps its stored outputs, and does not stop the others."""
    failed = []
    for path in paths:
        try:
            run(path.resolve())
        except CellExecutionError as error:
            print(f"{path.name} failed: {error}", file=sys.stderr)
            failed.append(path.name)
    if failed:
        sys.exit(f"These notebooks failed: {', '.join(failed)}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(IPYTHONDIR=scratch, PSCLUST_PROGRESS="0")
        if sys.argv[1] == "test":
            test()
        elif sys.argv[1] == "check":
            check()
        elif sys.argv[1] == "all":
            run_each(notebooks())
        else:
            run_each(list(map(Path, sys.argv[2:])) or filter(is_stale, notebooks()))
