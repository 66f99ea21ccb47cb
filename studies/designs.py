"""Simulated designs beyond the paper, for both methods."""

from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.signal import lfilter
from sklearn.metrics import adjusted_rand_score
from sklearn.utils import Bunch

import psclust
from psclust.core.arrays import Array
from studies import Row, Study
from studies.scenarios import FIRST_SEED

# Each design changes this one: a loud layer on 60 features and a quiet one on 20, in normal noise.
BASE = {
    "n": 200,
    "p": 600,
    "ks": (2, 2),
    "widths": (60, 20),
    "shifts": (2.5, 1.3),
    "rare": None,
    "noise": "normal",
}
DESIGNS: dict[str, dict[str, Any]] = {
    "plain": {},
    "unbalanced (10%)": {"rare": 0.1, "shifts": (2.5, 1.8)},
    "heavy tails (t, 3 df)": {"noise": "heavy", "shifts": (3.5, 2.0)},
    "skewed noise": {"noise": "skewed"},
    "correlated noise (0.5)": {"noise": "chain", "shifts": (2.5, 1.8)},
    "pathways without clusters": {"noise": "pathways"},
    "gradient under layer 1": {"noise": "gradient"},
    "k = 3 and 4": {"n": 300, "ks": (3, 4), "widths": (60, 40), "shifts": (3.0, 2.0)},
    "k = 5 and 3": {"n": 400, "ks": (5, 3), "widths": (80, 30), "shifts": (3.0, 1.6)},
    "three layers": {"n": 400, "ks": (2, 3, 2), "widths": (60, 30, 15), "shifts": (2.5, 2.0, 1.4)},
    "6 features of 3000": {"p": 3000, "widths": (60, 6), "shifts": (2.5, 2.2)},
    "300 faint features": {"n": 100, "widths": (60, 300), "shifts": (2.5, 0.4)},
}


def _noise(kind: str, rng: np.random.Generator, n: int, p: int) -> Array:
    if kind in ("heavy", "skewed"):
        return rng.standard_t(3, (n, p)) if kind == "heavy" else rng.exponential(size=(n, p))
    noise = rng.standard_normal((n, p))
    if kind == "chain":
        return lfilter([np.sqrt(0.75)], [1, -0.5], noise)
    if kind == "pathways":  # five blocks of 20 features with correlation 0.33
        noise[:, -100:] += 0.7 * rng.standard_normal((n, 5)).repeat(20, axis=1)
    if kind == "gradient":
        noise[:, :60] += 0.7 * rng.standard_normal((n, 1))
    return noise


def simulate(name: str, seed: int) -> Bunch:
    design, rng = Bunch(**BASE | DESIGNS[name]), np.random.default_rng(seed)
    data, layers, features = _noise(design.noise, rng, design.n, design.p), [], []
    for k, width, shift, end in zip(design.ks, design.widths, design.shifts, np.cumsum(design.widths)):
        labels = rng.choice(k, design.n, p=design.rare and [1 - design.rare, design.rare])
        data[:, end - width : end] += shift * (labels[:, None] == np.arange(width) % k)
        layers.append(labels)
        features.append((end - width <= np.arange(design.p)) & (np.arange(design.p) < end))
    return Bunch(data=data, layers=layers, features=features, ks=list(design.ks))


def scores(table: Bunch, labels: Array, weights: Array) -> list[Row]:
    """Each planted layer against the found layer that matches it best."""
    agreement = np.array(
        [[adjusted_rand_score(planted, found) for found in labels.T] for planted in table.layers]
    )
    rows = []
    for layer, match in zip(*linear_sum_assignment(-agreement)):
        chosen, real = weights[match] > 0, table.features[layer]
        hits = (chosen & real).sum()
        rows.append(
            {
                "layer": layer + 1,
                "ari": agreement[layer, match],
                "precision": hits / chosen.sum(),
                "recall": hits / real.sum(),
            }
        )
    return rows


def replicate(design: str, method: str, number: int) -> list[Row]:
    table = simulate(design, FIRST_SEED + number)
    model = psclust.PreweightedSparseClustering(
        table.ks, n_layers=len(table.ks), method=method, n_permutations=5, random_state=number
    )
    return scores(table, np.asarray(model.fit(table.data).layer_labels_), model.layer_weights_)


STUDY = Study(
    "designs",
    replicate,
    [
        {"design": d, "method": m, "number": n}
        for d in DESIGNS
        for m in ("paper", "refined")
        for n in range(10)
    ],
)
