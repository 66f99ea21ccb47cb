"""Write psclust/ and README.md from the notebooks, or with --check, fail where they are stale."""

import base64
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat

from tools import BIN, ROOT

PICTURE = "nbs/hidden_subtype.png"
TEMPLATES = "psclust/report/templates"


def modules(root: Path) -> set[Path]:
    """The generated modules and templates under `root`."""
    paths = [*root.glob("psclust/**/*.py"), *root.glob(f"{TEMPLATES}/*")]
    return {path.relative_to(root) for path in paths} - {Path("psclust/__init__.py")}


def exported() -> dict[Path, bytes]:
    """Export into an empty folder, so that a deleted notebook leaves no module behind."""
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        shutil.copytree(ROOT / "nbs", scratch / "nbs")
        shutil.copy(ROOT / "settings.ini", scratch)
        subprocess.run([BIN / "nbdev_export"], cwd=scratch, check=True)
        shutil.copytree(ROOT / "nbs/07_report/templates", scratch / TEMPLATES)
        return {path: (scratch / path).read_bytes() for path in modules(scratch)}


def readme() -> dict[Path, bytes]:
    """The index notebook as Markdown, and its one picture. nbdev's own converter needs Quarto."""
    parts, files = [], {}
    for cell in nbformat.read(ROOT / "nbs/index.ipynb", as_version=4).cells:
        if cell.cell_type == "markdown":
            parts.append(cell.source)
        elif not cell.source.startswith(("#| hide", "#| echo: false")):
            parts.append(f"```python\n{cell.source}\n```")
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}):
                files[Path(PICTURE)] = base64.b64decode(output.data["image/png"])
                parts.append(f"![The markers of a subtype, and its survival in two cohorts]({PICTURE})")
            elif "text/markdown" in output.get("data", {}):
                parts.append(output.data["text/markdown"])
            elif output.output_type == "stream":
                parts.append(f"```\n{output.text}```")
    parts.append("<!-- Made from nbs/index.ipynb by `make export`. -->\n")
    text = re.sub(r"\]\((\w+/\w+\.ipynb)\)", r"](nbs/\1)", "\n\n".join(parts))
    return files | {Path("README.md"): text.encode()}


def main() -> None:
    wanted = exported() | readme()
    orphans = modules(ROOT) - set(wanted)
    stale = {p for p in wanted if not (ROOT / p).exists() or (ROOT / p).read_bytes() != wanted[p]}
    if "--check" in sys.argv:
        if stale | orphans:
            sys.exit(f"Stale: {', '.join(sorted(map(str, stale | orphans)))}. Run `make export`.")
        return
    for path in orphans:
        (ROOT / path).unlink()
    for path in stale:
        (ROOT / path).parent.mkdir(parents=True, exist_ok=True)
        (ROOT / path).write_bytes(wanted[path])


if __name__ == "__main__":
    main()
