"""`test`: run nbdev_test on every notebook. `run [PATHS]`: execute notebooks and store their outputs."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from tools import BIN, ROOT, notebooks


def test() -> None:
    done = subprocess.run(
        [BIN / "nbdev_test", "--do_print", "--n_workers", "2"], cwd=ROOT, text=True, stdout=subprocess.PIPE
    )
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
        # A stored warning would carry the paths of this machine.
        if cell.cell_type == "code":
            for output in [o for o in cell.outputs if o.get("name") == "stderr"]:
                print(f"{path.name}: not stored: {output.text}", file=sys.stderr)
                cell.outputs.remove(output)
    nbformat.write(notebook, path)
    print("ran", path.name)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(IPYTHONDIR=scratch, PSCLUST_PROGRESS="0")
        if sys.argv[1] == "test":
            test()
        else:
            for path in sys.argv[2:] or [p for p in notebooks() if "benchmark" not in p.name]:
                run(Path(path).resolve())
