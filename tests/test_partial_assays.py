"""Simulated assays that share only some of their samples."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from sklearn.metrics import adjusted_rand_score

import psclust

pytestmark = pytest.mark.filterwarnings("ignore::psclust.SubtypeWarning")
RNG = np.random.default_rng(0)
TRUTH = pd.Series(RNG.integers(2, size=90), [f"S{at:02}" for at in range(90)]).rename_axis("sample")
SITE = pd.Series(np.array(["rna only", "both", "protein only"]).repeat(30), TRUTH.index, name="site")


def assay(shift):
    values = (
        RNG.normal(0, 0.5, (90, 150)) + RNG.normal(7, 1.5, 150) + shift * np.outer(TRUTH, np.arange(150) < 25)
    )
    return pd.DataFrame(values, TRUTH.index).add_prefix("GENE")


RNA, PROTEIN = (2 ** assay(1.5) * RNG.uniform(0.5, 2, (90, 1))).round(), assay(-1.5)
GIVEN = {"rna": RNA[:60], "protein": PROTEIN[30:]}


@pytest.fixture(scope="module")
def result():
    return psclust.explore(GIVEN, clinical=SITE.to_frame(), n_layers=3)


def test_every_sample_gets_its_subtype(result):
    subtypes = result.layer(result.recommended[0])
    assert adjusted_rand_score(TRUTH, subtypes.labels[TRUTH.index]) == 1 and subtypes.verdict == "distinct"
    assert "size factors" in result.methods and "60 samples lack a whole assay" in result.methods
    assert "Its weight by assay: " in str(result) and all(own.differing().empty for own in result.findings)
    top = subtypes.markers.query("feature.str.startswith('protein')").iloc[0]
    assert top.mean_0 == pytest.approx(GIVEN["protein"][top.feature[8:]][subtypes.labels == 0].mean())
    drawn = subtypes.plot_heatmap(ax=Figure().add_subplot()).images[0].get_array()
    assert (drawn.mask.sum(axis=1) == 30).all()


def test_new_samples_need_only_one_assay(result, tmp_path):
    subtypes = psclust.load_model(result.layer(1).save(tmp_path / "layer"))
    labels = result.layer(1).labels
    for new in (GIVEN, {"rna": RNA[60:]}, {"protein": PROTEIN[:30]}):
        assigned = subtypes.predict(new).cluster
        assert (assigned == labels[assigned.index]).all()
    assigned = result.layer(1).panel(30).predict(GIVEN).cluster.dropna()
    assert len(assigned) >= 60 and (assigned == labels[assigned.index]).all()
    assert len(result.layer(1).inside(0, evidence=False).assignments) == (labels == 0).sum()


def test_a_sample_without_the_layers_assay_is_said_to_be_a_guess():
    found = psclust.explore({"rna": RNA[:60], "protein": assay(0)[30:]}, n_layers=1)
    assert found.layer(1).verdict == "distinct" and "30 samples lack most of it" in str(found)
    assert found.assignments.layer_1_confidence.isna().tolist() == (SITE == "protein only").tolist()
    assert adjusted_rand_score(TRUTH[:60], found.layer(1).labels[:60]) == 1


def test_files_give_the_same_and_reopen(result, run, blank_figures):
    for name, table in GIVEN.items():
        table.to_csv(f"{name}.csv")
    assert run("explore rna.csv protein.csv --layers 3 --no-evidence --out found") == 0
    reopened = psclust.load_result("found").layer(1)
    assert reopened.labels.equals(result.layer(1).labels) and len(reopened.panel(10).features) <= 10
    result.save("from memory")
    assert psclust.load_result("from memory", GIVEN).layer(1).profile().equals(result.layer(1).profile())


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        ({"rna": RNA[:40], "protein": PROTEIN[40:]}, ValueError, "No sample links the matrices"),
        ({"rna": RNA, "protein": PROTEIN.to_numpy()}, TypeError, "'protein' must be a DataFrame"),
        ({}, ValueError, "is empty"),
    ],
)
def test_assays_that_cannot_be_joined(given, error, message):
    with pytest.raises(error, match=message):
        psclust.explore(given)
