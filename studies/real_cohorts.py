"""Public cohorts with known classes or survival: our methods beside the usual ones."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from sklearn.cluster import AgglomerativeClustering, KMeans
from sklearn.decomposition import PCA
from sklearn.metrics import adjusted_rand_score
from sklearn.utils import Bunch

import psclust
from psclust.core.arrays import Array
from psclust.datasets.downloads import cohort_file
from psclust.datasets.survset import load_survset
from studies import Row, Study
from studies.cohorts import half_split, logrank_z
from studies.scenarios import FIRST_SEED

LABELLED = [
    *("lymphoma", "prostate", "colon", "srbct", "lung", "su", "chowdary", "nakayama", "sorlie"),
    *("christensen", "breast_tcga", "miniacc", "crc_tcga", "cervical"),
]
CROSSED = [
    *("nutrimouse genotype", "nutrimouse diet", "liver_toxicity dose", "liver_toxicity time"),
    *("stemcells celltype", "stemcells study", "vac18 stimulation", "vac18 subject"),
    *("gse5859 sex", "gse5859 month"),
]
WITH_BLOCKS = ["breast_tcga", "miniacc", "nutrimouse genotype", "nutrimouse diet"]
SURVSET = ["AML_Bull", "DLBCL", "MCLcleaned", "NSBCD"]
SURVIVAL = ["chop", "rchop", "nkis", "vdxs", *SURVSET]
TRANSFERS = [("chop", "rchop"), ("rchop", "chop"), ("nkis", "vdxs"), ("vdxs", "nkis")]
BASELINES = ["k-means, all", "k-means, top", "Ward, top", "k-means, components"]
SUPERVISED = ["refined", "paper", "semi_supervised"]
SEEDS = range(3)


@cache
def cohort(name: str) -> Bunch:
    return load_survset(name) if name in SURVSET else psclust.fetch_cohort(name)


def known_classes(case: str) -> Bunch:
    """The table and classes of a cohort, or of one of its crossed factors, and the layers to fit."""
    name, _, factor = case.partition(" ")
    found = cohort(name)
    classes = found.factors[factor] if factor else found.labels
    return Bunch(
        data=np.ascontiguousarray(found.data, float),
        blocks=None if found.blocks is None else found.blocks.to_numpy(),
        classes=pd.factorize(classes)[0],
        k=classes.nunique(),
        n_layers=4 if factor else 3,
    )


def agreement(classes: Array, layers: Array) -> Row:
    """The adjusted Rand index of the first layer, and of the best."""
    scores = [adjusted_rand_score(classes, labels) for labels in np.asarray(layers).T]
    return {"first": scores[0], "best": max(scores)}


def baseline(method: str, X: Array, k: int, seed: int) -> Array:
    """The usual clusterings. "top" is the 1000 most variable features, and "components" their first 2k."""
    if method != "k-means, all":
        X = X[:, np.argsort(-X.var(axis=0), kind="stable")[:1000]]
    if method == "Ward, top":
        return AgglomerativeClustering(k).fit_predict(X)
    if method == "k-means, components":
        X = PCA(2 * k, svd_solver="full").fit_transform(X)
    return KMeans(k, n_init=10, random_state=seed).fit_predict(X)


def clustering(case: str, method: str, seed: int) -> list[Row]:
    table = known_classes(case)
    if method in BASELINES:
        labels = baseline(method, table.data, table.k, seed)
        return [agreement(table.classes, labels[:, None]) | {"n_features": np.nan}]
    model = psclust.PreweightedSparseClustering(
        table.k,
        n_layers=table.n_layers,
        method="paper" if method == "paper" else "refined",
        standardize=True if method == "refined, standardized" else "auto",
        blocks=table.blocks if method == "refined, blocks" else None,
        n_permutations=5,
        random_state=seed,
    ).fit(table.data)
    longest = np.count_nonzero(model.layer_weights_, axis=1).max()
    return [agreement(table.classes, model.layer_labels_) | {"n_features": longest}]


def supervised_model(method: str, seed: int) -> Any:
    if method == "semi_supervised":
        return psclust.SemiSupervisedKMeans(random_state=seed)
    return psclust.SupervisedSparseClustering(method=method, random_state=seed)


def held_out(
    method: str, seed: int, training: tuple[Any, Array], test: tuple[Any, Array], rescale: bool
) -> Row:
    """The log-rank z of the predicted clusters. It is positive if they keep their order of risk."""
    model = supervised_model(method, seed).fit(*training)
    X, y = test
    return {
        "method": method,
        "z": logrank_z(np.asarray(model.predict(X, rescale=rescale)) == 1, y),
        "n_features": np.count_nonzero(model.weights_),
        "risk_groups": float(getattr(model, "risk_groups_", np.nan)),
    }


def survival_split(name: str, number: int) -> list[Row]:
    X, y = cohort(name).data.to_numpy(), np.asarray(cohort(name).target)
    train = half_split(y, FIRST_SEED + number)
    return [held_out(m, number, (X[train], y[train]), (X[~train], y[~train]), False) for m in SUPERVISED]


def by_gene(name: str) -> pd.DataFrame:
    """A cohort's table, with the probes of one gene averaged where it gives their symbols."""
    found = cohort(name)
    return found.data.T.groupby(found.symbols).mean().T if "symbols" in found else found.data


def transfer(training: str, test: str) -> list[Row]:
    tables = {name: by_gene(name) for name in (training, test)}
    shared = tables[training].columns.intersection(tables[test].columns)
    pair = [(tables[name][shared].to_numpy(), np.asarray(cohort(name).target)) for name in (training, test)]
    return [held_out(method, 0, *pair, rescale=True) | {"shared": len(shared)} for method in SUPERVISED]


def _methods(case: str) -> list[str]:
    ours = ["refined", "refined, standardized", "paper"]
    if case in WITH_BLOCKS:
        ours.append("refined, blocks")
    return ours + BASELINES


CLASSES = Study(
    "real_classes",
    clustering,
    [{"case": c, "method": m, "seed": s} for c in LABELLED + CROSSED for m in _methods(c) for s in SEEDS],
    needs_cohorts=True,
)
SPLITS = Study(
    "real_survival",
    survival_split,
    [{"name": name, "number": number} for name in SURVIVAL for number in range(20)],
    needs_cohorts=True,
)
TRANSFER = Study(
    "real_transfer", transfer, [{"training": a, "test": b} for a, b in TRANSFERS], needs_cohorts=True
)


def as_stored(name: str, seed: int) -> list[Row]:
    """Refined on a file's raw values, with the samples that have no label too; and on the prepared table."""
    prepared = cohort(name)
    raw = psclust.read_matrix(cohort_file(name), samples_in=RAW_COHORTS[name], verbose=False)
    model = psclust.SparseKMeans(prepared.labels.nunique(), method="refined", random_state=seed)
    on_prepared = model.fit_predict(prepared.data)
    on_raw = pd.Series(np.asarray(model.set_params(normalize="auto").fit_predict(raw)), raw.index)
    return [
        {
            "prepared": adjusted_rand_score(prepared.labels, on_prepared),
            "as stored": adjusted_rand_score(prepared.labels, on_raw[prepared.data.index]),
        }
    ]


RAW_COHORTS = {"crc_tcga": "columns", "cervical": "columns", "lung": "rows", "chowdary": "rows"}
RAW = Study(
    "real_raw", as_stored, [{"name": n, "seed": s} for n in RAW_COHORTS for s in SEEDS], needs_cohorts=True
)
