"""`fetch_cohort`, on a simulated look-alike of one cohort that a server on loopback hands out."""

import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pandas as pd
import pooch
import pytest
import rdata

import psclust
from psclust.datasets import downloads

VALUES = np.array([[1.0, 7, 2], [3, 7, np.nan], [5, 7, 4], [9, 7, 9]])


@pytest.fixture
def content(tmp_path, monkeypatch):
    """The bytes of a small colon.rda, whose checksum psclust now expects. The cache is empty."""
    path = tmp_path / "colon.rda"
    rdata.write_rda(path, {"colon.x": VALUES, "colon.y": np.array([1.0, 2, 2, np.nan])})
    monkeypatch.setitem(downloads.SHA256, "colon", hashlib.sha256(path.read_bytes()).hexdigest())
    monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")
    monkeypatch.delenv("PSCLUST_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return path.read_bytes()


@pytest.fixture
def server(content, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(server.content)

        def log_message(self, *args):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.content = [], content
        monkeypatch.setattr(downloads, "HOST", f"http://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def test_downloads_the_pinned_file_once(server):
    cohort = psclust.fetch_cohort("colon")
    assert cohort.data.to_numpy().tolist() == [[1, 2], [3, 3], [5, 4]]
    assert cohort.labels.tolist() == [1, 2, 2] and len(cohort.preparation) == 3
    assert np.array_equal(psclust.fetch_cohort("colon", prepare=False).data, VALUES, equal_nan=True)
    assert server.asked == ["/cran/rda/4745f9fb3b150c18a94a5f5929c4e190cabe6139/data/colon.rda"]


def test_a_changed_download_is_refused_and_not_kept(server, tmp_path):
    server.content += b"!"
    with pytest.raises(OSError, match="checksum differs"):
        psclust.fetch_cohort("colon")
    assert not list((tmp_path / "cache").rglob("*.rda"))


def test_offline_says_where_to_put_the_file(content, monkeypatch):
    with socket.socket() as deaf:  # bound, but not listening
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setattr(downloads, "HOST", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(OSError, match=r"FOLDER/colon/colon\.rda.*PSCLUST_DATA"):
            psclust.fetch_cohort("colon")


def test_a_local_folder_replaces_the_network(server, content, tmp_path, monkeypatch):
    monkeypatch.setenv("PSCLUST_DATA", str(tmp_path))
    with pytest.raises(FileNotFoundError, match=r"colon/colon\.rda"):
        psclust.fetch_cohort("colon")
    (tmp_path / "colon").mkdir()
    (tmp_path / "colon/colon.rda").write_bytes(content[:-1])
    with pytest.raises(ValueError, match="damaged"):
        psclust.fetch_cohort("colon")
    (tmp_path / "colon/colon.rda").write_bytes(content)
    assert psclust.fetch_cohort("colon").data.shape == (3, 2)
    assert server.asked == []


def test_the_hallmark_sets_are_downloaded_like_a_cohort(server, monkeypatch):
    X = pd.DataFrame(psclust.make_motivating_example(0).data).add_prefix("GENE")
    server.content = "\t".join(["HALLMARK_LOUD", "", *X.columns[:10]]).encode()
    with pytest.raises(OSError, match=r"checksum differs.*FOLDER/hallmark/h\.all\.v7\.0\.symbols\.gmt"):
        psclust.explore(X, gene_sets="hallmark", evidence=False)
    monkeypatch.setattr(downloads, "HALLMARK_SHA256", hashlib.sha256(server.content).hexdigest())
    result = psclust.explore(X, gene_sets="hallmark", evidence=False)
    assert result.enrichment.gene_set[0] == "HALLMARK_LOUD"
    assert server.asked[-1].startswith("/zqfang/GSEApy/08cb2b689def365f7dee1f5da50c49d3a149cf5a/")


def test_an_unknown_name_lists_the_cohorts():
    with pytest.raises(ValueError, match="Choose from lymphoma"):
        psclust.fetch_cohort("Colon")
