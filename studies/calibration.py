"""How often the two tests reject, where they should not and where they should."""

from typing import Any

import numpy as np

import psclust
from psclust.core.arrays import Array
from studies import Row, Study
from studies.scenarios import FIRST_SEED


def estimator(name: str, seed: int) -> Any:
    kind, _, method = name.partition(" ")
    model = (
        psclust.SupervisedSparseClustering if kind == "supervised" else psclust.PreweightedSparseClustering
    )
    return model(method=method, n_permutations=5, random_state=seed)


def table(data: str, rng: np.random.Generator) -> Array:
    if data == "motivating example":
        return psclust.make_motivating_example(rng).data
    if data == "independent noise":
        return rng.standard_normal((100, 50))
    n, p = (60, 300) if data == "wide correlated noise" else (100, 50)
    return rng.standard_normal((n, p)) + rng.standard_normal((n, 5)).repeat(p // 5, axis=1) * np.linspace(
        1.5, 0, p
    )


def replicate(test: str, data: str, model: str, number: int) -> list[Row]:
    rng = np.random.default_rng(FIRST_SEED + number)
    X = table(data, rng)
    if test == "cluster_significance":
        result = psclust.cluster_significance(estimator(model, number), X, n_simulations=19)
    else:  # an outcome that follows the second layer, then shuffled
        y = psclust.survival(rng.exponential(1 / (1 + np.arange(100) % 2)), rng.random(100) < 0.7)
        result = psclust.validate(
            estimator(model, number), X, rng.permutation(y), n_splits=3, n_permutations=19
        )
    return [{"layer": layer, "p_value": p} for layer, p in result.summary.p_value.items()]


NOISE = ["independent noise", "correlated noise"]
CASES = [
    *(
        ("validate", "motivating example", model)
        for model in ("preweighted paper", "supervised paper", "supervised refined")
    ),
    *(
        ("cluster_significance", data, "preweighted paper")
        for data in [*NOISE, "wide correlated noise", "motivating example"]
    ),
    *(("cluster_significance", data, "preweighted refined") for data in NOISE),
]
STUDY = Study(
    "calibration",
    replicate,
    [{"test": t, "data": d, "model": m, "number": n} for t, d, m in CASES for n in range(200)],
)
