"""Preweighted and supervised sparse clustering.

The names in `__all__` are the public API. Submodules are the implementation, and may change.
"""

import importlib.metadata
import typing

from .data.cohorts import load_leukemia
from .data.nuisance import remove_nuisance
from .data.oppera import make_oppera_like
from .data.simulations import make_motivating_example, make_scenario, make_supervised_example
from .data.survival import survival
from .estimators.complementary import ComplementaryHierarchical
from .estimators.pca import PCAKMeans
from .estimators.preweighted import PreweightedSparseClustering
from .estimators.rpmm import SemiSupervisedRPMM
from .estimators.semi_supervised import SemiSupervisedKMeans
from .estimators.sparse_hierarchical import SparseHierarchical
from .estimators.sparse_kmeans import SparseKMeans
from .estimators.supervised import SupervisedSparseClustering
from .steps.parallel import SubtypeWarning

if typing.TYPE_CHECKING:
    from .data.public_cohorts import fetch_cohort
    from .data.readers import read_clinical, read_matrix
    from .evaluate.association import outcome_association
    from .evaluate.centroids import ShrunkenCentroids
    from .evaluate.choose_k import choose_k
    from .evaluate.lasso import LassoClassifier
    from .evaluate.significance import cluster_significance
    from .evaluate.stability import stability
    from .evaluate.validation import validate
    from .present.analysis import find_subtypes
    from .present.plots import plot_dendrogram, plot_heatmap, plot_outcome, plot_tuning, plot_weights
    from .present.storage import load_model, save_model

__version__ = importlib.metadata.version(__name__)
__all__ = [
    "ComplementaryHierarchical",
    "LassoClassifier",
    "PCAKMeans",
    "PreweightedSparseClustering",
    "SemiSupervisedKMeans",
    "SemiSupervisedRPMM",
    "ShrunkenCentroids",
    "SparseHierarchical",
    "SparseKMeans",
    "SubtypeWarning",
    "SupervisedSparseClustering",
    "choose_k",
    "cluster_significance",
    "fetch_cohort",
    "find_subtypes",
    "load_leukemia",
    "load_model",
    "make_motivating_example",
    "make_oppera_like",
    "make_scenario",
    "make_supervised_example",
    "outcome_association",
    "plot_dendrogram",
    "plot_heatmap",
    "plot_outcome",
    "plot_tuning",
    "plot_weights",
    "read_clinical",
    "read_matrix",
    "remove_nuisance",
    "save_model",
    "stability",
    "survival",
    "validate",
]

# These load at first use, so that a program that only fits starts sooner.
_LAZY = {
    "fetch_cohort": ".data.public_cohorts",
    "read_clinical": ".data.readers",
    "read_matrix": ".data.readers",
    "outcome_association": ".evaluate.association",
    "ShrunkenCentroids": ".evaluate.centroids",
    "choose_k": ".evaluate.choose_k",
    "LassoClassifier": ".evaluate.lasso",
    "cluster_significance": ".evaluate.significance",
    "stability": ".evaluate.stability",
    "validate": ".evaluate.validation",
    "find_subtypes": ".present.analysis",
    "plot_dendrogram": ".present.plots",
    "plot_heatmap": ".present.plots",
    "plot_outcome": ".present.plots",
    "plot_tuning": ".present.plots",
    "plot_weights": ".present.plots",
    "load_model": ".present.storage",
    "save_model": ".present.storage",
}


def __getattr__(name: str) -> typing.Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'psclust' has no attribute {name!r}")
    return getattr(importlib.import_module(_LAZY[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
