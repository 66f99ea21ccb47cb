"""The usual ways to look for subtypes without knowing how many there are.

A peer takes samples by features and a seed. It returns partitions, best first, or none if it fails.
"""

import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from sklearn.cluster import AgglomerativeClustering, KMeans
from sklearn.decomposition import NMF
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import silhouette_score
from sklearn.preprocessing import normalize

from psclust.core.arrays import Array
from studies import FOLDER

Method = Callable[[Array, int], list[Array]]
CLUSTER_COUNTS = range(2, 7)
METHOD_FAILED = 3  # an exit status of consensus.R


def most_variable(X: Array, count: int = 1000) -> Array:
    return X[:, np.argsort(-X.var(axis=0), kind="stable")[:count]]


def principal_scores(X: Array, center_samples: bool) -> Array:
    X = X - X.mean(axis=0)
    if center_samples:
        X = X - X.mean(axis=1, keepdims=True)
    U, spread, _ = np.linalg.svd(X, full_matrices=False)
    return U * spread


def by_silhouette(Z: Array, partitions: list[Array]) -> list[Array]:
    """Best first. A single cluster has no silhouette, and is left out."""
    divided = [labels for labels in partitions if len(np.unique(labels)) > 1]
    return sorted(divided, key=lambda labels: -silhouette_score(Z, labels))


def _cut(Z: Array, k: int, seed: int) -> Array:
    return KMeans(k, n_init=10, random_state=seed).fit_predict(Z)


def kmeans(X: Array, seed: int) -> list[Array]:
    """k-means on the 1000 most variable features. All their components keep the distances, and are fewer."""
    Z = principal_scores(most_variable(X), center_samples=False)
    return by_silhouette(Z, [_cut(Z, k, seed) for k in CLUSTER_COUNTS])


def components(X: Array, seed: int) -> list[Array]:
    """k-means on the first 2k principal components of those features, with each sample at unit length.

    A sample's own mean is taken off first, unless there are only ten features or fewer.
    """
    Z = principal_scores(most_variable(X), center_samples=X.shape[1] > 10)
    partitions = [_cut(normalize(Z[:, : 2 * k]), k, seed) for k in CLUSTER_COUNTS]
    return by_silhouette(normalize(Z[:, :10]), partitions)


def _largest_factor(X: Array, k: int, seed: int) -> Array:
    """NMF leaves the scale of each factor open, so loadings are compared for factors of unit length."""
    model = NMF(k, random_state=seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # scikit-learn's default limit of steps stands
        loadings = model.fit_transform(X)
    return (loadings * np.linalg.norm(model.components_, axis=1)).argmax(axis=1)


def nmf(X: Array, seed: int) -> list[Array]:
    """Non-negative factors of the 1000 most variable features, each shifted to start at zero."""
    top = most_variable(X)
    shifted = top - top.min(axis=0)
    return by_silhouette(top, [_largest_factor(shifted, k, seed) for k in CLUSTER_COUNTS])


def ward(X: Array, seed: int) -> list[Array]:
    """Ward's tree of the 1000 most variable features. It has no use for the seed."""
    top = most_variable(X)
    return by_silhouette(top, [AgglomerativeClustering(k).fit_predict(top) for k in CLUSTER_COUNTS])


def consensus_cluster_plus(X: Array, seed: int) -> list[Array]:
    """Bioconductor's ConsensusClusterPlus, with the fewest ambiguous pairs first. See consensus.R."""
    needs = "This peer needs R and ConsensusClusterPlus (in Debian, r-bioc-consensusclusterplus)"
    if shutil.which("Rscript") is None:
        raise RuntimeError(f"{needs}, but there is no Rscript on the PATH.")
    with tempfile.TemporaryDirectory() as folder:
        table, labels = Path(folder, "table.csv"), Path(folder, "labels.csv")
        np.savetxt(table, X, "%.17g", delimiter=",")
        command = ["Rscript", FOLDER / "consensus.R", table, str(seed), labels]
        run = subprocess.run(command, capture_output=True, text=True)
        if run.returncode == METHOD_FAILED:
            warnings.warn(f"ConsensusClusterPlus failed: {run.stderr.strip()}", stacklevel=2)
            return []
        if run.returncode != 0:
            raise RuntimeError(f"{needs}. R stopped with status {run.returncode}: {run.stderr.strip()}")
        rows = np.loadtxt(labels, delimiter=",")
    ambiguous, partitions = rows[:, 0], rows[:, 1:].astype(int)
    return list(partitions[np.argsort(ambiguous, kind="stable")])


PEERS: dict[str, Method] = {
    "k-means": kmeans,
    "components": components,
    "NMF": nmf,
    "Ward": ward,
    "ConsensusClusterPlus": consensus_cluster_plus,
}
