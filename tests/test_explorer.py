"""The explorer, from odd tables to the command line. All data are simulated."""

import numpy as np
import pandas as pd
import pytest
from conftest import same_partition, simulated_cohort
from sklearn.metrics import adjusted_rand_score

import psclust
from psclust import SubtypeExplorer
from psclust.explorer import choice, large_cohorts
from studies import designs

pytestmark = pytest.mark.filterwarnings("ignore::psclust.SubtypeWarning")
RNG = np.random.default_rng(0)


def best_match(truth, model):
    return max(adjusted_rand_score(truth, labels) for labels in model.layer_labels_.T)


@pytest.fixture(scope="module")
def cohort():
    return simulated_cohort(60, "P", 1)


@pytest.fixture(scope="module")
def explored(cohort):
    X, clinical = cohort
    return psclust.explore(X, ("days", "dead"), clinical=clinical)


def test_each_layer_has_its_own_k():
    table = designs.simulate("three layers", 0)
    model = SubtypeExplorer(random_state=0).fit(table.data)
    assert min(best_match(truth, model) for truth in table.layers) > 0.9
    assert model.n_clusters_ == (model.layer_labels_.max(axis=0) + 1).tolist()
    assert np.count_nonzero(model.layer_weights_, axis=1).max() <= 150


ODD_TABLES = {
    "noise": (RNG.normal(size=(50, 300)), 5),
    "one feature": (RNG.normal(size=(50, 1)), 5),
    "two samples": (RNG.normal(size=(2, 10)), 1),
    "three samples": (RNG.normal(size=(3, 10)), 2),
    "eight samples": (RNG.normal(size=(8, 100)), 5),
    "yes or no": (RNG.integers(2, size=(80, 12)), 5),
    "three kinds of row": (np.repeat(RNG.normal(size=(3, 60)), 10, axis=0), 3),
    "copies of one feature": (np.repeat(RNG.normal(size=(40, 1)), 60, axis=1), 5),
    "mostly constant": (np.hstack([RNG.normal(size=(40, 3)), np.ones((40, 100))]), 5),
    "huge units": (1e30 * RNG.normal(size=(40, 60)), 5),
    "tiny units": (1e-30 * RNG.normal(size=(40, 60)), 5),
    "single precision": (RNG.normal(size=(40, 60)).astype(np.float32), 5),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", ODD_TABLES)
def test_odd_tables_give_different_layers_of_two_clusters_or_more(name):
    X, fewest = ODD_TABLES[name]
    model = SubtypeExplorer(random_state=0).fit(X)
    layers = np.asarray(model.layer_labels_).T
    assert fewest <= len(layers) == model.n_layers_ <= 5
    assert len({labels.tobytes() for labels in layers}) == len(layers)
    for labels in layers:
        sizes = np.bincount(labels)
        assert len(sizes) >= 2 and sizes.min() > 0 and np.all(np.diff(sizes) <= 0)
    assert np.array_equal(model.predict_layers(X), model.layer_labels_)


def test_more_layers_leave_the_first_as_they_were(cohort):
    X, _ = cohort
    many = SubtypeExplorer(30, max_clusters=2, random_state=0).fit(X)
    few = SubtypeExplorer(3, max_clusters=2, random_state=0).fit(X)
    assert many.n_clusters_ == [2] * 30 and np.array_equal(many.layer_labels_[:, :3], few.layer_labels_)


def test_the_default_layer_is_the_first(cohort):
    X, _ = cohort
    model = SubtypeExplorer(random_state=0).fit(X)
    assert np.array_equal(model.labels_, model.layer_labels_[:, 0])
    assert np.array_equal(model.predict_proba(X).argmax(axis=1), model.labels_)
    assert np.array_equal(model.transform(X).argmin(axis=1), model.labels_)
    assert model.top_features().equals(model.top_features(layer=0))
    assert psclust.markers(model, X).equals(psclust.markers(model, X, layer=0))
    assert not psclust.markers(model, X).equals(psclust.markers(model, X, layer=-1))


def test_a_large_cohort_is_searched_in_part_and_assigned_whole(monkeypatch):
    for module in (choice, large_cohorts):
        monkeypatch.setattr(module, "MOST_SAMPLES", 100)
    table = designs.simulate("plain", 0)
    model = SubtypeExplorer(random_state=0).fit(table.data)
    assert min(best_match(truth, model) for truth in table.layers) > 0.9
    assert np.array_equal(model.predict_layers(table.data), model.layer_labels_)


@pytest.mark.parametrize("options", [{"n_layers": 0}, {"n_layers": "auto"}, {"max_clusters": 1}])
def test_bad_options_are_named(options, X):
    with pytest.raises(ValueError, match=next(iter(options))):
        SubtypeExplorer(**options).fit(X)


def test_the_evidence_tells_planted_layers_from_noise(explored, cohort):
    summary = explored.summary
    assert same_partition(explored.assignments.layer_2, cohort[1].subtype)
    assert (summary.cluster_p_adjusted[:2] <= 0.05).all() and (summary.stability[:2] > 0.95).all()
    assert summary.outcome_p_adjusted["Layer 2"] <= 0.05 < summary.outcome_p_adjusted["Layer 1"]
    assert summary.relation["Layer 2"] == "crosses layer 1"
    assert explored.recommended == [1, 2] and "This layer is distinct." in str(explored.layer(2))


def test_the_methods_paragraph_does_not_credit_our_variant_to_the_paper(explored):
    assert "psclust's own refined variant of supervised sparse clustering" in explored.methods


def test_held_out_labels_use_only_the_layers_own_clusters(explored):
    assert all(finding.evidence.held_out.max() < len(finding.sizes) for finding in explored.findings)


def test_weak_layers_are_shown_as_weak():
    result = psclust.explore(np.random.default_rng(0).normal(size=(40, 60)))
    assert len(result.summary) == 5
    assert (result.summary.verdict == "unsupported").all() and result.recommended == []
    assert "No layer is worth taking." in str(result)


def test_a_layer_that_merges_real_clusters_is_distinct():
    thirds = np.arange(60) % 3
    X = np.random.default_rng(0).normal(size=(60, 90)) + 3 * (thirds[:, None] == np.arange(90) % 3)
    result = psclust.explore(X)
    assert same_partition(result.assignments.layer_1, thirds)
    merged = result.summary[result.summary.relation.str.contains("merges clusters of layer 1")]
    assert len(merged) and (merged.cluster_p_adjusted <= 0.05).all()


def test_the_result_does_not_depend_on_the_threads(cohort):
    X, _ = cohort
    model = SubtypeExplorer(3, random_state=0)
    one, two = (psclust.cluster_significance(model, X, n_simulations=9, n_jobs=n) for n in (1, 2))
    assert one.summary.equals(two.summary)


def test_counts_are_normalized_unless_declined(cohort):
    counts = (2 ** cohort[0]).round()
    assert hasattr(psclust.explore(counts, evidence=False).layers, "normalization_")
    declined = psclust.explore(counts, normalize=None, evidence=False)
    assert not hasattr(declined.layers, "normalization_") and "normalize=None" in declined.settings["command"]


def test_the_command_needs_no_option(run, blank_figures, capsys):
    assert run("explore matrix.csv --out results") == 0
    assert "Layer 5." in capsys.readouterr().out
    assert {"relation", "verdict", "reason"} <= set(pd.read_csv("results/summary.csv"))
    assert run("predict results/layers.psclust matrix.csv --out again.csv") == 0
    assert pd.read_csv("again.csv").iloc[:, :6].equals(pd.read_csv("results/assignments.csv").iloc[:, :6])


def test_the_command_takes_the_input_options_of_run(run, blank_figures):
    options = "--clinical clinical.csv --outcome binary --nuisance age --layers 2 --max-clusters 3"
    assert run(f"explore matrix.csv {options} --no-evidence --out results") == 0
    assert pd.read_csv("results/summary.csv").layer.tolist() == ["Layer 1", "Layer 2", "Supervised"]
    model = psclust.load_model("results/layers.psclust")
    assert model.adjusted_for_ == ["age"] and max(model.n_clusters_) <= 3


@pytest.mark.parametrize("seed", range(3))
def test_a_subtype_within_one_cluster_is_preferred_to_noise(seed):
    rng = np.random.default_rng(seed)
    tissue = rng.integers(3, size=200)
    subtype = (tissue == 0) & (rng.random(200) < 0.5)
    X = rng.normal(size=(200, 1000))
    X[:, :60] += 3 * (tissue[:, None] == np.arange(60) % 3)
    X[:, 60:90] += 2 * subtype[:, None]
    layers = psclust.SubtypeExplorer(random_state=0).fit(X).layer_labels_.T
    assert any(np.array_equal(labels == cluster, subtype) for labels in layers for cluster in set(labels))
