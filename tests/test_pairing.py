"""A pairing of samples with their outcomes is right, or it is warned about."""

import copy
import pickle
import warnings

import anndata
import joblib
import numpy as np
import polars as pl
import pyarrow as pa
import pytest
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import psclust


def shuffled_in_place(array, rng):
    rng.shuffle(array := array.copy())
    return array


def sort(array, rng):
    return np.sort(array, order="time") if array.dtype.names else np.sort(array)


# These keep every row with its sample, and must stay silent.
HARMLESS = {
    "as it is": lambda array, rng: array,
    "copy": lambda array, rng: array.copy(),
    "deep copy": lambda array, rng: copy.deepcopy(array),
    "pickle": lambda array, rng: pickle.loads(pickle.dumps(array)),
    "mask": lambda array, rng: array[np.ones(len(array), bool)],
}
OPERATIONS = HARMLESS | {
    "permute": lambda array, rng: array[rng.permutation(len(array))],
    "permutation": lambda array, rng: rng.permutation(array),
    "reverse": lambda array, rng: array[::-1],
    "shuffle": shuffled_in_place,
    "sort": sort,
    "take": lambda array, rng: array.take(rng.permutation(len(array))),
    "roll": lambda array, rng: np.roll(array, 3),
    "concatenate": lambda array, rng: np.concatenate([array[20:], array[:20]]),
    "asarray": lambda array, rng: np.asarray(array),
}


def with_warnings(work):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        return work(), [str(w.message) for w in said if w.category is psclust.SubtypeWarning]


@pytest.fixture
def labels(X):
    return psclust.SparseKMeans(s=2.5, random_state=0).fit(X).labels_


@pytest.fixture
def y(clinical):
    """In another order than X."""
    other = clinical.sample(frac=1, random_state=0)
    return psclust.survival(other.time, other.event)


@pytest.mark.parametrize("seed", range(40))
def test_any_chain_of_operations(X, labels, y, seed):
    rng = np.random.default_rng(seed)
    right = psclust.outcome_association(labels, y).p_value
    chain = rng.choice(list(OPERATIONS), size=1 + seed % 3)
    sides = [labels, y]
    for name in chain:
        sides[seed % 2] = OPERATIONS[name](sides[seed % 2], rng)
    p_value, said = with_warnings(lambda: psclust.outcome_association(*sides).p_value)
    assert said or p_value == pytest.approx(right), chain
    assert not (said and set(chain) <= set(HARMLESS)), chain


@pytest.mark.parametrize("name", OPERATIONS)
def test_a_fit_to_a_changed_outcome(X, y, name):
    model = psclust.SemiSupervisedKMeans(random_state=0)
    right = model.fit(X, y).scores_
    changed = OPERATIONS[name](y, np.random.default_rng(0))
    scores, said = with_warnings(lambda: model.fit(X, changed).scores_)
    assert bool(said) == (name not in HARMLESS)  # a hand-made permutation test must not pass in silence
    assert said or np.array_equal(scores, right)


def test_computed_labels_have_no_ids(labels, y):
    for computed in (labels + 1, labels == 1, np.where(labels, "a", "b"), labels.astype(str), list(labels)):
        with pytest.warns(psclust.SubtypeWarning, match="matched by position"):
            psclust.outcome_association(computed, y)


def test_shuffled_row_numbers_warn_for_every_kind_of_outcome(X, clinical):
    shuffled = clinical.reset_index(drop=True).sample(frac=1, random_state=0)
    for y in (shuffled.time, psclust.survival(shuffled.time, shuffled.event)):
        with pytest.warns(psclust.SubtypeWarning, match="shuffled row numbers"):
            psclust.SemiSupervisedKMeans(random_state=0).fit(X.to_numpy(), y)


def test_numeric_ids_that_share_nothing_are_refused(X, clinical):
    numbers = np.arange(len(X))
    with pytest.raises(ValueError, match="No sample ID is in"):
        psclust.SemiSupervisedKMeans().fit(X.set_axis(numbers + 1000), clinical.time.set_axis(numbers + 5000))


def test_a_step_that_loses_the_ids(X, y):
    with pytest.warns(psclust.SubtypeWarning, match="matched by position"):
        make_pipeline(StandardScaler(), psclust.SemiSupervisedKMeans(random_state=0)).fit(X, y)


@pytest.mark.filterwarnings("error::psclust.SubtypeWarning")
def test_transform_keeps_the_ids(X, clinical):
    data = anndata.AnnData(X)
    pipeline = make_pipeline(psclust.PCAKMeans(3, random_state=0), psclust.ShrunkenCentroids(0))
    want = pipeline.fit(data, clinical.binary).predict(data)
    assert np.array_equal(pipeline.fit(data, clinical.binary[::-1]).predict(data), want)


@pytest.mark.filterwarnings("error::psclust.SubtypeWarning")
def test_score_joins_by_id(X, clinical):
    model = psclust.ShrunkenCentroids(0).fit(X, clinical.effect1)
    assert model.score(X, clinical.effect1[::-1]) == 1 > model.score(X, 1 - clinical.effect1[::-1])


def test_the_remedy_for_unmatched_ids_exists(X, clinical):
    tumours = X.rename(index=lambda name: f"TCGA.AB.0{name}.01A")
    y = clinical.binary.add_prefix("TCGA-AB-0").rename(str.upper)
    with pytest.raises(ValueError, match=r"\.rename\(index=") as error:
        psclust.SemiSupervisedKMeans().fit(tumours, y)
    assert "match_ids" not in str(error.value)
    with pytest.raises(ValueError, match="match_ids='tcga-patient'"):
        psclust.find_subtypes(tumours, y)


@pytest.mark.parametrize("foreign", [pl.DataFrame, pa.table])
def test_polars_and_arrow_columns_have_names(X, foreign):
    model = psclust.SparseKMeans(random_state=0).fit(foreign(X.to_dict("list")))
    assert model.feature_names_in_.tolist() == X.columns.tolist()
    assert np.array_equal(model.predict(foreign(X.iloc[:, ::-1].to_dict("list"))), model.labels_)


def test_cross_validation_with_ids_on_one_side(X, clinical):
    model = psclust.ShrunkenCentroids(0)
    want = cross_val_score(model, X, clinical.effect1)
    with pytest.warns(psclust.SubtypeWarning, match="matched by position"):
        assert np.array_equal(cross_val_score(model, X, clinical.effect1.reset_index(drop=True)), want)


@pytest.mark.filterwarnings("error::psclust.SubtypeWarning")
def test_no_ids_anywhere_draws_no_warning(X, clinical):
    unnamed = X.reset_index(drop=True)
    assert cross_val_score(psclust.ShrunkenCentroids(0), unnamed, clinical.effect1.to_numpy()).min() == 1


def test_the_multiprocessing_backend(X):
    model = psclust.SparseKMeans(n_permutations=3, random_state=0, n_jobs=2)
    want = model.fit(X).tuning_
    with joblib.parallel_config(backend="multiprocessing"):
        assert model.fit(X).tuning_.equals(want)
