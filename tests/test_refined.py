"""The refined method and the risk score, on simulated tables."""

import numpy as np
import pandas as pd
import pytest
from conftest import same_partition
from scipy.spatial.distance import cdist
from scipy.stats import spearmanr
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score

import psclust

pytestmark = pytest.mark.filterwarnings("ignore::psclust.SubtypeWarning")
SUPERVISED = {
    "paper": psclust.SupervisedSparseClustering(n_permutations=3, random_state=0),
    "refined": psclust.SupervisedSparseClustering(method="refined", random_state=0),
    "semi-supervised": psclust.SemiSupervisedKMeans(random_state=0),
}


def gradient_cohort():
    rng = np.random.default_rng(0)
    risk = rng.normal(size=300)
    X = rng.normal(size=(300, 100)) + np.outer(risk, np.arange(100) < 20)
    return X, psclust.survival(rng.exponential(np.exp(-risk)), rng.random(300) < 0.8), risk


@pytest.mark.parametrize("k", [2, 3])
@pytest.mark.parametrize("name", SUPERVISED)
def test_the_score_follows_the_risk_of_new_samples(name, k):
    X, y, risk = gradient_cohort()
    model = clone(SUPERVISED[name]).set_params(n_clusters=k).fit(X[:150], y[:150])
    score, labels = model.decision_function(X[150:]), model.predict(X[150:])
    assert spearmanr(score, risk[150:]).statistic > 0.85
    assert pd.Series(score).groupby(labels).mean().is_monotonic_increasing
    assert model.decision_function(X[150:151]) == pytest.approx(score[:1])
    if k == 2:
        assert np.array_equal(score > 0, labels == 1)


def test_unordered_classes_have_no_risk(X, clinical):
    classes = clinical.three.map(dict(zip(clinical.three.unique(), "abc")))
    model = psclust.SupervisedSparseClustering(3, method="refined", random_state=0).fit(X, classes)
    with pytest.raises(ValueError, match="no order"):
        model.decision_function(X)


def test_starting_weights_steer_the_layer():
    table = psclust.make_motivating_example(0)
    start = (np.arange(50) >= 20) * 1.0
    model = psclust.SparseKMeans(method="refined", init_weights=start, random_state=0).fit(table.data)
    assert same_partition(model.labels_, table.layers[:, 1])


def test_the_list_is_short_unless_s_is_given():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(60, 900)) + 2 * np.outer(np.arange(60) % 2, np.arange(900) < 600)
    counts = [
        np.count_nonzero(psclust.SparseKMeans(s=s, method="refined", random_state=0).fit(X).weights_)
        for s in ("auto", 22)
    ]
    assert counts[0] == 150 and counts[1] > 500


def test_a_wild_or_absent_feature_moves_no_sample():
    table = psclust.make_motivating_example(0)
    X = pd.DataFrame(table.data).add_prefix("gene_")
    model = psclust.PreweightedSparseClustering(method="refined", random_state=0).fit(X)
    assert np.array_equal(model.predict_layers(X.assign(gene_12=1e6)), model.layer_labels_)
    assert np.array_equal(model.predict_layers(X.drop(columns="gene_12")), model.layer_labels_)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("shape", [(3, 1), (4, 2), (5, 300), (40, 1), (12, 3)])
def test_tiny_and_tied_tables(shape, dtype):
    rng = np.random.default_rng(0)
    for X in (
        rng.normal(size=shape),
        rng.permuted(np.arange(np.prod(shape)).reshape(shape[::-1]).T % 2, axis=0),
    ):
        X = np.column_stack([X, np.ones(len(X))]).astype(dtype)
        layered = psclust.PreweightedSparseClustering(n_layers=3, method="refined", random_state=0)
        for model in (layered, clone(SUPERVISED["refined"])):
            model.fit(X, np.arange(len(X)) * 1.5)
            assert set(model.labels_) == {0, 1} and model.weights_[-1] == 0
            assert np.isfinite(model.transform(X)).all()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_huge_cohort_is_assigned_as_well_as_by_the_true_centers(dtype):
    """The search sees only 10,000 of these samples. The second layer's smallest cluster has 5% of them."""
    rng = np.random.default_rng(0)
    n = 25_000
    planted = [rng.integers(2, size=n), rng.choice(3, size=n, p=[0.6, 0.35, 0.05])]
    centers = np.zeros((2, 3, 80))
    centers[0, 1, :30] = 2.0
    centers[1, 1, 30:40] = 1.8
    centers[1, 2, 40:50] = 1.8
    X = rng.normal(size=(n, 80)) + centers[0, planted[0]] + centers[1, planted[1]]

    model = psclust.PreweightedSparseClustering([2, 3], method="refined", random_state=0).fit(X.astype(dtype))
    by_true_centers = cdist(X, centers[1]).argmin(axis=1)
    attainable = adjusted_rand_score(planted[1], by_true_centers)
    assert same_partition(model.layer_labels_[:, 0], planted[0])
    assert adjusted_rand_score(planted[1], model.labels_) > attainable - 0.01
    assert np.array_equal(model.predict(X.astype(dtype)), model.labels_)
