"""Rare inputs and mishaps, each of which once gave a wrong result or no word. All data are simulated."""

import json
import os
import subprocess
import sys
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest
from conftest import REFERENCE, simulated_cohort

import psclust
from psclust import SubtypeWarning
from psclust.evaluate.gene_sets import MeasuredSets, enrichment
from psclust.files.output import scratch_beside
from psclust.files.storage import read_archive, write_archive
from psclust.search.resampling import holm

X, CLINICAL = simulated_cohort(60, "S", seed=0)


@pytest.mark.parametrize("other", ["cg{:08}", "hsa-miR-{}", "lipid {} of the panel"])
def test_features_that_are_no_genes_do_not_pad_the_background(other):
    genes = [f"{chr(65 + at % 26)}{chr(65 + at // 26 % 26)}X{at}" for at in range(3000)]
    sets, others = {"a set": genes[::10]}, list(map(other.format, range(6000)))
    markers = pd.DataFrame(
        {"feature": genes[:150] + others[:20], "cluster": 0, "direction": "up", "effect_size": 1.0}
    )
    alone, padded = (
        enrichment(markers, MeasuredSets.of(sets, pd.Index(own))) for own in (genes, genes + others)
    )
    assert padded.p_value.item() == alone.p_value.item() > 0.3


def test_a_missing_p_value_is_no_test():
    assert np.array_equal(holm([0.01, np.nan, 0.04]), [0.02, np.nan, 0.04], equal_nan=True)


def test_times_of_r_keep_their_day():
    table = psclust.read_clinical(REFERENCE / "r_objects/times.rds")
    for name in ("berlin", "without_zone", "sydney"):
        assert table[name].astype(str).tolist() == ["2020-01-15", "2020-07-01"], name
    with pd.option_context("future.infer_string", True):  # as in pandas 3
        assert psclust.read_clinical(REFERENCE / "r_objects/times.rds")["os.time"].tolist() == [5, 8]


def test_a_saved_table_with_too_few_values_is_damaged(tmp_path):
    write_archive(pd.DataFrame({"a": ["x", "y"]}, ["P", "Q"]), "result", {}, tmp_path / "whole", False)
    header = json.loads(zipfile.ZipFile(tmp_path / "whole").read("result.json"))
    header["model"]["table"][0]["objects"].pop()
    for damaged in (header, header | {"model": {"keys": ["a", "b"], "items": [1]}}):
        with zipfile.ZipFile(tmp_path / "cut", "w") as archive:
            archive.writestr("result.json", json.dumps(damaged))
        with pytest.raises(ValueError, match="is damaged"):
            read_archive(tmp_path / "cut", "result", {}, len)


@pytest.mark.parametrize("seed", range(8))
def test_one_sample_on_another_scale_does_not_choose_the_features(seed):
    rng = np.random.default_rng(seed)
    subtype = np.arange(100) % 2
    values = (
        rng.normal(size=(100, 1000))
        + rng.normal(8, 1.5, 1000)
        + 1.2 * np.outer(subtype, np.arange(1000) < 30)
    )
    y = psclust.survival(rng.exponential(1 / (1 + 3 * subtype)), rng.random(100) < 0.8)
    values[0] *= 5
    model = psclust.SupervisedSparseClustering(method="refined", random_state=seed).fit(values, y)
    assert (np.argsort(-model.weights_)[:10] < 30).all()


def test_a_constant_table():
    for analysis in (psclust.explore, psclust.find_subtypes):
        with pytest.raises(ValueError, match="No feature varies"), warnings.catch_warnings(action="ignore"):
            analysis(X * 0 + 3)


@pytest.mark.parametrize(
    ("table", "y", "said"),
    [
        (pd.concat([X[:54], X[:6].add_prefix("again ", axis=0)]), None, "6 samples are exact copies"),
        (X.rename({"S01": "S00"}), None, "IDs are duplicated: 'S00'"),
        (X, psclust.survival(CLINICAL.days, CLINICAL.days == CLINICAL.days.min()), "only 1 event,"),
    ],
)
def test_what_makes_p_values_wrong_gets_a_warning(table, y, said):
    with pytest.warns(SubtypeWarning, match=said):
        psclust.explore(table, y, n_layers=1, evidence=False)


KILLED = """
import os, pathlib, signal
from psclust.files.output import scratch_beside
with scratch_beside(pathlib.Path("results")):
    os.kill(os.getpid(), signal.SIGTERM)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such locks")
def test_the_draft_of_a_killed_run_is_removed_and_that_of_a_live_one_is_not(tmp_path):
    with scratch_beside(tmp_path / "other") as live:
        subprocess.run([sys.executable, "-c", KILLED], cwd=tmp_path)
        assert len(list(tmp_path.iterdir())) == 2
        with scratch_beside(tmp_path / "results/report.html"):
            assert live.exists() and len(list(tmp_path.glob(".psclust-*"))) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="the limit is that of Linux")
def test_a_small_run_fits_into_a_limited_address_space(tmp_path):
    X.to_csv(tmp_path / "x.csv")
    code = "from psclust.cli.main import main; exit(main('explore x.csv --layers 1 --out a'.split()))"
    command = ["bash", "-c", 'ulimit -v 1000000; "$0" -c "$1"', sys.executable, code]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=600).returncode == 0


KERNELS = {
    "constants.py": "from psclust.core.kernels import kernel\nFACTOR = {}\n"
    "@kernel\ndef inner(x):\n    return x + {}\n",
    "outer.py": "from constants import *\n@kernel\ndef outer(x):\n    return FACTOR * inner(x)\n",
}


def test_a_cached_kernel_notices_what_it_takes_from_another_file(tmp_path):
    (tmp_path / "outer.py").write_text(KERNELS["outer.py"])
    for factor, added in [(2, 1), (3, 1), (3, 2)]:
        (tmp_path / "constants.py").write_text(KERNELS["constants.py"].format(factor, added))
        command = [sys.executable, "-B", "-c", "import outer; print(outer.outer(1))"]
        done = subprocess.run(
            command, cwd=tmp_path, capture_output=True, env=os.environ | {"NUMBA_CACHE_DIR": "cache"}
        )
        assert int(done.stdout) == factor * (1 + added)
