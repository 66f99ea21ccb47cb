"""New samples go through what was learned, and say when they cannot be trusted."""

import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import same_partition, simulated_cohort

import psclust

pytestmark = pytest.mark.filterwarnings("error::psclust.SubtypeWarning")
X, CLINICAL = simulated_cohort(60, "S", seed=0)
NEW, NEW_CLINICAL = simulated_cohort(30, "N", seed=1)
SUBTYPE = NEW_CLINICAL.subtype.to_numpy()
MARKERS = X.columns[24:36]
SITE_EFFECT = np.random.default_rng(2).normal(0, 2, 80)


@pytest.fixture(params=["paper", "refined"])
def method(request):
    return request.param


def fitted(table, method):
    y = psclust.survival(CLINICAL.days, CLINICAL.dead)
    return psclust.SupervisedSparseClustering(method=method, n_permutations=3, random_state=0).fit(table, y)


@pytest.fixture
def model(method):
    return fitted(X, method)


def test_clean_samples_draw_no_warning(model):
    assert np.array_equal(model.predict(NEW), SUBTYPE)
    assert model.predict(NEW[SUBTYPE == 1]).all()
    assert [model.predict(NEW.loc[[name]])[0] for name in NEW.index] == SUBTYPE.tolist()
    assert (model.assign(NEW).note == "").all()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda table: table + 3, r"shifted by about \+"),
        (lambda table: table - 1.5, "shifted by about -"),
        (lambda table: (table - table.mean()) / table.std(), "z-scores"),
        (lambda table: table + SITE_EFFECT - SITE_EFFECT.mean(), "rescale=True"),
        (lambda table: 100 * table, "rescale=True"),
    ],
)
def test_another_platform(model, change, cause):
    with pytest.warns(psclust.SubtypeWarning, match=cause):
        model.predict(change(NEW))
    assert np.array_equal(model.predict(change(NEW), rescale=True), SUBTYPE)


@pytest.mark.parametrize("rescale", [False, True])
def test_a_forgotten_logarithm(model, rescale):
    with pytest.warns(psclust.SubtypeWarning, match="Take the same logarithm"):
        model.predict(2**NEW, rescale=rescale)


def test_a_logarithm_too_many():
    with pytest.warns(psclust.SubtypeWarning, match="raw intensities"):
        model = psclust.PCAKMeans(random_state=0).fit(2**X)
    with pytest.warns(psclust.SubtypeWarning, match="Undo the logarithm"):
        model.predict(NEW)


@pytest.fixture
def site():
    return pd.Series(np.where(np.arange(60) % 3, "A", "B"), X.index, name="site")


@pytest.mark.parametrize("rows", [slice(None), slice(1, 2)], ids=["one site", "one sample"])
def test_the_training_nuisance_effects_are_applied(method, site, rows, tmp_path):
    adjusted = psclust.remove_nuisance(X + np.outer(site == "B", SITE_EFFECT), site)
    psclust.save_model(fitted(adjusted.iloc[:, :70], method), tmp_path / "model")
    model = psclust.load_model(tmp_path / "model")
    new = (NEW + SITE_EFFECT)[rows]
    at_b = pd.Series("B", new.index, name="site")
    assert np.array_equal(model.predict(new, nuisance=at_b), SUBTYPE[rows])
    assert np.array_equal(model.predict(psclust.remove_nuisance(new, at_b)), SUBTYPE[rows])


def test_a_site_that_training_did_not_have(site):
    model = fitted(psclust.remove_nuisance(X, site), "paper")
    at_c = pd.Series("C", NEW.index, name="site")
    with pytest.warns(psclust.SubtypeWarning, match="estimated from its 30 new samples"):
        assert np.array_equal(model.predict(NEW + SITE_EFFECT, nuisance=at_c), SUBTYPE)
    with pytest.warns(psclust.SubtypeWarning, match="too few to estimate"):
        model.predict(NEW[:2], nuisance=at_c[:2])


def test_numbers_and_two_rounds_of_adjustment(site):
    age = pd.Series(np.random.default_rng(0).normal(6e4, 1e4, 60), X.index, name="age")
    adjusted = psclust.remove_nuisance(psclust.remove_nuisance(X, site), age)
    model = fitted(adjusted, "paper")
    both = pd.concat([age, site], axis=1)
    assert np.allclose(model.decision_function(X, nuisance=both), model.decision_function(adjusted))


def test_a_model_without_the_effects_works_as_it_did(site):
    model = fitted(psclust.remove_nuisance(X, site), "paper")
    model._preparation = replace(model._preparation, nuisance=None)  # as in a file of format 1
    new_site = pd.Series(np.where(np.arange(30) < 15, "A", "B"), NEW.index, name="site")
    with pytest.warns(psclust.SubtypeWarning, match="saved without them"):
        assert np.array_equal(model.predict(psclust.remove_nuisance(NEW, new_site)), SUBTYPE)


def test_an_adjusted_table_can_still_be_written(site, tmp_path):
    adjusted = psclust.remove_nuisance(X, site)
    adjusted.to_parquet(tmp_path / "adjusted.parquet")
    assert pd.concat([pd.read_parquet(tmp_path / "adjusted.parquet"), adjusted]).shape == (120, 80)


def test_samples_without_their_markers(model):
    blank = NEW.copy()
    blank.loc[["N00", "N01"], MARKERS] = np.nan
    with pytest.warns(psclust.SubtypeWarning) as said:
        assigned = model.assign(blank)
        assert model.predict_proba(blank)[:2].max() < model.predict_proba(blank)[2:].max(axis=1).min()
    assert re.search("'N00', 'N01'.*not assignable", str(said[0].message))
    assert assigned.index[assigned.cluster.isna()].tolist() == ["N00", "N01"]
    assert assigned.note[:2].str.startswith("not assignable").all()
    assert np.array_equal(assigned.cluster[2:], SUBTYPE[2:])


def test_a_sample_far_from_every_cluster(model):
    odd = NEW.copy()
    odd.loc["N03", MARKERS] += np.tile([9, 9, -9, -9], 3)
    assert model.assign(odd).note.str.contains("far from every").tolist() == (NEW.index == "N03").tolist()


def test_repeated_names_are_averaged(model):
    twice = pd.concat([NEW.drop(columns=MARKERS), NEW[MARKERS] + 1, NEW[MARKERS] - 1], axis=1)
    with pytest.warns(psclust.SubtypeWarning, match="mean of its columns"):
        assert np.allclose(model.transform(twice), model.transform(NEW))


@pytest.mark.parametrize(
    ("old", "new", "how"),
    [
        ("ENSG0{}.4", "ENSG0{}.7", "version suffix"),
        ("ENSG0{}.4", "ENSG0{}", "version suffix"),
        ("HLA-{}", "HLA.{}", "as R rewrites"),
        ("Actb{}", "ACTB{}", "letter case"),
    ],
)
def test_names_in_another_spelling(old, new, how):
    model = fitted(X.rename(columns=lambda name: old.format(name[1:])), "paper")
    with pytest.warns(psclust.SubtypeWarning, match=how):
        labels = model.predict(NEW.rename(columns=lambda name: new.format(name[1:])).iloc[:, ::-1])
    assert np.array_equal(labels, SUBTYPE)


def test_names_of_another_kind_are_shown(model):
    with pytest.raises(ValueError, match=r"new table by symbols or other names \('probe_G000'"):
        model.predict(NEW.add_prefix("probe_"))


def test_every_clusterer_has_probabilities(clusterer):
    with warnings.catch_warnings(action="ignore"):  # a tree may cut off one sample
        clusterer.fit(X, CLINICAL.subtype)
    probabilities = clusterer.predict_proba(NEW)
    assert np.allclose(probabilities.sum(axis=1), 1)
    assert np.array_equal(probabilities.argmax(axis=1), clusterer.predict(NEW))


def test_an_old_model_gives_rough_probabilities(X):
    model = psclust.load_model(Path(__file__).parent / "models_v1" / "sparse.psclust")
    with pytest.warns(psclust.SubtypeWarning, match="rough"):
        assert np.array_equal(model.predict_proba(X).argmax(axis=1), model.predict(X))


def test_the_command_line(run, site, capsys):
    (X + np.outer(site == "B", SITE_EFFECT)).T.to_csv("sites.tsv", sep="\t", index_label="gene")
    CLINICAL.assign(site=site).to_csv("sites.csv")
    new = NEW + SITE_EFFECT
    new.loc["N00", MARKERS] = np.nan
    new.T.to_csv("next.tsv", sep="\t", index_label="gene")
    NEW_CLINICAL.assign(site="B").to_csv("next.csv")
    with warnings.catch_warnings():
        warnings.simplefilter("default")
        assert run("run sites.tsv --clinical sites.csv --nuisance site --no-evidence --out results") == 0
        for again in ("", "--overwrite"):
            command = f"predict results/layers.psclust next.tsv --clinical next.csv --out labels.csv {again}"
            assert run(command) == 0
    labels = pd.read_csv("labels.csv", index_col=0)
    assert same_partition(labels.layer_2[1:], SUBTYPE[1:]) and labels.layer_2_confidence[1:].min() > 0.9
    assert np.isnan(labels.layer_2["N00"]) and "not assignable in layer 2" in labels.note["N00"]
    assert "'N00'" in capsys.readouterr().err


@pytest.mark.parametrize("n", [12, 30])
def test_the_training_samples_are_on_the_training_scale(n):
    X = np.random.default_rng(0).normal(size=(n, 3000))
    X[::2, :40] += 6
    model = psclust.SubtypeExplorer(1, random_state=0).fit(X)
    with warnings.catch_warnings(action="error"):
        assert np.array_equal(model.predict(X), model.labels_)
    with pytest.warns(psclust.SubtypeWarning, match="not on the training scale"):
        model.predict(0.7 * X)
