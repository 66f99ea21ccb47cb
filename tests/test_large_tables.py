"""Simulated tables that are too long or too wide for everything to be searched."""

import numpy as np
import pandas as pd
import pytest
from conftest import same_partition

import psclust
from psclust.explorer.large_cohorts import rare_groups


@pytest.mark.parametrize(("shift", "n_markers"), [(4, 12), (3, 30), (2, 80)])
def test_a_plain_group_of_one_percent_is_found(shift, n_markers):
    rng = np.random.default_rng(shift)
    X = rng.normal(size=(6000, 400))
    X[:, :40] += 2 * rng.integers(2, size=(6000, 1))
    is_rare = np.arange(6000) < 60
    X[is_rare, -n_markers:] += shift * rng.choice([-1, 1], n_markers)
    labels = psclust.SubtypeExplorer(random_state=0).fit(X).layer_labels_.T
    assert any(same_partition(own, is_rare) for own in labels)


@pytest.mark.parametrize("tails", ["standard_normal", "standard_exponential", "laplace"])
def test_the_tail_of_a_gradient_is_no_rare_group(tails):
    rng = np.random.default_rng(0)
    Z = rng.normal(size=(5000, 300)) + getattr(rng, tails)(size=(5000, 3)).repeat(100, axis=1)
    assert not list(rare_groups(Z - Z.mean(axis=0)))


def wide(p):
    rng = np.random.default_rng(0)
    subtype = np.arange(50) % 2
    X = rng.normal(size=(50, p)) * np.linspace(0.5, 1, p)
    X[:, -60:] += 4 * subtype[:, None]
    return pd.DataFrame(X).add_prefix("cg").add_prefix("S", axis=0), subtype


def test_a_very_wide_table(tmp_path, blank_figures):
    X, subtype = wide(110_000)
    result = psclust.explore(X, subtype, n_layers=1)
    assert "only the 25000 most variable features" in result.methods
    result.save(tmp_path)
    for name in (1, "Supervised"):
        layer = psclust.load_result(tmp_path, X).layer(name)
        assert same_partition(layer.labels, subtype) and layer.verdict == "distinct"
        assert layer.predict(X).cluster.tolist() == layer.labels.tolist()
        assert set(layer.markers.feature[:30]) <= set(X.columns[-60:])
    assert same_partition(psclust.load_model(tmp_path / "supervised.psclust").predict(X), subtype)


def test_risk_groups_in_a_very_wide_table():
    X, _ = wide(110_000)
    risk = np.random.default_rng(1).normal(size=len(X))
    X.iloc[:, -200:-100] += 0.7 * risk[:, None]
    model = psclust.SupervisedSparseClustering(method="refined", random_state=0).fit(X, risk)
    assert model.risk_groups_ and np.array_equal(model.predict(X), model.labels_)
    assert same_partition(model.predict_proba(X).argmax(axis=1), model.labels_)


def test_a_feature_that_no_refit_saw_has_no_selection_frequency():
    X, _ = wide(12_000)
    result = psclust.explore(X, n_layers=1)
    selection = result.weights.layer_1_selection
    assert selection[-60:].min() == 1 and selection[:100].isna().all()
    assert f"and {selection.count()} of the features" in result.methods


@pytest.mark.parametrize("unit", [1e-25, 1e9])
def test_large_refits_in_single_precision_take_any_unit(unit, monkeypatch):
    monkeypatch.setattr("psclust.search.refits._LARGE", 0)
    X, subtype = wide(500)
    summary = psclust.explore(unit * (X + 1000), subtype, n_layers=1, normalize=None).summary
    assert (summary.stability == 1).all() and (summary.outcome_p < 0.01).all()
