"""Samples and features meet by name."""

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

import psclust


def test_shuffled_outcome_rows(estimator, X, clinical):
    want = clone(estimator).fit(X, clinical.binary.to_numpy()).predict(X)
    assert np.array_equal(estimator.fit(X, clinical.binary.sample(frac=1, random_state=0)).predict(X), want)


def test_shuffled_survival_rows(X, clinical):
    shuffled, model = (
        clinical.sample(frac=1, random_state=0),
        psclust.SupervisedSparseClustering(random_state=0),
    )
    plain = psclust.survival(clinical.time.to_numpy(), clinical.event.to_numpy())
    scores = model.fit(X, plain).scores_
    p_value = psclust.outcome_association(np.asarray(model.labels_), plain, clinical.age.to_numpy()).p_value
    for y in (psclust.survival(shuffled.time, shuffled.event), shuffled[["time", "event"]]):
        assert np.array_equal(model.fit(X, y).scores_, scores)
        for labels in (model.labels_, model.predict(X), pd.Series(model.labels_, X.index)):
            assert psclust.outcome_association(labels, y, shuffled.age).p_value == p_value


def test_shuffled_columns(estimator, X, clinical):
    want = estimator.fit(X, clinical.binary).predict(X)
    assert np.array_equal(estimator.predict(X.sample(frac=1, axis=1, random_state=0).assign(extra=1.0)), want)


def test_samples_without_an_outcome_are_clustered(X, clinical):
    with pytest.warns(psclust.SubtypeWarning) as said:
        model = psclust.SupervisedSparseClustering(random_state=0).fit(X, clinical.continuous.iloc[5:])
    assert len(model.labels_) == 40 and "5 of 40 samples are not in the outcome" in str(said[0].message)
    assert model.scores_ == pytest.approx(clone(model).fit(X.iloc[5:], clinical.continuous.iloc[5:]).scores_)


def test_missing_cells_take_the_training_mean(X):
    holed = X.copy()
    holed.iloc[[1, 2], 6] = np.nan
    with pytest.warns(psclust.SubtypeWarning, match="2 missing values"):
        model = psclust.SparseKMeans(random_state=0).fit(holed)
    with pytest.warns(psclust.SubtypeWarning, match="2 missing values"):
        assert model.transform(holed[:5]) == pytest.approx(model.transform(holed[:5].fillna(holed.mean())))


def test_absent_features(X):
    model = psclust.SparseKMeans(s=2.5, random_state=0).fit(X)
    with pytest.warns(psclust.SubtypeWarning, match=r"loses 5\.5% of the weight"):
        assert np.array_equal(model.predict(X.drop(columns=["f02", "f30"])), model.labels_)
    with pytest.raises(ValueError, match=r"loses 38\.9% of the weight"):
        model.predict(X.drop(columns=["f07", "f08"]))


def test_rescaling_undoes_a_platform_shift(X):
    model = psclust.SparseKMeans(random_state=0).fit(X)
    assert len(set(model.predict(2 * X + 30))) == 1
    assert np.array_equal(model.predict(2 * X + 30, rescale=True), model.labels_)


def test_nuisance_removal_uncovers_the_next_layer(X, clinical):
    model = psclust.SparseKMeans(random_state=0).fit(psclust.remove_nuisance(X, clinical.effect1[::-1]))
    assert set(model.top_features(6).index) == {f"f{j}" for j in range(21, 27)}
    with pytest.warns(psclust.SubtypeWarning, match="'effect1' removed"):
        model.predict(X)
