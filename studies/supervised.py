"""The paper's supervised simulation: samples misclassified by each method."""

from typing import Any

import numpy as np

import psclust
from studies import Row, Study
from studies.scenarios import FIRST_SEED


def estimator(method: str, seed: int) -> Any:
    raw = {"standardize": False, "random_state": seed}  # as the authors ran this table
    return {
        "supervised_sparse": psclust.SupervisedSparseClustering(s=42.556, max_iter=6, **raw),
        "sparse": psclust.SparseKMeans(n_permutations=5, max_iter=6, **raw),
        "semi_supervised": psclust.SemiSupervisedKMeans(**raw),
        "pca": psclust.PCAKMeans(n_components=70, **raw),
        "rpmm": psclust.SemiSupervisedRPMM(standardize=False),
        "refined": psclust.SupervisedSparseClustering(method="refined", random_state=seed),
    }[method]


def replicate(method: str, number: int) -> list[Row]:
    table = psclust.make_supervised_example(FIRST_SEED + number)
    labels = estimator(method, number).fit_predict(table.data, table.target)
    wrong = int(np.sum(labels != table.layers[:, 0]))
    return [
        {
            "clusters": labels.max() + 1,
            "misclassified": min(wrong, 200 - wrong) if labels.max() < 2 else np.nan,
        }
    ]


METHODS = ["supervised_sparse", "sparse", "semi_supervised", "pca", "rpmm"]
PAPER = Study("supervised", replicate, [{"method": m, "number": n} for m in METHODS for n in range(1000)])
REFINED = Study("supervised_refined", replicate, [{"method": "refined", "number": n} for n in range(1000)])
