"""Preweighted and supervised sparse clustering.

The names in `__all__` are the public API. Submodules are the implementation, and may change.
"""

from importlib.metadata import version as _version

from .data.cohorts import load_leukemia
from .data.nuisance import remove_nuisance
from .data.oppera import make_oppera_like
from .data.readers import read_clinical, read_matrix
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
from .steps.parallel import SubtypeWarning

__version__ = _version(__name__)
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
