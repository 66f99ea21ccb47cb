"""Worker processes give the same results as threads, and end when they should."""

import os
import pty
import signal
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import joblib
import matplotlib
import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

import psclust
from psclust.analysis import testing
from psclust.cli.main import main
from psclust.core.messages import warn
from psclust.core.parallel import meanwhile, parallel_map, parallel_results
from psclust.report.figures import all_figures, pictures

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the signals are those of Linux")


def process_ids(n_jobs=2):
    return set(parallel_map(lambda _: os.getpid(), range(4), n_jobs=n_jobs, where="processes"))


def test_whole_fits_leave_this_process_only_where_that_is_safe_and_wanted():
    assert os.getpid() not in process_ids()
    assert process_ids(n_jobs=1) == {os.getpid()}
    with joblib.parallel_config(backend="threading"):
        assert process_ids() == {os.getpid()}
    with ThreadPoolExecutor(1) as other_thread:
        assert other_thread.submit(process_ids).result() == {os.getpid()}


def outcome_of(code, **options):
    """The exit status and output of a program. Its pipes close only once its workers have ended too."""
    start = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    done = subprocess.run(
        [sys.executable, "-c", start + code], capture_output=True, text=True, timeout=200, **options
    )
    return done.returncode, done.stdout.strip()


AT_A_START = """
import os, sys, _posixsubprocess
from psclust.core.parallel import parallel_map
start, workers = _posixsubprocess.fork_exec, []
def starting(command, *more):
    if "LokyProcess" in str(command):
        workers.append(command)
        if len(workers) == {}:
            {}
    return start(command, *more)
_posixsubprocess.fork_exec = starting
try:
    print(parallel_map(abs, [-1, -2], n_jobs=2, where="processes"))
except KeyboardInterrupt:
    print("stopped")
"""


@pytest.mark.parametrize("worker", [1, 2])
@pytest.mark.parametrize(
    ("mishap", "printed"),
    [("raise BlockingIOError(11, 'No more processes')", "[1, 2]"), ("signal.raise_signal(2)", "stopped")],
)
def test_a_mishap_while_the_workers_start(worker, mishap, printed):
    assert outcome_of(AT_A_START.format(worker, mishap)) == (0, printed)


BESIDE_BLAS = """
import threading, numpy, psclust
def multiply(table=numpy.ones((600, 600))):
    while not done:
        table @ table
done = False
threading.Thread(target=multiply).start()
print(len(psclust.explore(psclust.make_motivating_example(0).data, n_layers=1, n_jobs=2).summary))
done = True
"""


def test_another_thread_may_be_inside_blas():
    assert outcome_of(BESIDE_BLAS, env=os.environ | {"OPENBLAS_NUM_THREADS": "2"}) == (0, "1")


def test_an_exploration_is_the_same_on_any_workers(X, clinical, tmp_path, blank_figures):
    def saved(name, n_jobs):
        result = psclust.explore(X, ["time", "event"], clinical=clinical, n_layers=2, n_jobs=n_jobs)
        result.save(tmp_path / name)
        # A model stores its n_jobs, and so does not count, nor does the list of the files' checksums.
        paths = [path for path in (tmp_path / name).rglob("*.*") if ".psclust" not in path.name]
        return {path.name: path.read_bytes() for path in paths}

    in_turn = saved("in turn", 1)
    assert {"report.html", "summary.csv"} <= set(in_turn)
    assert saved("processes", 3) == in_turn
    with joblib.parallel_config(backend="threading"):
        assert saved("threads", 2) == in_turn
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        assert saved("Dask", 2) == in_turn


def test_figures_are_the_same_on_any_workers_and_in_the_user_s_style(X, clinical):
    result = psclust.explore(X, ["time", "event"], clinical=clinical, n_layers=1, evidence=False)
    with matplotlib.rc_context({"axes.facecolor": "#123456"}):
        in_turn, in_workers = (pictures(all_figures(result._analysis), n_jobs) for n_jobs in (1, 2))
    assert b"#123456" in in_turn["Layer 1"]["outcome"].svg and in_workers == in_turn


def test_a_worker_s_error_and_warnings_reach_the_caller():
    with pytest.raises(ZeroDivisionError):
        parallel_map(lambda x: 1 / x, [2, 1, 0, 3], n_jobs=2, where="processes")
    aside = meanwhile(lambda: warn("Aside.", "Pass {missing}.", missing="low"), n_jobs=2)
    with pytest.warns(psclust.SubtypeWarning) as said, aside as fetch:
        warn("First.")
        fetch()
    assert [str(warning.message) for warning in said] == ["First.", "Aside. Pass missing='low'."]


def test_a_killed_worker_gives_a_remedy():
    with pytest.raises(MemoryError, match="Lower n_jobs"):
        parallel_map(lambda _: os.kill(os.getpid(), signal.SIGKILL), range(4), n_jobs=2, where="processes")


@pytest.mark.parametrize("backend", [None, "threading", "loky"])
def test_tasks_that_are_not_needed_are_dropped(tmp_path, backend):
    def mark(number, folder):  # defined here, so that loky's workers need not import this module
        (folder / str(number)).touch()
        return np.linalg.eigvalsh(np.eye(300)).sum()

    with warnings.catch_warnings(), joblib.parallel_config(**{"backend": backend} if backend else {}):
        warnings.simplefilter("error", UserWarning)
        with parallel_results(
            mark, range(5000), tmp_path, n_jobs=2, where="processes", may_stop=True
        ) as results:
            assert next(results) == 300
    assert len(list(tmp_path.iterdir())) < 5000


ENDLESS = """
import signal, psclust
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits an ignored one
X = psclust.make_motivating_example(0).data
try:
    psclust.stability(psclust.SubtypeExplorer(), X, n_resamples=10**4, n_jobs=2)
except KeyboardInterrupt:
    print("stopped")
"""


@pytest.mark.parametrize("by_ctrl_c", [True, False], ids=["Ctrl-C", "the parent is killed"])
def test_a_bar_shows_the_time_left_and_no_worker_outlives_its_parent(by_ctrl_c):
    ours, theirs = pty.openpty()
    env = os.environ | {"TQDM_NCOLS": "80", "TQDM_NROWS": "20", "PSCLUST_PROGRESS": "1"}
    command = [sys.executable, "-c", ENDLESS]
    with psutil.Popen(command, stdout=subprocess.PIPE, stderr=theirs, env=env, process_group=0) as run:
        os.close(theirs)
        try:
            seen = b""
            while b" left" not in seen:
                seen += os.read(ours, 1000)
            assert sum("LokyProcess" in " ".join(own.cmdline()) for own in run.children()) == 2
            if by_ctrl_c:
                os.killpg(run.pid, signal.SIGINT)  # as a terminal does
            else:
                run.kill()
            # The pipe closes only once the workers, which share it, have ended too.
            assert run.communicate(timeout=300)[0] == b"stopped\n" * by_ctrl_c
        finally:
            with suppress(ProcessLookupError):
                os.killpg(run.pid, signal.SIGKILL)
            os.close(ours)


def test_the_command_prints_the_layers_before_their_evidence(X, tmp_path, capsys, monkeypatch, blank_figures):
    printed = []
    monkeypatch.setattr(
        testing, "_checks", lambda *_: printed.append(capsys.readouterr().out) or testing.Checks()
    )
    X.to_csv(tmp_path / "X.csv")
    assert main(["explore", str(tmp_path / "X.csv"), "--out", str(tmp_path / "out")]) == 0
    top = pd.read_csv(tmp_path / "out/weights.csv", index_col=0).layer_1.idxmax()
    assert f"not yet tested (with the top feature): layer 1 ({top}), layer 2" in printed[0]

    capsys.readouterr()
    psclust.explore(X)  # a program's log stays silent
    assert printed[1] == ""


def test_a_large_cohort_is_tested_on_a_part_of_its_samples():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(3500, 12)) + 3.0 * np.outer(np.arange(3500) % 2, np.arange(12) < 6)
    result = psclust.cluster_significance(
        psclust.SubtypeExplorer(1, max_clusters=2), X, n_simulations=39, random_state=0
    )
    assert result.p_value < 1e-6 and "3000 random samples" in result.notes[-1]
