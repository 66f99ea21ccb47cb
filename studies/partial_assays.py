"""Simulated cohorts of three assays, each of which is missing for a third of the samples."""

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

import psclust
from psclust.analysis.judging import with_verdicts
from psclust.core.messages import quietly
from psclust.evaluate.clinical import as_classes, closeness
from studies import Row, Study

WIDTHS = {"rna": 500, "methylation": 300, "protein": 100}
CASES = ["two subtypes", "three subtypes", "a subtype in one assay", "no subtypes", "shared gradients"]


def assays(case: str, n: int, rng: np.random.Generator) -> tuple[dict[str, pd.DataFrame], np.ndarray]:
    """Each assay has three factors of its own. A subtype moves 20 features by 1.5 times their noise."""
    truth = rng.integers(3 if case == "three subtypes" else 2, size=n)
    shared = rng.normal(size=(n, 2))
    tables = {}
    for name, p in WIDTHS.items():
        X = rng.normal(size=(n, p)) + rng.normal(size=(n, 3)) @ rng.normal(0, 0.25, (3, p))
        if case == "shared gradients":
            X[:, :40] += shared.repeat(20, axis=1)
        elif case != "no subtypes" and (name == "rna" or case != "a subtype in one assay"):
            X[:, :60] += 1.5 * np.eye(3)[truth].repeat(20, axis=1)
        tables[name] = pd.DataFrame(X + rng.normal(8, 1, p)).add_prefix(f"{name}_").add_prefix("S", axis=0)
    return tables, truth


def lacking(pattern: str, n: int, rng: np.random.Generator) -> np.ndarray:
    """Samples by assays. By site, no sample has all three."""
    if pattern == "complete":
        return np.zeros((n, 3), bool)
    if pattern == "by site":
        return np.eye(3, dtype=bool)[rng.permutation(n) % 3]
    lacks = rng.random((n, 3)) < 0.37
    lacks[lacks.all(axis=1)] = False
    return lacks


def run(case: str, n: int, pattern: str, run: int) -> list[Row]:
    rng = np.random.default_rng(run)
    tables, truth = assays(case, n, rng)
    lacks = lacking(pattern, n, rng)
    given = {name: X[~own] for (name, X), own in zip(tables.items(), lacks.T)}
    with quietly():
        analysis = psclust.explore(given, evidence=False, random_state=run, n_jobs=1)._analysis
        Z = analysis.preparation.scale.apply(analysis.table)
    patients = analysis.table.patients
    findings = with_verdicts(list(analysis.findings), Z, analysis.preparation, patients, analysis.absent)
    rows = tables["rna"].index.get_indexer(analysis.samples)
    best = max(findings, key=lambda own: adjusted_rand_score(truth[rows], own.labels))
    has_rna = ~lacks[rows, 0]
    by_pattern = as_classes(np.unique(lacks[rows], axis=0, return_inverse=True)[1].ravel())
    return [
        {
            "agreement": adjusted_rand_score(truth[rows], best.labels),
            "with_rna": adjusted_rand_score(truth[rows][has_rna], best.labels[has_rna]),
            "verdict": best.verdict.kind,
            "distinct": sum(own.verdict.kind == "distinct" for own in findings),
            "follows_pattern": max(closeness(own.labels, by_pattern) for own in findings)
            if lacks.any()
            else 0,
        }
    ]


STUDY = Study(
    "partial_assays",
    run,
    [
        {"case": case, "n": n, "pattern": pattern, "run": number}
        for case in CASES
        for n in (60, 150)
        for pattern in ("complete", "at random", "by site")
        for number in range(40 if case in CASES[3:] else 10)
    ],
)
