"""What only a new process can show: installs, imports, compiling, progress and Ctrl-C."""

import os
import pty
import re
import shutil
import signal
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
ENV = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "PSCLUST_PROGRESS")}


def call(*command, cwd=None, **env):
    done = subprocess.run(command, cwd=cwd, env=ENV | env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


ONE_KERNEL = """
import numpy
from psclust.core.arrays import _column_squares
{}
print(_column_squares(numpy.ones((3, 1)))[0])
"""


@pytest.fixture
def repo(tmp_path):
    """A copy of the files that make the package."""
    repo = tmp_path / "repo"
    shutil.copytree(ROOT / "psclust", repo / "psclust", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("settings.ini", "setup.py", "pyproject.toml", "MANIFEST.in", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, repo)
    return repo


def package_files(folder):
    paths = [path for path in folder.glob("psclust/**/[!.]*.*") if "__pycache__" not in path.parts]
    return {path.relative_to(folder): path.read_bytes() for path in paths}


def install(package, target):
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile", "--target", target, package)
    assert package_files(target) == package_files(ROOT)


def run_installed(target, code, **env):
    """In a bare interpreter that borrows the dependencies, but not the editable checkout."""
    venv.create(target.with_name("bare"), symlinks=True)
    code += f"\nimport psclust; assert psclust.__file__.startswith({str(target)!r})"
    env["PYTHONPATH"] = os.pathsep.join([str(target), *site.getsitepackages()])
    done = call(target.with_name("bare") / "bin/python", "-c", code, cwd=target.parent, **env)
    assert done.stderr.count("compiling") == 1 and len(done.stderr.splitlines()) == 1
    return done.stdout


IS_LIGHT = """
import sys, warnings, psclust
psclust.explore(psclust.make_motivating_example(0).data, evidence=False)
assert "matplotlib" not in sys.modules
warnings.simplefilter("ignore", psclust.SubtypeWarning)
"""
NEEDS_NO_TOOLS = 'assert not {"lifelines", "nbdev", "fastcore"} & set(sys.modules)'


def test_readme_example_from_a_wheel(repo, tmp_path):
    call(sys.executable, "-m", "build", cwd=repo)  # by way of the source archive
    install(next(repo.glob("dist/*.whl")), tmp_path / "installed")
    example, printed = re.search(
        r"```python\n(.*?)```\n\n```\n(.*?)```", (ROOT / "README.md").read_text(), re.S
    ).groups()
    assert run_installed(tmp_path / "installed", IS_LIGHT + example + NEEDS_NO_TOOLS) == printed


def test_a_read_only_install_from_git(repo, tmp_path):
    for command in ("init", "add .", "-c user.name=test -c user.email=test@example.invalid commit -m test"):
        call("git", *command.split(), cwd=repo)
    target = tmp_path / "installed"
    install(f"git+{repo.as_uri()}", target)
    # Files in place of the cache folders make them unwritable, even for root.
    for folder in (tmp_path, *target.glob("psclust/*/")):
        (folder / "__pycache__").touch()
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(tmp_path / "__pycache__"))
    assert run_installed(target, ONE_KERNEL.format("from psclust import explore"), **homes) == "3.0\n"


ENDLESS = """
import signal, threading, numpy, psclust
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits an ignored one
X = numpy.random.default_rng(0).normal(size=(2000, 400))
try:
    psclust.SparseKMeans(n_permutations=10**5, n_jobs=2).fit(X)
except KeyboardInterrupt:
    for thread in set(threading.enumerate()) - {threading.main_thread()}:
        if "tqdm" not in type(thread).__module__:
            thread.join()
    print("stopped")
"""


def test_a_terminal_shows_progress_and_ctrl_c_ends_the_workers():
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS],
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=ENV | {"TQDM_NCOLS": "80", "TQDM_NROWS": "20"},
    ) as fit:
        os.close(theirs)
        try:
            seen = b""
            while b"Choosing s" not in seen:
                seen += os.read(ours, 1000)
            fit.send_signal(signal.SIGINT)
            assert fit.communicate(timeout=300)[0] == b"stopped\n"
        finally:
            fit.kill()
            os.close(ours)


def test_a_log_stays_silent():
    code = "import time; from psclust.core.parallel import parallel_map; parallel_map(time.sleep, [0.4] * 5)"
    assert call(sys.executable, "-c", code).stderr == ""


def test_help_loads_nothing_heavy():
    code = """
import contextlib, sys
from psclust.cli.main import main
for argv in (["--help"], ["--version"], ["run", "--help"]):
    with contextlib.suppress(SystemExit):
        main(argv)
assert "numpy" not in sys.modules
"""
    assert "--normalize" in call(sys.executable, "-c", code).stdout


def test_an_emptied_cache_is_made_again(tmp_path):
    def compiles():
        done = call(sys.executable, "-c", ONE_KERNEL.format(""), NUMBA_CACHE_DIR=str(tmp_path))
        assert done.stdout == "3.0\n"
        return "compiling" in done.stderr

    assert compiles()
    for suffix in ("nbi", "nbc"):
        next(tmp_path.rglob(f"*.{suffix}")).write_bytes(b"")
        assert compiles() and not compiles()


def test_a_full_disk_costs_only_the_cache(tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert (
        call(sys.executable, "-c", ONE_KERNEL.format(full), NUMBA_CACHE_DIR=str(tmp_path)).stdout == "3.0\n"
    )


CTRL_C_IN_A_FINALIZER = """
import signal
from numba.core import event
signal.signal(signal.SIGINT, signal.default_int_handler)
class Presses(event.Listener):
    def on_start(self, _):
        type("Finalized", (), {"__del__": lambda self: signal.raise_signal(signal.SIGINT)})()
    def on_end(self, _):
        pass
event.register("numba:compile", Presses())
"""


def test_ctrl_c_while_compiling_is_not_lost(tmp_path):
    command = [sys.executable, "-c", ONE_KERNEL.format(CTRL_C_IN_A_FINALIZER)]
    done = subprocess.run(
        command, env=ENV | {"NUMBA_CACHE_DIR": str(tmp_path)}, capture_output=True, text=True
    )
    assert done.stdout == "" and done.stderr.endswith("KeyboardInterrupt\n")
