"""From files to a report and on to the next cohort, mostly through the command line."""

import re
from pathlib import Path

import pandas as pd
import pytest

import psclust

SURVIVAL = "--clinical clinical.csv --time time --event event"


def test_report_and_prediction(run, fewer_refits, blank_figures, X, clinical):
    clinical.sample(frac=1, random_state=0).to_csv("shuffled.csv")
    assert run(f"run matrix.csv {SURVIVAL} --method refined --out a") == 0
    assert (
        run(
            f"run matrix.csv {SURVIVAL.replace('clinical.csv', 'shuffled.csv')} --method refined "
            "--jobs 1 --out b"
        )
        == 0
    )
    for name in (
        "assignments.csv",
        "weights.csv",
        "summary.csv",
        "clinical.csv",
        "markers.csv",
        "report.html",
    ):
        # The report names its inputs, in the command that repeats it.
        assert Path("a", name).read_bytes() == Path("b", name).read_bytes().replace(
            b"shuffled.csv", b"clinical.csv"
        ), name
    page = Path("a/report.html").read_text()
    assert (
        "has its held-out cluster here" in page
        and "psclust&#39;s own refined" in page
        and "The seed was 0" in page
    )
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="(.{5})', page))

    X.T.sample(frac=1, random_state=0).to_csv("next.csv")
    assert run("predict a/layers.psclust next.csv --out next_labels.csv") == 0
    assert pd.read_csv("next_labels.csv").iloc[:, :3].equals(pd.read_csv("a/assignments.csv").iloc[:, :3])


def test_nuisance_is_removed_again_at_prediction(run, blank_figures):
    assert (
        run("run matrix.csv --clinical clinical.csv --nuisance effect1 --layers 1 --no-evidence --out a") == 0
    )
    assert run("predict a/layers.psclust matrix.csv --out next.csv") == 2
    assert run("predict a/layers.psclust matrix.csv --clinical clinical.csv --out next.csv") == 0
    assert pd.read_csv("next.csv").iloc[:, :2].equals(pd.read_csv("a/assignments.csv"))


def test_outcome_in_the_same_table_is_no_feature(run, blank_figures, X, clinical):
    X.join(clinical.binary).to_csv("survey.csv")
    assert run("run survey.csv --outcome binary --no-evidence --out a") == 0
    assert pd.read_csv("a/weights.csv").feature.tolist() == list(X.columns)


def test_tcga_barcodes(run, blank_figures, X, clinical, capsys):
    X.rename(lambda name: f"TCGA.AB.0{name.upper()}.01A").T.to_csv("matrix.csv")
    clinical.rename(lambda name: f"TCGA-AB-0{name.upper()}").to_csv("clinical.csv")
    assert run(f"run matrix.csv {SURVIVAL} --out a") == 2
    assert "--match-ids tcga-patient" in capsys.readouterr().err
    assert run(f"run matrix.csv {SURVIVAL} --match-ids tcga-patient --no-evidence --out a") == 0
    assert "known for 40 samples" in Path("a/report.html").read_text()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("", "required"),
        ("run matrix.csv", "--out"),
        ("run absent.csv --out a", "no file 'absent.csv'"),
        ("run matrix.csv --time time --out a", "--event"),
        ("run matrix.csv --clinical clinical.csv --outcome agee --out a", "include 'age'"),
        ("run matrix.csv --clinical clinical.csv --time time --event three --out a", "--event-value"),
        ("run matrix.csv --samples-in columns --clusters 99 --out a", "distinct samples"),
        ("run matrix.csv --out clinical.csv", "is a file"),
        ("predict matrix.csv matrix.csv --out a", "not a psclust model"),
    ],
)
def test_an_error_is_one_line(run, capsys, command, message):
    assert run(command) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("psclust: error: ") and message in line
    assert sorted(path.name for path in Path().iterdir()) == ["clinical.csv", "matrix.csv"]


def test_earlier_results_are_kept(tmp_path, blank_figures, X, clinical, monkeypatch):
    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    (tmp_path / "notes.txt").write_text("mine")
    psclust.find_subtypes(X, clinical.binary, evidence=False).save(tmp_path)
    before, again = contents(), psclust.find_subtypes(X, n_layers=1, evidence=False)
    with pytest.raises(FileExistsError):
        again.save(tmp_path)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("psclust.report.folder.write_result", lambda *args: 1 / 0)
        again.save(tmp_path, overwrite=True)
    assert contents() == before
    again.save(tmp_path, overwrite=True)
    assert (tmp_path / "notes.txt").exists() and not list(tmp_path.rglob("supervised*"))


def test_users_text_stays_text_and_warnings_reach_the_report(tmp_path, X, clinical):
    nasty = {"f07": "=cmd()", "f08": r"$\bad{$", "f06": "<img src=x>", "f03": "_hidden"}
    table = X.rename(columns=nasty, index={"s01": "@me"}).assign(f30=X.f30.mask(X.f30 > 1).to_numpy())
    outcome = clinical.binary.map({0: "<b>$no", 1: "_yes$"}).rename({"s01": "@me"})
    with pytest.warns(psclust.SubtypeWarning, match="missing values"):
        result = psclust.find_subtypes(
            table, "<i>", clinical=outcome.to_frame("<i>").assign(**{"<u>": 1.0 * table.f01}), evidence=False
        )
    page = result.save(tmp_path).read_text()
    for html in (page, result._repr_html_()):
        assert not re.search("<img src=x|<b>|<i>|<u>", html) and "missing values" in html
    assert "\n'=cmd()," in (tmp_path / "weights.csv").read_text()
    assert "\n'@me," in (tmp_path / "assignments.csv").read_text()
