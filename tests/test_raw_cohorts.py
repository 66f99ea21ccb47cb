"""Simulated counts, dates and clinical codings, from files to labels."""

import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import same_partition, simulated_cohort
from sklearn.base import clone

import psclust
from psclust import SubtypeWarning, survival
from psclust.estimators.fitted import fit_for, refitter_for

pytestmark = pytest.mark.usefixtures("blank_figures")
LOGS, CLINICAL = simulated_cohort(60, "S", seed=0)
NEXT_LOGS, NEXT = simulated_cohort(30, "N", seed=1)
DEAD = CLINICAL.dead == 1
RUN = "--method refined --no-evidence --out results"


def counts_of(logs, seed=0):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(rng.lognormal(0, 0.8, (len(logs), 1)) * 2**logs)
    shared = (rng.random(logs.shape) < 0.5) * rng.random(logs.shape)  # reads that fit several genes
    return pd.DataFrame(counts + shared.round(2), logs.index, logs.columns).assign(rare=0.0)


def refined(**options):
    return psclust.PreweightedSparseClustering(method="refined", random_state=0, **options)


@pytest.mark.parametrize(
    ("raw", "kind", "done"), [(counts_of, "counts", "size factors"), (np.exp2, "intensities", "log2(x)")]
)
def test_raw_values_are_noticed_and_normalized(raw, kind, done):
    with pytest.warns(SubtypeWarning, match=f"raw {kind}.*normalize="):
        refined().fit(raw(LOGS))
    X = raw(LOGS)
    model = refined(normalize="auto").fit(X)
    assert X.equals(raw(LOGS)) and done in model.normalization_
    assert same_partition(model.layer_labels_[:, 0], np.arange(60) // 2 % 2)
    assert same_partition(model.labels_, CLINICAL.subtype)
    new = raw(NEXT_LOGS)
    assert same_partition(model.predict(new), NEXT.subtype)
    assert np.allclose(model.transform(new[:1]), model.transform(new)[:1])


@pytest.mark.filterwarnings("error::psclust.SubtypeWarning")
def test_auto_leaves_logarithms_alone():
    model = refined(normalize="auto").fit(LOGS)
    assert "left as they are" in model.normalization_
    assert np.array_equal(model.layer_weights_, refined().fit(LOGS).layer_weights_)


def test_every_estimator_stores_its_normalization(estimator, tmp_path):
    model = estimator.set_params(normalize="counts").fit(counts_of(LOGS), CLINICAL.subtype)
    psclust.save_model(model, tmp_path / "model")
    new = counts_of(NEXT_LOGS)
    assert model.scale_[-1] == 0 and "1 barely seen" in model.normalization_
    assert np.array_equal(psclust.load_model(tmp_path / "model").predict(7 * new), model.predict(new))


@pytest.mark.parametrize("model", [refined(), psclust.SupervisedSparseClustering(s=3, random_state=0)])
def test_refits_normalize_once(model):
    options = {"y": CLINICAL.subtype, "n_simulations": 5}
    on_logs = psclust.cluster_significance(model, LOGS, **options)
    on_raw = psclust.cluster_significance(clone(model).set_params(normalize="log2"), 2**LOGS, **options)
    assert np.allclose(on_raw.summary, on_logs.summary, rtol=0.02)


def test_mistakes_with_normalize():
    with pytest.raises(ValueError, match="cannot be negative"):
        refined(normalize="counts").fit(LOGS - 8)
    with pytest.raises(ValueError, match="normalize must be one of"):
        refined(normalize=True).fit(LOGS)
    with pytest.raises(ValueError, match="'S03' have no counts"):
        refined(normalize="counts").fit(counts_of(LOGS).mul(LOGS.index != "S03", axis=0))
    with pytest.warns(SubtypeWarning, match="logarithms already"):
        refined(normalize="counts").fit(counts_of(LOGS)).predict(NEXT_LOGS.assign(rare=0))
    with (
        pytest.warns(SubtypeWarning, match="raw"),
        pytest.raises(ValueError, match="logarithms must come first"),
    ):
        refined(normalize="log2").fit(psclust.remove_nuisance(2**LOGS, CLINICAL.days))


def test_counts_with_a_nuisance_and_the_next_cohort(run, capsys):
    for name, logs in (("first", LOGS), ("next", NEXT_LOGS)):
        counts_of(logs).T.rename_axis("gene").to_csv(f"{name}.csv")
        pd.Series(np.where(np.arange(len(logs)) // 2 % 2, "a", "b"), logs.index, name="site").to_csv(
            f"{name}_sites.csv"
        )
    assert (
        run(f"run first.csv --clinical first_sites.csv --nuisance site --normalize auto --layers 1 {RUN}")
        == 0
    )
    assert "since they look like fractional counts" in capsys.readouterr().out
    assert run("predict results/layers.psclust next.csv --clinical next_sites.csv --out labels.csv") == 0
    assert same_partition(pd.read_csv("labels.csv").layer_1, NEXT.subtype)
    assert "warning" not in capsys.readouterr().err


def test_the_checks_of_a_model_of_counts_take_its_own_fit(X):
    counts = (100 * 2**X).round()
    model = psclust.SparseKMeans(normalize="counts", method="refined").fit(counts)
    assert fit_for(model, refitter_for(model, counts), seed=0).layers is model._layers


def test_several_matrices_are_blocks(run, capsys):
    for name, logs in (("", LOGS), ("next_", NEXT_LOGS)):
        counts_of(logs.drop(columns=logs.columns[24:36])).to_csv(f"{name}rna.csv")
        proteins = logs.iloc[:0:-1, 24:44].set_axis(logs.columns[:20], axis=1)  # with the names of genes
        (proteins / 10).T.rename_axis("protein").to_csv(f"{name}protein.csv")
    assert run(f"run rna.csv protein.csv --normalize auto {RUN}") == 0
    said = capsys.readouterr()
    assert "1 samples are missing from protein, and have only the other assays: 'S00'" in said.err
    assert "The values of protein were left as they are" in said.out and "protein:G0" in said.out
    assert "missing from protein" in Path("results/report.html").read_text("utf-8")
    assert run("predict results/layers.psclust next_protein.csv next_rna.csv --out labels.csv") == 0
    labels = pd.read_csv("labels.csv", index_col=0)
    assert "not assignable in layer 2" in labels.note["N00"]  # which lacks the proteins
    assert same_partition(labels.layer_2.drop("N00"), NEXT.subtype[labels.index.drop("N00")])


START = pd.Timestamp("2015-01-01") + pd.to_timedelta(17 * np.arange(60), "D")
END = START + pd.to_timedelta(CLINICAL.days.to_numpy(), "D")
GDC = {
    "vital_status": np.where(DEAD, "Dead", "Alive"),
    "death": CLINICAL.days.astype(object).where(DEAD, "'--"),
    "follow_up": CLINICAL.days.astype(object).mask(DEAD, "'--"),
}
CODINGS = {
    "GDC": (GDC, "--time death --last-seen follow_up --event vital_status"),
    "dates": (
        {"first": START.strftime("%d.%m.%Y"), "last": END.strftime("%d.%m.%Y"), "dead": CLINICAL.dead},
        "--start first --time last --event dead",
    ),
    "American dates": (
        {"first": START.strftime("%m/%d/%y"), "last": END.strftime("%Y%m%d"), "dead": CLINICAL.dead},
        "--start first --time last --event dead",
    ),
    "censorship": (
        {"days": CLINICAL.days, "censorship": 1 - CLINICAL.dead},
        "--time days --event censorship --event-value 0",
    ),
}


@pytest.mark.parametrize("name", CODINGS)
def test_codings_give_the_same_outcome(run, capsys, monkeypatch, name):
    columns, flags = CODINGS[name]
    results = []
    monkeypatch.setattr("psclust.cli.commands.write_folder", lambda analysis, *_: results.append(analysis))
    LOGS.to_csv("matrix.csv")
    pd.DataFrame(columns, CLINICAL.index).to_csv("clinical.csv")
    assert run(f"run matrix.csv --clinical clinical.csv {flags} {RUN}") == 0
    assert np.array_equal(results[0].outcome.values, CLINICAL.days)
    assert np.array_equal(results[0].outcome.event, DEAD) and results[0].clinical.columns.empty
    said = capsys.readouterr()
    assert f"{DEAD.sum()} events in 60 samples (event: '" in said.out and "median follow-up" in said.out
    assert said.err == ""


def test_typed_dates_and_ambiguous_ones():
    assert np.array_equal(survival(END, DEAD.to_numpy(), start=START.date)["time"], CLINICAL.days)
    with pytest.raises(ValueError, match="day or the month come first"):
        survival(["03/04/2021"], [1], start=["01/02/2021"])
    assert survival(["03/04/2021"], [1], start=["01/02/2021"], date_format="%d/%m/%Y")["time"] == 61
    with pytest.raises(ValueError, match="start="):
        survival(END, DEAD.to_numpy())
    with pytest.raises(ValueError, match="some are dates and some are numbers"):
        survival(CLINICAL.days.to_numpy(), DEAD.to_numpy(), start=START)


@pytest.mark.parametrize(("column", "who"), [("death", "the censored"), ("follow_up", "those with an event")])
def test_one_of_two_time_columns_is_refused(column, who):
    with pytest.raises(ValueError, match=f"missing for just {who}.*last_seen="):
        survival(GDC[column], DEAD)


@pytest.mark.parametrize("unknown", ["Not Reported", "unknown", "[Not Available]", "'--", "NA", " "])
@pytest.mark.parametrize("event_value", [None, "Dead"])
def test_unknown_is_never_censored(unknown, event_value):
    y = survival([5, 3, 2], ["Dead", "Alive", unknown], event_value=event_value)
    assert np.isnan(y["time"]).tolist() == [False, False, True]


def test_a_cohort_without_censoring_may_have_unknowns():
    y = survival(CLINICAL.days, np.where(np.arange(60) < 5, "unknown", "dead"))
    with pytest.warns(SubtypeWarning, match="5 of 60 samples have no outcome"):
        assert psclust.outcome_association(CLINICAL.subtype, y).summary.n.sum() == 55


@pytest.mark.parametrize(
    "event", [(1 - CLINICAL.dead).rename("censorship"), (2 - CLINICAL.dead).rename("status")]
)
def test_codes_that_may_be_upside_down(event):
    with pytest.warns(SubtypeWarning, match="taken as the event.*event_value="):
        survival(CLINICAL.days, event)


def test_normal_tissue(run, capsys):
    patients = [f"TCGA-ZZ-{i:04}" for i in range(60)]
    normals = (LOGS[:8] + 3 * (np.arange(80) > 50)).set_axis([f"{name}-11A" for name in patients[:8]])
    pd.concat([LOGS.set_axis([f"{name}-01A" for name in patients]), normals]).T.to_csv("matrix.csv")
    CLINICAL.set_axis(patients).to_csv("clinical.csv")
    command = (
        f"run matrix.csv --clinical clinical.csv --time days --event dead --match-ids tcga-patient {RUN}"
    )
    assert run(command) == 0
    assert capsys.readouterr().err.count("8 samples are normal tissue") == 1
    assert run(f"{command} --drop-normals --overwrite") == 0
    assert same_partition(pd.read_csv("results/assignments.csv").supervised, CLINICAL.subtype)


@pytest.mark.parametrize("locked", ["results", "figures"])
def test_an_unwritable_folder_is_found_first(run, capsys, monkeypatch, locked):
    Path("results/figures").mkdir(parents=True)
    mkdir = os.mkdir

    def refusing(path, *args, **options):  # permissions do not bind root
        if Path(path).parent.name == locked:
            raise PermissionError(13, "Permission denied")
        mkdir(path, *args, **options)

    monkeypatch.setattr(os, "mkdir", refusing)
    assert run(f"run matrix.csv {RUN}") == 2
    said = capsys.readouterr()
    assert "Cannot write in results" in said.err and said.out == ""


def test_a_move_that_fails_leaves_the_earlier_results(tmp_path, monkeypatch):
    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    def fails_once(source, target, move=shutil.move):
        if Path(source).name == "summary.csv" and Path(target).parent == tmp_path:
            raise OSError("disk full")
        move(source, target)

    psclust.find_subtypes(LOGS, n_layers=1, evidence=False).save(tmp_path)
    before = contents()
    monkeypatch.setattr(shutil, "move", fails_once)
    with pytest.raises(OSError, match="disk full"):
        psclust.find_subtypes(NEXT_LOGS, n_layers=1, evidence=False).save(tmp_path, overwrite=True)
    assert contents() == before
