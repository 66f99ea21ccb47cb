"""Preweighted and supervised sparse clustering.

The names in `__all__` are the public API. Submodules are the implementation, and may change.
"""

import importlib
import sys
import types
import typing

if typing.TYPE_CHECKING:
    from .core.messages import SubtypeWarning
    from .core.nuisance import remove_nuisance
    from .core.survival import survival
    from .datasets.breast import load_breast_cohort
    from .datasets.leukemia import load_leukemia
    from .datasets.oppera import make_oppera_like
    from .datasets.public_cohorts import fetch_cohort
    from .datasets.simulations import make_motivating_example, make_scenario, make_supervised_example
    from .estimators.complementary import ComplementaryHierarchical
    from .estimators.explorer import SubtypeExplorer
    from .estimators.pca import PCAKMeans
    from .estimators.preweighted import PreweightedSparseClustering
    from .estimators.rpmm import SemiSupervisedRPMM
    from .estimators.semi_supervised import SemiSupervisedKMeans
    from .estimators.sparse_hierarchical import SparseHierarchical
    from .estimators.sparse_kmeans import SparseKMeans
    from .estimators.supervised import SupervisedSparseClustering
    from .evaluate.association import outcome_association
    from .evaluate.centroids import ShrunkenCentroids
    from .evaluate.choose_k import choose_k
    from .evaluate.lasso import LassoClassifier
    from .evaluate.markers import markers
    from .evaluate.significance import cluster_significance
    from .evaluate.stability import stability
    from .evaluate.validation import validate
    from .files.readers import read_clinical, read_matrix
    from .files.storage import load_model, save_model
    from .present.analysis import explore, find_subtypes
    from .present.maps import plot_crossing, plot_samples
    from .present.outcome_plots import plot_outcome
    from .present.plots import plot_dendrogram, plot_heatmap, plot_tuning, plot_weights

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
    "SubtypeExplorer",
    "SubtypeWarning",
    "SupervisedSparseClustering",
    "choose_k",
    "cluster_significance",
    "explore",
    "fetch_cohort",
    "find_subtypes",
    "load_breast_cohort",
    "load_leukemia",
    "load_model",
    "make_motivating_example",
    "make_oppera_like",
    "make_scenario",
    "make_supervised_example",
    "markers",
    "outcome_association",
    "plot_crossing",
    "plot_dendrogram",
    "plot_heatmap",
    "plot_outcome",
    "plot_samples",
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

# Each name loads at first use, so that the command line can answer before NumPy is imported.
_MODULES = {
    "ComplementaryHierarchical": ".estimators.complementary",
    "LassoClassifier": ".evaluate.lasso",
    "PCAKMeans": ".estimators.pca",
    "PreweightedSparseClustering": ".estimators.preweighted",
    "SemiSupervisedKMeans": ".estimators.semi_supervised",
    "SemiSupervisedRPMM": ".estimators.rpmm",
    "ShrunkenCentroids": ".evaluate.centroids",
    "SparseHierarchical": ".estimators.sparse_hierarchical",
    "SparseKMeans": ".estimators.sparse_kmeans",
    "SubtypeExplorer": ".estimators.explorer",
    "SubtypeWarning": ".core.messages",
    "SupervisedSparseClustering": ".estimators.supervised",
    "choose_k": ".evaluate.choose_k",
    "cluster_significance": ".evaluate.significance",
    "explore": ".present.analysis",
    "fetch_cohort": ".datasets.public_cohorts",
    "find_subtypes": ".present.analysis",
    "load_breast_cohort": ".datasets.breast",
    "load_leukemia": ".datasets.leukemia",
    "load_model": ".files.storage",
    "make_motivating_example": ".datasets.simulations",
    "make_oppera_like": ".datasets.oppera",
    "make_scenario": ".datasets.simulations",
    "make_supervised_example": ".datasets.simulations",
    "markers": ".evaluate.markers",
    "outcome_association": ".evaluate.association",
    "plot_crossing": ".present.maps",
    "plot_dendrogram": ".present.plots",
    "plot_heatmap": ".present.plots",
    "plot_outcome": ".present.outcome_plots",
    "plot_samples": ".present.maps",
    "plot_tuning": ".present.plots",
    "plot_weights": ".present.plots",
    "read_clinical": ".files.readers",
    "read_matrix": ".files.readers",
    "remove_nuisance": ".core.nuisance",
    "save_model": ".files.storage",
    "stability": ".evaluate.stability",
    "survival": ".core.survival",
    "validate": ".evaluate.validation",
}


def __getattr__(name: str) -> typing.Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version(__name__)
    if name == "estimators":  # whose modules are public too
        for module in _MODULES.values():
            if module.startswith(".estimators"):
                importlib.import_module(module, __name__)
        return sys.modules[f"{__name__}.estimators"]
    if name not in _MODULES:
        raise AttributeError(f"module 'psclust' has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


class _Moved(types.ModuleType):
    """Where estimators that were pickled with version 0.1.0 look for their labels' class."""

    def __getattr__(self, name: str) -> typing.Any:
        if name not in ("tag", "Tagged"):
            raise AttributeError(name)
        return getattr(importlib.import_module("psclust.core.tagged"), name)


for _name in ("psclust.data", "psclust.data.tagged"):
    sys.modules[_name] = _Moved(_name)
