"""One timed job in a process of its own: `python timed.py JOB ARGS...` prints its measurements as JSON.

Imports are local, since the pysparcl job runs in an environment without psclust.
"""

import json
import re
import shutil
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from timeit import timeit
from typing import Any

import numpy as np

PERMUTATIONS, STARTS = 5, 20


def measure(work: Callable[[int], Any], repeats: int = 1) -> tuple[dict[str, float], Any]:
    """Median times over seeds, the process's peak memory (Linux only), and the last result."""
    times = []
    for seed in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        result = work(seed)
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    peak = (
        re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
        if sys.platform == "linux"
        else [np.nan]
    )
    wall, cpu = np.median(times, axis=0)
    return {"wall": wall, "cpu": cpu, "peak_mb": float(peak[0]) * 1024 / 1e6}, result


def between(Z: Any, labels: Any) -> Any:
    return sum(Z[labels == c].sum(axis=0) ** 2 / (labels == c).sum() for c in np.unique(labels))


def with_psclust(Z: Any, threads: int, seed: int, permutations: int = PERMUTATIONS) -> tuple[Any, Any]:
    import psclust

    model = psclust.SparseKMeans(
        n_permutations=permutations, n_init=STARTS, n_jobs=threads, random_state=seed
    ).fit(Z)
    return model.labels_, model.weights_


def with_pysparcl(Z: Any, threads: int, seed: int) -> tuple[Any, Any]:
    from pysparcl import cluster

    best = cluster.permute(Z, k=2, nperms=PERMUTATIONS)["bestw"]
    fit = cluster.kmeans(Z, k=2, wbounds=best, n_init=STARTS)[0]
    return fit["cs"], fit["ws"]


def with_scikit_learn(Z: Any, threads: int, seed: int) -> tuple[Any, Any]:
    """The baseline: the same search as a plain loop over KMeans, with our weight step."""
    from sklearn.cluster import KMeans

    from psclust.steps.gap import default_grid
    from psclust.steps.weights import weight_step

    def path(table: Any, grid: Any) -> list[Any]:
        labels, fits = KMeans(2, init="random", n_init=STARTS, random_state=seed).fit_predict(table), []
        for s in grid:
            for _ in range(6):
                weights = weight_step(scores := between(table, labels), s)
                scaled, before = table[:, weights > 0] * np.sqrt(weights[weights > 0]), labels
                centers = np.array([scaled[labels == c].mean(axis=0) for c in range(2)])
                if np.array_equal(labels := KMeans(2, init=centers, n_init=1).fit_predict(scaled), before):
                    break
            fits.append((weights @ scores, before, weights))
        return fits

    rng, grid = np.random.default_rng(seed), default_grid(Z.shape[1])
    logs = np.log(
        [[fit[0] for fit in path(rng.permuted(Z, axis=0) if b else Z, grid)] for b in range(PERMUTATIONS + 1)]
    )
    return path(Z, [grid[(logs[0] - logs[1:].mean(axis=0)).argmax()]])[0][1:]


def with_floor(Z: Any, threads: int, seed: int) -> None:
    """Only draw the permutations, and read each table once for each value of s."""
    from psclust.core.parallel import parallel_map
    from psclust.steps.gap_kernel import shuffle_columns

    def read(b: int) -> list[Any]:
        table = shuffle_columns(Z, b) if b else Z
        return [table @ table[0] for _ in range(10)]

    parallel_map(read, range(PERMUTATIONS + 1), n_jobs=threads)


def tuned(program: str, path: str, threads: str) -> dict[str, float]:
    Z, fit = np.load(path), globals()[f"with_{program}"]
    fit(
        Z if program in ("psclust", "floor") else Z[:60, :40].copy(), int(threads), 0
    )  # imports and compiled code
    measured, found = measure(
        lambda seed: fit(Z, int(threads), seed), 15 if program in ("psclust", "floor") else 1
    )
    return measured | ({"objective": found[1] @ between(Z, np.asarray(found[0]))} if found else {})


def cores(path: str) -> dict[str, float]:
    """One thread and two take turns, so that a busy spell of the machine slows both."""
    fit = partial(with_psclust, np.load(path), permutations=25)
    fit(2, 0)
    times = [[timeit(partial(fit, threads, seed), number=1) for threads in (1, 2)] for seed in range(21)]
    return dict(zip(["one", "two"], np.median(times, axis=0)))


def analysis(method: str) -> dict[str, float]:
    import psclust

    cohort = psclust.load_leukemia()

    def analyse(X: Any) -> None:
        with TemporaryDirectory() as folder:
            psclust.find_subtypes(X, cohort.target, method=method).save(Path(folder) / "report")

    analyse(cohort.data.iloc[:, :20])  # imports and compiled code
    return measure(lambda _: analyse(cohort.data))[0]


def planted(n: int, p: int, dtype: str = "float64") -> tuple[Any, Any]:
    """A simulated table with two layers, on 5% and 2.5% of the features, and the labels of the second."""
    rng = np.random.default_rng(0)
    X = rng.standard_normal((n, p), dtype)
    loud, quiet = rng.integers(2, size=(2, n))
    X[:, : p // 20] += 2.0 * loud[:, None]
    X[:, -(p // 40) :] += 1.5 * quiet[:, None]
    return X, quiet


def layers(method: str, n: str, p: str, repeats: str, dtype: str = "float64") -> dict[str, float]:
    import psclust

    model = psclust.PreweightedSparseClustering(
        method=method, n_permutations=PERMUTATIONS, n_jobs=2, random_state=0
    )
    model.fit(planted(100, 80, dtype)[0])
    python_mb = measure(lambda _: None)[0]["peak_mb"]
    X = planted(int(n), int(p), dtype)[0]
    measured = measure(lambda _: model.fit(X), int(repeats))[0]
    measured |= {"input_mb": X.nbytes / 1e6, "python_mb": python_mb}
    if int(repeats) > 1:  # at these sizes, Python itself is most of the process
        tracemalloc.start()
        model.fit(X)
        measured["allocated_mb"] = tracemalloc.get_traced_memory()[1] / 1e6
    return measured


def exploring(n: str, p: str, repeats: str) -> dict[str, float]:
    """The explorer and one refined layer take turns. The peak memory is that of the explorer's first fit."""
    import psclust

    explorer = psclust.SubtypeExplorer(random_state=0)
    refined = psclust.SparseKMeans(method="refined", random_state=0)
    for model in (explorer, refined):
        model.fit(planted(400, 80)[0])  # imports and compiled code
    python_mb = measure(lambda _: None)[0]["peak_mb"]
    X = planted(int(n), int(p))[0]
    peak_mb = measure(lambda _: explorer.fit(X))[0]["peak_mb"]
    times = [[timeit(partial(m.fit, X), number=1) for m in (explorer, refined)] for _ in range(int(repeats))]
    seconds = dict(zip(["explorer", "refined"], np.median(times, axis=0)))
    return seconds | {"input_mb": X.nbytes / 1e6, "python_mb": python_mb, "peak_mb": peak_mb}


def stages(*argv: str) -> dict[str, float]:
    """The seconds of each stage of a command. On one core nothing overlaps, and their parts are timed too."""
    start = time.perf_counter()
    from psclust.core.workers import workers_starting

    seconds: dict[str, float] = {}

    def clock(module: Any, name: str, stage: str) -> None:
        function = getattr(module, name)

        def clocked(*args: Any, **options: Any) -> Any:
            start = time.perf_counter()
            returned = function(*args, **options)
            seconds[stage] = seconds.get(stage, 0) + time.perf_counter() - start
            return returned

        setattr(module, name, clocked)

    n_jobs = int(argv[-1])
    with workers_starting(n_jobs):
        from psclust.analysis import analysis, testing
        from psclust.cli import commands, main
        from psclust.report import figures, page

        seconds["imports"] = time.perf_counter() - start
        clock(commands, "read_files", "reading")
        clock(analysis, "prepare_cohort", "searching")
        clock(analysis, "search_layers", "searching")
        clock(analysis, "test_layers", "evidence")
        clock(commands, "write_folder", "report")
        if n_jobs == 1:
            clock(testing, "_refitted", "evidence: refits")
            clock(analysis, "describe_layers", "evidence: markers, rules, clinical tests and causes")
            clock(testing, "with_verdicts", "evidence: verdicts")
            clock(figures, "picture", "report: figures")
            clock(page, "layer_tables", "report: a manuscript's tables")
        assert main.main(argv) == 0
    return seconds


CLICK = """selector => new Promise(done => {
    const start = performance.now();
    document.querySelector(selector).click();
    const frame = () => new Promise(requestAnimationFrame);
    frame().then(frame).then(frame).then(() => done(performance.now() - start));
})"""


def clicks(report: str) -> dict[str, float]:
    """The median milliseconds from a click in a report to the third frame, by when it has been painted."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(Path(report).as_uri())
        page.locator("#map").scroll_into_view_if_needed()
        targets = [("h1", f"#markers-found :nth-child({at})") for at in range(1, 10)]
        times = [[page.evaluate(CLICK, target) for target in pair] for pair in targets]
    return dict(zip(["nothing", "a marker"], np.median(times, axis=0)))


def hierarchical(dissimilarity: str) -> dict[str, float]:
    import psclust

    X = psclust.make_oppera_like(0).data
    return measure(lambda _: psclust.SparseHierarchical(n_layers=2, dissimilarity=dissimilarity).fit(X))[0]


if __name__ == "__main__":
    jobs = {
        job.__name__: job for job in (tuned, cores, analysis, layers, exploring, stages, clicks, hierarchical)
    }
    print(json.dumps(jobs[sys.argv[1]](*sys.argv[2:])))
