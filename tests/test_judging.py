"""Verdicts, recommended layers, and sentences that are true of the labels that the user gets."""

import re

import numpy as np
import pandas as pd
import pytest
from conftest import same_partition

import psclust
from psclust.cohort.symbols import gene_symbols
from psclust.evaluate.gene_sets import MeasuredSets, enrichment, leading_sets
from psclust.report.overview import headline, tree
from studies.verdicts import GRADIENTS, POPULATIONS, judged, planted

pytestmark = pytest.mark.filterwarnings("ignore::psclust.SubtypeWarning")


def kinds(findings):
    return [finding.verdict.kind for finding in findings]


@pytest.mark.parametrize("name", POPULATIONS)
def test_one_population_has_no_distinct_layer(name):
    assert "distinct" not in kinds(judged(POPULATIONS[name](np.random.default_rng(0), 80), seed=0))


@pytest.mark.parametrize("name", GRADIENTS)
def test_a_gradient_is_recommended_once_with_its_score(name):
    X, gradient = planted(name, np.random.default_rng(0), 80)
    (taken,) = [finding for finding in judged(X, seed=0) if finding.verdict.place is not None]
    assert taken.verdict.kind == "gradient"
    assert abs(np.corrcoef(taken.positions.scores[:, 0], gradient)[0, 1]) > 0.95


@pytest.mark.parametrize("name", ["two clusters", "a cluster of a tenth", "two clusters, yes or no"])
def test_planted_clusters_are_distinct_and_their_subdivisions_are_not(name):
    X, labels = planted(name, np.random.default_rng(0), 80)
    findings = judged(X, seed=0)
    (distinct,) = [finding for finding in findings if finding.verdict.kind == "distinct"]
    assert same_partition(distinct.labels, labels) and distinct.verdict.place == 0
    assert distinct.verdict.gap.p_value < 0.001


def test_a_slight_split_is_not_distinct_in_a_large_cohort():
    rng = np.random.default_rng(0)
    labels = np.arange(3000) % 2
    X = rng.normal(size=(3000, 20))
    X[:, :10] += 1.1 * labels[:, None]
    X[:, 10] += 10 * (np.arange(3000) // 2 % 2)  # a gap in one feature alone
    assert "distinct" not in kinds(judged(X, seed=0))


def test_the_finer_of_two_similar_layers_is_recommended():
    kind = np.minimum(np.arange(120) % 4, 2)
    X = np.random.default_rng(0).normal(size=(120, 200))
    X[:, :60] += 4 * (kind == 2)[:, None]
    X[:, 60:80] += 2.2 * (kind == 1)[:, None]
    findings = judged(X, seed=0)
    (taken,) = [finding for finding in findings if finding.verdict.place is not None]
    assert same_partition(taken.labels, kind) and len(findings[0].sizes) == 2
    assert (findings[0].verdict.kind, findings[0].verdict.relation) == ("distinct", "merges clusters of")


def test_copies_of_one_sample_are_no_cluster():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(40, 100))
    X[:5] = X[0] + rng.normal(0, 0.1, (5, 100))
    copies = psclust.from_labels(X, np.arange(40) < 5)
    assert copies.verdict == "unsupported" and "independent samples" in copies.evidence.reason


def test_a_split_within_patients_is_distinct():
    rng = np.random.default_rng(0)
    is_tumour = np.arange(60) % 2
    X = rng.normal(size=(60, 100)) + 2.5 * np.outer(is_tumour, np.arange(100) < 30)
    assert psclust.from_labels(X, is_tumour, groups=np.arange(60) // 2).verdict == "distinct"


@pytest.fixture(scope="module")
def nested():
    """Two tissues, of which the first has a gradient. Only the tissue sets the survival."""
    rng = np.random.default_rng(0)
    tissue = np.arange(120) % 2
    X = pd.DataFrame(rng.normal(size=(120, 200))).add_prefix("G")
    X.iloc[:, :60] += 4 * tissue[:, None]
    X.iloc[:, 60:80] += 1.5 * (rng.normal(size=120) * (tissue == 0))[:, None]
    y = psclust.survival(rng.exponential(np.exp(-1.2 * tissue)), rng.random(120) < 0.8)
    age = pd.DataFrame({"age": rng.normal(size=120)})
    return X, y, age, psclust.explore(X, y, covariates=age, n_layers=4)


def test_the_tree_holds_each_layer_once_under_its_parent(nested):
    result = nested[-1]
    lines = list(tree(result._analysis))
    assert sorted(number for number, _ in lines) == [1, 2, 3, 4, 5] and lines[0] == (result.recommended[0], 0)
    assert [depth > 0 for _, depth in sorted(lines)] == (result.summary.under != "").tolist()
    assert (result.summary.under != "").any() and not result.summary.recommended["Supervised"]


def test_only_what_a_layer_adds_is_described(nested):
    *_, result = nested
    finer = next(own for own in result.findings if own.verdict.relation == "subdivides")
    assert finer.verdict.kind == "gradient" and finer.verdict.held == [1]
    assert set(finer.verdict.added_features) <= {f"G{j}" for j in range(60, 80)}
    assert finer.association.p_value < 0.05 < finer.evidence.measures["added_p"]
    assert headline(result._analysis, finer).outcome[0].startswith("It says nothing clear")


def test_the_outcome_is_that_of_the_delivered_labels(nested):
    _, y, age, result = nested
    first = result.layer(result.recommended[0])
    own = psclust.outcome_association(first.labels, y, age)
    assert first.evidence.outcome_p == own.p_value != first.evidence.cross_validated_p
    said = headline(result._analysis, first._finding).outcome[1]
    assert said.startswith(
        "Adjusted hazard ratio {:.2f} (95% CI {:.2f} to {:.2f})".format(
            *own.summary.loc[1, ["hazard_ratio", "ci_low", "ci_high"]]
        )
    )
    assert "Cross-validated clusters" in str(result.layer("Supervised"))


def test_confidence_has_one_meaning(nested):
    X, *_, result = nested
    assert np.allclose(result.assignments.layer_2_confidence, result.layers.assign(X).layer_2_confidence)
    assert result.assignments.layer_2_agreement.mul(15).round(9).mod(1).eq(0).all()


def test_names_reach_the_reason_and_the_saved_file(nested, tmp_path):
    named = nested[-1].layer(1).named(["liver", "kidney"])
    alone = psclust.load_model(named.save(tmp_path / "layer"))
    assert alone.verdict == "distinct" and "between liver and kidney" in alone.evidence.reason
    assert alone.gaps.equals(named.gaps) and alone.gaps.apart.all()


def test_without_evidence_there_is_no_verdict(X):
    result = psclust.explore(X, n_layers=1, evidence=False)
    assert result.layer(1).verdict is None and result.summary.verdict.isna().all()
    with pytest.warns(psclust.SubtypeWarning, match="no verdicts"):
        assert result.recommended == []


def test_a_gene_set_must_hold_enough_markers():
    genes = [f"G{j}" for j in range(5000)]
    markers = pd.DataFrame({"feature": genes[:200], "cluster": np.repeat([1, 2], 100), "effect_size": 2.0})
    markers["direction"] = np.repeat(["down", "up"], 100)
    sets = MeasuredSets.of({"large": genes[:22] + genes[900:990], "small": genes[100:106]}, pd.Index(genes))
    table = enrichment(markers, sets)
    assert (table.q_value < 1e-6).all()
    assert leading_sets(table, markers)[["gene_set", "direction"]].to_numpy().tolist() == [["large", "down"]]


def with_sexes(names):
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(8, 1, (60, 200)), columns=[*names, *(f"{j}_at" for j in range(1000, 1196))])
    X[names] += np.outer(np.arange(60) % 2, [-6, 6, 6, 6])
    return psclust.explore(X, n_layers=1, evidence=False)


def test_sex_is_found_by_probe_sets_and_the_methods_list_only_what_was_checked():
    assert gene_symbols(["224588_at", "221728_x_at"]).tolist() == ["224588_AT", "221728_X_AT"]
    known = with_sexes(["224588_at", "201909_at", "205000_at", "204409_s_at"])
    assert known.summary.technical.iloc[0].startswith("sex genes")
    assert re.search(r"We checked [^.]*sex genes", known.methods)
    unknown = with_sexes([f"ILMN_{j}" for j in range(4)])
    assert "could not check sex genes" in unknown.methods and unknown.summary.technical.iloc[0] == ""
    assert not re.search(r"We checked [^.]*(genes|missing)", unknown.methods)


def test_a_value_for_not_recorded_is_named():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal([75, 60, 120, 5], [12, 10, 15, 1], (200, 4)))
    X.columns = ["weight", "age", "pressure", "glucose"]
    X.loc[:29, "weight"] = 0
    made = psclust.from_labels(X, X.weight == 0)
    assert made.verdict == "technical" and "values of 0 in weight" in made.evidence.reason


def test_a_layer_that_follows_missing_values_by_degrees_is_technical():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(8, 1.5, 600) + rng.normal(size=(80, 600)))
    limit = 5 + 3 * rng.random(80)
    layer = psclust.from_labels(X.mask(X.lt(limit, axis=0)), limit > np.median(limit))
    assert layer.verdict == "technical" and "missing values" in layer.evidence.reason


def test_highly_expressed_genes_are_not_filled_in():
    """Their logarithms vary little, as in the cells of one embryonic stage."""
    rng = np.random.default_rng(0)
    stage = np.arange(60) % 2
    X = rng.normal(4, 1.5, (60, 1000))
    X[stage == 1, :50] = rng.normal(12, 0.1, (30, 50))
    assert psclust.from_labels(X, stage, evidence=False).evidence.technical == ""


@pytest.mark.parametrize("seed", range(3))
def test_loading_alone_makes_no_gradient_to_take(seed):
    rng = np.random.default_rng(seed)
    X = rng.normal(8, 1, (90, 500)) + rng.normal(0, 0.5, (90, 1))
    assert psclust.explore(X).recommended == []

    gradient = rng.normal(size=90)
    X[:, :40] += np.outer(gradient, [1, -1] * 20)  # which leaves the medians as they are
    result = psclust.explore(X)
    assert any(
        abs(result.layer(at).scores.axis_1.corr(pd.Series(gradient))) > 0.8 for at in result.recommended
    )
