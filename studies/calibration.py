"""How often the two tests reject, where they should not and where they should."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import stats

import psclust
from psclust.core.arrays import Array
from psclust.estimators.base import Clusterer
from studies import Row, Study
from studies.scenarios import FIRST_SEED

Draw = Callable[[np.random.Generator], Array]


def correlated(rng: np.random.Generator) -> Array:
    """60 samples by 200 standard normal features, of which four groups of 25 correlate at 0.5."""
    X = rng.standard_normal((60, 200))
    X[:, :100] = np.sqrt(0.5) * (X[:, :100] + rng.standard_normal((60, 4)).repeat(25, axis=1))
    return X


POPULATIONS: dict[str, Draw] = {
    "Gaussian": correlated,
    "questionnaire": lambda rng: np.digitize(correlated(rng), [-1.2, -0.4, 0.4, 1.2]) + 1.0,
    "detection limit": lambda rng: np.maximum(correlated(rng), 0),
    "skewed": lambda rng: np.exp(correlated(rng)),
    "heavy-tailed": lambda rng: stats.t.ppf(stats.norm.cdf(correlated(rng)), 4),
    "independent t(4)": lambda rng: rng.standard_t(4, (60, 200)),
}
# One setting of each of the paper's designs in which its own method mostly finds both layers.
DESIGNS = {"effect_size": 3, "noise": 2, "imbalance": 8, "correlated": 0.3, "overlap": 3, "dependent": 10}


def survival(log_hazard: Array, rng: np.random.Generator) -> Array:
    return psclust.survival(rng.exponential(np.exp(-log_hazard)), rng.random(len(log_hazard)) < 0.7)


def inputs(data: str, rng: np.random.Generator) -> tuple[Array, Array, dict[str, Array]]:
    """The table, an outcome, and the further arguments of the test."""
    if data in POPULATIONS:  # the risk follows a gradient
        X = POPULATIONS[data](rng)
        return X, survival(stats.zscore(X[:, :25].mean(axis=1)), rng), {}
    if data == "3000 features":  # more than the refined method searches
        X = np.hstack([correlated(rng), rng.normal(0, rng.uniform(0.5, 1.2, 2800), (60, 2800))])
        return X, survival(np.zeros(60), rng), {}
    if data == "10,000 features":  # of which the test of a refined supervised fit keeps a part
        X = np.hstack([correlated(rng), rng.normal(0, rng.uniform(0.5, 1.2, 9800), (60, 9800))])
        return X, survival(stats.zscore(X[:, :25].mean(axis=1)), rng), {}
    if data == "10,000 features of noise":
        return rng.normal(0, rng.uniform(0.5, 1.2, 10_000), (60, 10_000)), survival(np.zeros(60), rng), {}
    if data in DESIGNS:
        table = psclust.make_scenario(data, value=DESIGNS[data], random_state=rng)
        return table.data, survival(1.5 * table.layers[:, 1], rng), {}
    if data == "repeated patients":  # 20 patients with 2 to 4 samples, and an outcome that is noise
        patient = np.repeat(np.arange(20), rng.integers(2, 5, 20))
        X = rng.standard_normal((20, 80))[patient] + rng.normal(0, 0.5, (len(patient), 80))
        return X, survival(np.zeros(20), rng)[patient], {"groups": patient}
    table = psclust.make_motivating_example(rng)
    if data == "a covariate":  # it goes with the second layer, and alone sets the risk
        age = rng.normal(1.5 * table.layers[:, 1])
        return table.data, survival(0.7 * age, rng), {"covariates": age}
    return table.data, survival(np.zeros(100), rng), {}


def estimator(model: str, method: str, seed: int) -> Clusterer:
    kind = {"layers": psclust.PreweightedSparseClustering, "supervised": psclust.SupervisedSparseClustering}
    return kind[model](method=method, n_permutations=5, random_state=seed)


TESTS = {
    "cluster_significance": partial(psclust.cluster_significance, n_simulations=19),
    "validate": partial(psclust.validate, n_splits=3, n_repeats=2, n_permutations=19),
}


def replicate(test: str, data: str, model: str, method: str, number: int) -> list[Row]:
    X, y, options = inputs(data, np.random.default_rng(FIRST_SEED + number))
    if model == "report":  # which keeps the commonest result of several searches
        tested = psclust.find_subtypes(X, method=method, evidence=False, random_state=number).layers
    else:
        tested = estimator(model, method, number)
    result = TESTS[test](tested, X, y, **options)
    return [{"layer": layer, "p_value": p} for layer, p in result.summary.p_value.items()]


CASES = [
    *(("cluster_significance", data, "layers", 200) for data in [*POPULATIONS, "repeated patients"]),
    *(("cluster_significance", data, "supervised", 200) for data in ["Gaussian", "questionnaire"]),
    *(("cluster_significance", data, "layers", 30) for data in DESIGNS),
    ("cluster_significance", "overlap", "supervised", 30),
    ("validate", "an unrelated outcome", "layers", 200),
    *(
        ("validate", data, model, 200)
        for data in ["a covariate", "repeated patients"]
        for model in ["layers", "supervised"]
    ),
    *(("validate", "overlap", model, 30) for model in ["layers", "supervised"]),
]
REFINED_CASES = [
    ("cluster_significance", "3000 features", "layers", 200),
    ("cluster_significance", "Gaussian", "report", 200),
    ("cluster_significance", "10,000 features", "supervised", 200),
    ("validate", "10,000 features of noise", "supervised", 200),
]
STUDY = Study(
    "calibration",
    replicate,
    [
        {"test": test, "data": data, "model": model, "method": method, "number": number}
        for cases, methods in ((CASES, ["paper", "refined"]), (REFINED_CASES, ["refined"]))
        for test, data, model, runs in cases
        for method in methods
        for number in range(runs)
    ],
)
