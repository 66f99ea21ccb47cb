"""The 69 public studies' manifest, loaders, measure and peers, on small tables. No real data are needed."""

import hashlib
import os
import shutil
import subprocess
import sys
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pandas as pd
import pooch
import pytest
import rdata
from conftest import same_partition
from numpy.testing import assert_allclose

from psclust.datasets import downloads as released
from studies import FOLDER, known_factors, peers
from studies.known_factors import score
from studies.public import STUDIES, cache, cohort, downloads, loading
from studies.public.manifest import FILES
from studies.public.preparation import prepare
from studies.public.readers import READERS
from studies.public.readers.clinical import arff

# The manifest


def test_every_study_has_a_reader_and_pinned_credited_files():
    assert len(STUDIES) == 69 and list(READERS) == list(STUDIES.index)
    assert set(FILES.index) == set(STUDIES.index)
    assert FILES.notna().all(axis=None) and STUDIES.drop(columns="caveats").ne("").all(axis=None)
    assert FILES["commit"].str.fullmatch("[0-9a-f]{40}").all()
    assert FILES["sha256"].str.fullmatch("[0-9a-f]{64}").all() and FILES["sha256"].is_unique


def test_every_third_study_is_set_aside():
    aside = STUDIES.index[STUDIES["set_aside"]].tolist()
    assert aside == STUDIES.index[2::3].tolist()
    assert len(aside) == 23 and aside[:3] == ["hoek_immune", "shin_maize", "gtex_cortex"]


def test_the_manifest_agrees_with_fetch_cohort():
    shared = STUDIES.index[STUDIES["tuned_refined"]]
    assert len(shared) == 19 and set(shared) == set(released.FILES) & set(STUDIES.index)
    for file in FILES.loc[shared].itertuples():
        url = f"{released.HOST}/{file.repository}/{file.commit}/{file.path}"
        assert released.source_of(file.Index) == (file.citation, file.licence, url, file.sha256)


def test_importing_needs_no_data(tmp_path):
    code = "import sys, studies.known_factors; print(sorted({'pooch', 'rdata'} & set(sys.modules)))"
    environment = os.environ | {"PSCLUST_DATA": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=FOLDER.parent, env=environment)
    assert printed.strip() == b"[]"


# The preparation


@pytest.mark.parametrize(
    ("scale", "kind", "stored", "expected"),
    [
        ("counts", "rnaseq", [[1, 3], [10, 0]], np.log2([[250_001, 750_001], [1_000_001, 1]])),
        ("normalized counts", "rnaseq", [[0, 3], [1, 7]], [[0, 2], [1, 3]]),
        ("intensity", "microarray", [[-5, 16], [32, 64]], [[np.log2(10), 4], [5, 6]]),
        ("intensity", "proteomics", [[0, 1], [2, 4], [8, 16]], [[2, 0], [1, 2], [3, 4]]),
        ("counts", "microbiome", [[0, 3, 0], [8, 0, 0]], np.log([[1 / 2, 2], [3, 1 / 3]])),
        ("proportions", "microbiome", [[0, 1], [0.8, 0.2]], np.log([[1 / 11, 11], [3, 1 / 3]]) / 2),
        *[
            (scale, "microarray", [[0.1, 0.5], [0.3, 0.2]], [[0.1, 0.5], [0.3, 0.2]])
            for scale in ("log", "per-sample standardized", "per-gene centred", "unit interval", "beta")
        ],
    ],
)
def test_each_scale(scale, kind, stored, expected):
    assert_allclose(prepare(pd.DataFrame(stored, dtype=float), scale, kind), expected)


def test_a_taxon_must_be_seen_in_a_tenth_of_the_samples():
    table = pd.DataFrame({"common": range(20), "tenth": [1, 1] + [0] * 18, "rare": [1] + [0] * 19})
    assert list(prepare(table, "counts", "microbiome")) == ["common", "tenth"]


def test_constant_and_mostly_missing_features_go_and_other_gaps_take_the_mean():
    gap = np.nan
    table = pd.DataFrame({"some": [1, 2, 6, gap, gap], "most": [1, 3, gap, gap, gap], "constant": 7.0})
    assert prepare(table, "log", "proteomics").to_dict("list") == {"some": [1, 2, 6, 3, 3]}
    assert prepare(table, "log", "microarray")["most"].tolist() == [1, 3, 2, 2, 2]


def test_each_block_has_its_own_scale():
    table = pd.DataFrame({"mrna:a": [1.0, 7], "mirna:a": [1.0, 1], "mirna:b": [1.0, 3], "cn:a": [-1.0, 2]})
    expected = np.log2([[2, 500_001, 500_001, 1 / 2], [8, 250_001, 750_001, 4]])
    assert_allclose(prepare(table, "normalized counts + counts + copy number", "multi"), expected)


def test_a_clinical_table_is_encoded_and_standardized(tmp_path):
    (path := tmp_path / "small.arff").write_text(
        "@attribute 'age' real\n@attribute sex {f,m}\n@attribute pain {a,b,c}\n@attribute class {1,2}\n"
        "@data\n% a comment\n30,f,a,1\n30,?,b,1\n50,m,c,2\n50,?,c,2\n90,m,a,?\n"
    )
    table, factors = arff(path, {1: "ill", 2: "well"})
    assert factors["class"].tolist() == ["ill", "ill", "well", "well"]
    X = prepare(table, "mixed units", "clinical")
    assert list(X) == ["age", "sex=m", "pain=a", "pain=b", "pain=c"]
    assert_allclose(X["age"], [-1, -1, 1, 1])
    assert_allclose(X["sex=m"], np.sqrt(2) * np.array([-1, 0, 1, 0]))
    assert_allclose(X["pain=a"], np.array([3, -1, -1, -1]) / np.sqrt(3))


def test_an_unknown_scale_is_refused():
    with pytest.raises(ValueError, match="no preparation for the scale 'count'"):
        prepare(pd.DataFrame([[1.0], [2.0]]), "count", "rnaseq")


# The loading


@pytest.fixture
def colon(tmp_path, monkeypatch):
    """A small colon.rda in PSCLUST_DATA, whose checksum the manifest now expects. The cache is empty."""
    (path := tmp_path / "data/colon/colon.rda").parent.mkdir(parents=True)
    values = np.array([[1.0, 7, 2], [3, 7, np.nan], [5, 7, 4], [9, 7, 9]])
    rdata.write_rda(path, {"colon.x": values, "colon.y": np.array([1.0, 2, 2, np.nan])})
    checksum = hashlib.sha256(path.read_bytes()).hexdigest()
    monkeypatch.setattr(downloads, "FILES", FILES.assign(sha256=checksum))
    monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")
    monkeypatch.setenv("PSCLUST_DATA", str(tmp_path / "data"))
    return path


@pytest.fixture
def served(colon, tmp_path, monkeypatch):
    """The same file, on a server on loopback, and no PSCLUST_DATA."""
    file = FILES.loc["colon"]
    (path := tmp_path / "site" / file.repository / file.commit / file.path).parent.mkdir(parents=True)
    colon.rename(path)
    monkeypatch.delenv("PSCLUST_DATA")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")
    ) as server:
        monkeypatch.setattr(downloads, "HOST", f"http://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield path
        server.shutdown()


def test_a_cohort_is_prepared_and_unlabelled_samples_are_left_out(colon):
    found = cohort("colon")
    assert found.data.to_dict("list") == {"0": [1, 3, 5], "2": [2, 3, 4]}
    assert list(found.factors) == ["class"] and found.factors["class"].tolist() == ["1", "2", "2"]


def test_a_cohort_is_parsed_again_only_when_a_loader_changes(colon, tmp_path, monkeypatch):
    parsed = []
    monkeypatch.setattr(
        loading, "READERS", {"colon": lambda path: parsed.append(path) or READERS["colon"](path)}
    )
    monkeypatch.setattr(cache, "FOLDER", shutil.copytree(cache.FOLDER, tmp_path / "loaders"))
    pd.testing.assert_frame_equal(cohort("colon").data, cohort("colon").data)
    assert len(parsed) == 1
    for count, changed in enumerate(["readers/microarray.py", "studies.csv"], 2):
        with (cache.FOLDER / changed).open("a") as file:
            file.write("\n")
        cohort("colon")
        assert len(parsed) == count


def test_a_changed_or_missing_file_is_refused_even_once_cached(colon):
    cohort("colon")
    colon.write_bytes(colon.read_bytes() + b"!")
    with pytest.raises(ValueError, match="checksum differs"):
        cohort("colon")
    colon.unlink()
    with pytest.raises(FileNotFoundError, match=r"there is no .*colon\.rda"):
        cohort("colon")


def test_a_file_is_downloaded_once(served):
    assert cohort("colon").data.shape == (3, 2)
    served.unlink()
    assert cohort("colon").data.shape == (3, 2)


def test_a_changed_download_is_refused_and_not_kept(served, tmp_path):
    served.write_bytes(served.read_bytes() + b"!")
    with pytest.raises(OSError, match=r"checksum differs.*FOLDER/colon/colon\.rda"):
        cohort("colon")
    assert not list((tmp_path / "cache").rglob("*.rda"))


def test_an_unknown_name_lists_the_cohorts():
    with pytest.raises(ValueError, match="Choose from crc_tcga"):
        cohort("chop")


# The measure

HALVES, ALTERNATE = [0, 0, 1, 1], [0, 1, 0, 1]  # their adjusted Rand index is -1/2


@pytest.mark.parametrize(
    ("partitions", "first", "five"),
    [
        ([], 0, 0),
        ([ALTERNATE], 1, 0.25),
        ([[0, 0, 0, 0], HALVES, ALTERNATE], 0, 1),
        ([HALVES] * 4 + [ALTERNATE], 1, 1),
        ([HALVES] * 5 + [ALTERNATE], 1, 0.25),
    ],
)
def test_the_measure(partitions, first, five):
    factors = {"main": list("aabb"), "other": list("xyxy")}
    assert score(partitions, factors) == pytest.approx({"first": first, "five": five})


def test_only_the_main_factor_may_have_over_ten_levels():
    eleven, ten, same = np.arange(22) // 2, np.arange(22) % 10, np.zeros(22)
    assert score([eleven], {"main": eleven, "other": same}) == {"first": 1, "five": 0.5}
    assert score([eleven], {"main": same, "other": eleven}) == {"first": 0, "five": 0}
    assert score([ten], {"main": same, "other": ten}) == {"first": 1, "five": 0.5}


# The peers

GROUPS = np.arange(30) % 3
PLANTED = np.random.default_rng(0).normal(size=(30, 60)) + 6 * (GROUPS[:, None] == np.arange(60) % 3)


@pytest.fixture
def with_r():
    command = ["Rscript", "-e", "library(ConsensusClusterPlus)"]
    if not shutil.which("Rscript") or subprocess.run(command, capture_output=True).returncode:
        pytest.skip("needs R and ConsensusClusterPlus")


@pytest.mark.parametrize("method", peers.PEERS)
def test_a_peer_puts_three_plain_groups_first(method, request):
    if method == "ConsensusClusterPlus":
        request.getfixturevalue("with_r")
    partitions = peers.PEERS[method](PLANTED, 0)
    assert len(partitions) == 5 and same_partition(partitions[0], GROUPS)


def test_a_table_that_consensus_clustering_fails_on_gives_no_partition(with_r):
    at_the_medians = np.vstack([PLANTED, np.median(PLANTED, axis=0)])  # such a sample has no correlations
    with pytest.warns(UserWarning, match="ConsensusClusterPlus failed"):
        assert peers.consensus_cluster_plus(at_the_medians, 0) == []


def test_a_failure_scores_nothing_and_is_marked(colon):
    assert known_factors.evaluate("colon", lambda X, seed: []) == {"first": 0, "five": 0, "failed": True}
    right = known_factors.evaluate("colon", lambda X, seed: [[0, 1, 1]])
    assert right == {"first": 1, "five": 1, "failed": False}


def test_a_missing_r_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(RuntimeError, match="no Rscript"):
        peers.consensus_cluster_plus(PLANTED, 0)


def test_a_missing_r_package_is_an_error(with_r, tmp_path, monkeypatch):
    script = (FOLDER / "consensus.R").read_text().replace("library(ConsensusClusterPlus)", "library(absent)")
    (tmp_path / "consensus.R").write_text(script)
    monkeypatch.setattr(peers, "FOLDER", tmp_path)
    with pytest.raises(RuntimeError, match=r"r-bioc-consensusclusterplus.*absent"):
        peers.consensus_cluster_plus(PLANTED, 0)
