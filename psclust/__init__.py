"""Preweighted and supervised sparse clustering.

The names in `__all__` are the public API. Submodules are the implementation, and may change.
"""

import importlib.metadata
import sys
import typing

from . import core
from .core import tagged
from .core.messages import SubtypeWarning
from .core.nuisance import remove_nuisance
from .core.survival import survival
from .datasets.leukemia import load_leukemia
from .datasets.oppera import make_oppera_like
from .datasets.simulations import make_motivating_example, make_scenario, make_supervised_example
from .estimators.complementary import ComplementaryHierarchical
from .estimators.pca import PCAKMeans
from .estimators.preweighted import PreweightedSparseClustering
from .estimators.rpmm import SemiSupervisedRPMM
from .estimators.semi_supervised import SemiSupervisedKMeans
from .estimators.sparse_hierarchical import SparseHierarchical
from .estimators.sparse_kmeans import SparseKMeans
from .estimators.supervised import SupervisedSparseClustering

if typing.TYPE_CHECKING:
    from .datasets.public_cohorts import fetch_cohort
    from .evaluate.association import outcome_association
    from .evaluate.centroids import ShrunkenCentroids
    from .evaluate.choose_k import choose_k
    from .evaluate.lasso import LassoClassifier
    from .evaluate.significance import cluster_significance
    from .evaluate.stability import stability
    from .evaluate.validation import validate
    from .files.readers import read_clinical, read_matrix
    from .files.storage import load_model, save_model
    from .present.analysis import find_subtypes
    from .present.plots import plot_dendrogram, plot_heatmap, plot_outcome, plot_tuning, plot_weights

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

# Estimators that were pickled with version 0.1.0 look for their labels' class under this name.
sys.modules[f"{__name__}.data"] = core
sys.modules[f"{__name__}.data.tagged"] = tagged

# These load at first use, so that a program that only fits starts sooner.
_LAZY = {
    "fetch_cohort": ".datasets.public_cohorts",
    "read_clinical": ".files.readers",
    "read_matrix": ".files.readers",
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
    "load_model": ".files.storage",
    "save_model": ".files.storage",
}


def __getattr__(name: str) -> typing.Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'psclust' has no attribute {name!r}")
    return getattr(importlib.import_module(_LAZY[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
