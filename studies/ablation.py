"""What each part of the refined method earns: the method without it, on the hardest simulations."""

import numpy as np
from sklearn.metrics import adjusted_rand_score

import psclust
from psclust.steps.filter import preweights
from psclust.steps.kernels import Array
from psclust.steps.refined import RECIPE, Recipe, refined_layer, residual
from studies import Row, Study, designs
from studies.scenarios import outcome

VARIANTS = {
    "all parts": RECIPE,
    "no group starts": RECIPE._replace(groups=0),
    "no start on free features": RECIPE._replace(free_start=False),
    "no subtraction": RECIPE._replace(subtract=False),
    "best objective wins": RECIPE._replace(by_evidence=False),
    "no discount": RECIPE._replace(discount=1.0),
    "no untangling": RECIPE._replace(untangle=False),
}
SCENARIOS = [
    "effect_size 0.5",
    "noise 5",
    "sparsity 4",
    "three_clusters 0.5",
    "three_clusters 3",
    "overlap 0.75",
    "dependent 25",
]
DESIGNS = ["gradient under layer 1", "pathways without clusters"]


def layers(X: Array, ks: list[int], recipe: Recipe, seed: int) -> Array:
    Z, found = residual(X - X.mean(axis=0), []).values, list[Array]()
    for k in ks:
        layer = refined_layer(
            Z, k, None, preweights(Z, found), found, n_init=20, max_iter=100, seed=seed, recipe=recipe
        )
        found.append(layer[0].labels)
    return np.column_stack(found)


def solved(case: str, recipe: Recipe, number: int) -> bool:
    """Both layers exactly in the paper's scenarios; an adjusted Rand index above 0.8 for both in ours."""
    if case in DESIGNS:
        table = designs.simulate(case, number)
        found = layers(table.data, table.ks, recipe, number)
        return all(
            max(adjusted_rand_score(planted, labels) for labels in found.T) > 0.8 for planted in table.layers
        )
    name, value = case.split()
    table = psclust.make_scenario(name, value=float(value), random_state=number)
    found = layers(table.data, list(table.layers.max(axis=0) + 1), recipe, number)
    return "neither" not in outcome(found, table.layers)


def rate(case: str, variant: str) -> list[Row]:
    runs = 20 if case in [*DESIGNS, "sparsity 4"] else 100
    return [
        {
            "runs": runs,
            "success": 100 * np.mean([solved(case, VARIANTS[variant], number) for number in range(runs)]),
        }
    ]


STUDY = Study("ablation", rate, [{"case": c, "variant": v} for c in SCENARIOS + DESIGNS for v in VARIANTS])
