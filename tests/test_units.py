"""`standardize="auto"` and `blocks=`, on simulated tables."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import same_partition
from sklearn.base import clone

import psclust

SUBTYPE = np.arange(80) % 2
REFINED = psclust.SparseKMeans(method="refined", random_state=0)


def subtype_table(p=30):
    """The subtype shifts the first ten features."""
    return np.random.default_rng(0).normal(size=(80, p)) + 3.0 * np.outer(SUBTYPE, np.arange(p) < 10)


@pytest.fixture
def assays():
    """A batch in 2000 genes, beside the subtype in 30 proteins of a smaller unit."""
    genes = np.random.default_rng(1).normal(size=(80, 2000))
    genes[:40, :100] += 1.5
    X = pd.DataFrame(np.hstack([genes, 0.2 * subtype_table()])).add_prefix("f")
    return X, pd.Series(["gene"] * 2000 + ["protein"] * 30, X.columns)


def test_a_large_unit_does_not_rule():
    X = subtype_table()
    X[:, -1] *= 1000
    model = clone(REFINED).fit(X)
    assert same_partition(model.labels_, SUBTYPE) and "mixed units" in model.scaling_
    assert not same_partition(clone(REFINED).set_params(standardize=False).fit_predict(X), SUBTYPE)


def test_one_unit_is_kept_by_refined_alone():
    X = subtype_table()
    model = clone(REFINED).fit(X)
    assert (model.scale_ == 1).all() and "but not scaled" in model.scaling_
    assert psclust.SparseKMeans(s=2).fit(X).scale_ == pytest.approx(X.std(axis=0, ddof=1))


@pytest.mark.parametrize("method", ["paper", "refined"])
def test_the_widest_assay_does_not_rule(assays, method):
    X, blocks = assays
    model = psclust.SparseKMeans(method=method, n_permutations=3, random_state=0)
    assert not same_partition(model.fit_predict(X), SUBTYPE)
    model.set_params(blocks=blocks[::-1]).fit(X)  # a Series is matched by name
    assert same_partition(model.labels_, SUBTYPE) and "protein" in model.scaling_
    assert np.array_equal(model.predict(X.iloc[:, ::-1]), model.labels_)


def test_every_clusterer_takes_blocks_and_stores_them(clusterer, X, clinical, tmp_path):
    model = clusterer.set_params(blocks=["a"] * 10 + ["b"] * 20).fit(X, clinical.binary)
    variances = (X / model.scale_).var()
    assert variances[:10].sum() == pytest.approx(variances[10:].sum())
    psclust.save_model(model, tmp_path / "model")
    assert np.array_equal(psclust.load_model(tmp_path / "model").transform(X), model.transform(X))


def test_refits_keep_the_blocks(assays, fewer_refits):
    X, blocks = assays
    options = {"method": "refined", "n_layers": 1, "blocks": blocks}
    result = psclust.find_subtypes(X, pd.Series(SUBTYPE, X.index), **options)
    assert same_partition(result.layers.labels_, SUBTYPE)
    assert (result.summary.stability > 0.95).all() and (result.summary.outcome_p <= 0.05).all()
    assert result.weights.layer_1_selection[2000:2010].min() == 1


@pytest.mark.parametrize("blocks", [None, ["a"] * 10 + ["b"] * 20])
def test_rescale_undoes_another_platform(blocks):
    X = subtype_table()
    model = clone(REFINED).set_params(blocks=blocks).fit(X)
    assert np.array_equal(model.predict(X * np.linspace(0.1, 9, 30) + 50, rescale=True), model.labels_)


@pytest.mark.parametrize(
    ("flag", "said"), [("auto", "but not scaled"), ("yes", "were standardized"), ("no", "centered.")]
)
def test_the_command_line_says_what_it_decided(blank_figures, run, capsys, flag, said):
    assert run(f"run matrix.csv --method refined --standardize {flag} --no-evidence --out a") == 0
    assert said in capsys.readouterr().out and said in Path("a/report.html").read_text()


def test_the_report_points_from_a_long_list_to_refined(blank_figures, X, tmp_path):
    for method, pointed in [("paper", True), ("refined", False)]:
        page = psclust.find_subtypes(X, method=method, evidence=False).save(tmp_path / method).read_text()
        assert ("kept most of the 30 features" in page) == pointed
