"""The paper's 56 simulation settings, with each method run as its authors ran it."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

import psclust
from psclust.core.arrays import Array
from psclust.evaluate.results import color
from studies import REFERENCE, Row, Study

PUBLISHED = pd.read_csv(REFERENCE / "published_tables.csv")
SETTINGS = PUBLISHED[["scenario", "value", "replicates"]].drop_duplicates().to_dict("records")
PUBLISHED_METHODS = ["psc", "chc_correlation", "chc_euclidean", "cshc"]
METHOD_NAMES = {
    "psc": "Preweighted",
    "chc_correlation": "Complementary, correlation",
    "chc_euclidean": "Complementary, Euclidean",
    "cshc": "Complementary sparse",
    "refined": "Refined",
    "supervised_sparse": "Supervised sparse",
    "sparse": "Sparse k-means",
    "semi_supervised": "Semi-supervised",
    "pca": "Principal components",
    "preweighted": "Preweighted",
}
OUTCOMES = list(PUBLISHED.columns[6:])
FIRST_SEED = 1_000_000  # development used seeds below this
CHECKED = 4  # the runs of each task that are stored one by one, for the tests to repeat


def estimator(method: str, scenario: str, seed: int) -> Any:
    n_clusters = [3, 2] if scenario.startswith("three") else 2
    if method == "refined":
        return psclust.PreweightedSparseClustering(n_clusters, method="refined", random_state=seed)
    if method == "psc":  # the authors' scripts filter at 0.05 / 50 whatever p is
        return psclust.PreweightedSparseClustering(
            n_clusters, alpha=0.05 / 50, n_permutations=5, max_iter=6, random_state=seed
        )
    raw = {"linkage": "complete", "standardize": False}
    if method == "cshc":
        return psclust.SparseHierarchical(n_clusters, n_layers=2, **raw)
    return psclust.ComplementaryHierarchical(n_clusters, metric=method.removeprefix("chc_"), **raw)


def outcome(found: Array, planted: Array) -> str:
    """Which effect each layer equals exactly, named as in the published table."""

    def same(a: Array, b: Array) -> bool:
        return len(set(zip(a.tolist(), b.tolist()))) == a.max() + 1 == b.max() + 1

    names = [
        next((f"effect{e + 1}" for e in range(2) if same(labels, planted[:, e])), "neither")
        for labels in np.asarray(found).T
    ]
    name = "_".join([names[0], "neither" if names[1] == names[0] else names[1]])
    return (
        name if name in OUTCOMES else "neither_neither"
    )  # the paper has no column for neither, then effect 1


def replicate(scenario: str, value: float, method: str, number: int) -> str:
    table = psclust.make_scenario(scenario, value=value, random_state=FIRST_SEED + number)
    return outcome(estimator(method, scenario, number).fit(table.data).layer_labels_, table.layers)


def count(scenario: str, value: float, replicates: int, method: str) -> list[Row]:
    runs = [replicate(scenario, value, method, number) for number in range(replicates)]
    counts, first = Counter(runs), "".join(str(OUTCOMES.index(run)) for run in runs[:CHECKED])
    return [{name: counts[name] for name in OUTCOMES} | {"first_runs": first}]


def success(table: pd.DataFrame) -> pd.DataFrame:
    """The percentage of runs that found both effects, with a row per setting and a column per method."""
    both = 100 * (table.effect1_effect2 + table.effect2_effect1) / table.replicates
    return table.assign(both=both).pivot_table(
        "both", ["scenario", "value", "replicates"], "method", sort=False
    )


def plot_success(ours: pd.DataFrame, published: pd.DataFrame) -> Any:
    """A panel per scenario, with two standard errors on our rates."""
    import matplotlib.pyplot as plt

    figure, panels = plt.subplots(2, 5, figsize=(12, 5), sharey=True, layout="constrained")
    for ax, (scenario, parameter) in zip(
        panels.flat, dict(zip(PUBLISHED.scenario, PUBLISHED.parameter)).items()
    ):
        rates = ours.xs(scenario).sort_index()
        values, runs = (rates.index.get_level_values(level).to_numpy() for level in ("value", "replicates"))
        for at, (method, rate) in enumerate(rates.items()):
            x = np.arange(len(values)) + 0.06 * at
            error = np.sqrt(rate * (100 - rate) / runs)
            ax.errorbar(x, rate, 2 * error, color=color(at), label=METHOD_NAMES[method])
            ax.plot(x, published.xs(scenario)[method].reindex(rates.index), "x", color=color(at))
        ax.set(
            title=scenario,
            xlabel=parameter,
            xticks=range(len(values)),
            xticklabels=[f"{v:g}" for v in values],
        )
    figure.supylabel("Both effects found, %")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


PAPER = Study("scenarios", count, [s | {"method": m} for s in SETTINGS for m in PUBLISHED_METHODS])
REFINED = Study("scenarios_refined", count, [s | {"method": "refined"} for s in SETTINGS])
