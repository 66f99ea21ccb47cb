import gc
import json
import os
import shlex
from dataclasses import replace
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest

import psclust
from psclust.cli.main import main

matplotlib.use("Agg")
gc.set_threshold(100_000)  # as the command line does, since figures make millions of objects
# The test workers fill the cores already, so n_jobs=-1 means one here. Some tests ask for more by number.
os.environ["LOKY_MAX_CPU_COUNT"] = "1"
REFERENCE = Path(__file__).parent / "reference"

CLUSTERERS = {
    "sparse": psclust.SparseKMeans(n_permutations=3, random_state=0),
    "sparse refined": psclust.SparseKMeans(method="refined", random_state=0),
    "preweighted": psclust.PreweightedSparseClustering(n_permutations=3, random_state=0),
    "preweighted refined": psclust.PreweightedSparseClustering(method="refined", random_state=0),
    "supervised": psclust.SupervisedSparseClustering(n_permutations=3, random_state=0),
    "supervised refined": psclust.SupervisedSparseClustering(method="refined", random_state=0),
    "semi-supervised": psclust.SemiSupervisedKMeans(random_state=0),
    "rpmm": psclust.SemiSupervisedRPMM(),
    "pca": psclust.PCAKMeans(random_state=0),
    "sparse hierarchical": psclust.SparseHierarchical(n_layers=2),
    "complementary": psclust.ComplementaryHierarchical(),
    "explorer": psclust.SubtypeExplorer(random_state=0),
}
CLASSIFIERS = {
    "centroids": psclust.ShrunkenCentroids(random_state=0),
    "lasso": psclust.LassoClassifier(3, random_state=0),
}


def each(estimators):
    """A fixture that gives a fresh copy of each estimator in turn."""
    from sklearn.base import clone

    return pytest.fixture(params=list(estimators))(lambda request: clone(estimators[request.param]))


clusterer = each(CLUSTERERS)
estimator = each(CLUSTERERS | CLASSIFIERS)
sparse = each(dict(list(CLUSTERERS.items())[:6]))


def same_partition(a, b):
    return np.array_equal(pd.factorize(np.asarray(a))[0], pd.factorize(np.asarray(b))[0])


@pytest.fixture
def X():
    """The simulated 40 by 30 table, indexed by sample ID."""
    return pd.read_csv(REFERENCE / "small_x.csv", index_col=0)


@pytest.fixture
def clinical():
    return pd.read_csv(REFERENCE / "small_y.csv", index_col=0)


@pytest.fixture
def run(tmp_path, monkeypatch, X, clinical):
    """The command line, in a folder that holds matrix.csv and clinical.csv."""
    monkeypatch.chdir(tmp_path)
    X.T.to_csv("matrix.csv")
    clinical.to_csv("clinical.csv")
    return lambda command: main(shlex.split(command))


@pytest.fixture
def blank_figures(monkeypatch):
    """Reports with one empty figure throughout, for tests of their files: drawing takes most of a save."""

    from psclust.report import figures

    blank = figures.picture(lambda ax: ax.set_axis_off(), (1, 1))
    monkeypatch.setattr(figures, "picture", lambda *_: blank)


@pytest.fixture
def fewer_refits(monkeypatch):
    """Evidence from as few refits as `explore` makes, for tests that need no precise p-value."""
    from psclust.analysis import functions, options
    from psclust.cli import commands
    from psclust.search.resampling import Stopping

    def with_quick_evidence(*arguments):
        effort = options.QUICK._replace(
            stopping=Stopping(most=99, enough=3, fewest=49, margin=0), n_features=None
        )
        return replace(options.preweighting(*arguments), effort=lambda _: effort)

    for module in (functions, commands):
        monkeypatch.setattr(module, "preweighting", with_quick_evidence)


@pytest.fixture(scope="session")
def expected():
    return json.loads((REFERENCE / "small_expected.json").read_text())


def simulated_cohort(n, prefix, seed):
    """80 genes: a loud layer in the first 24, and in the next 12 a subtype that sets survival."""
    rng = np.random.default_rng(seed)
    loud = np.arange(n) // 2 % 2
    subtype = np.arange(n) % 2
    values = np.random.default_rng(0).uniform(6, 9, 80) + rng.normal(0, 0.6, (n, 80))
    values[:, :24] += 2.5 * np.outer(loud, [1, -1] * 12)
    values[:, 24:36] += 1.8 * subtype[:, None]
    ids = pd.Index([f"{prefix}{i:02}" for i in range(n)], name="sample")
    death = np.ceil(rng.exponential(1500 / (1 + 7 * subtype)))
    leaving = rng.integers(600, 2000, n)
    days = np.minimum(death, leaving).astype(int)
    clinical = pd.DataFrame({"days": days, "dead": (death <= leaving) * 1, "subtype": subtype}, ids)
    return pd.DataFrame(values.round(2), ids, [f"G{j:03}" for j in range(80)]), clinical
