# The public API. To offer a new function or estimator, add its line here.

from .core.messages import SubtypeWarning as SubtypeWarning
from .core.preparation import remove_nuisance as remove_nuisance
from .core.survival import survival as survival
from .datasets.public_cohorts import fetch_cohort as fetch_cohort
from .datasets.simulations import make_motivating_example as make_motivating_example
from .datasets.simulations import make_oppera_like as make_oppera_like
from .datasets.simulations import make_scenario as make_scenario
from .datasets.simulations import make_supervised_example as make_supervised_example
from .datasets.survset import load_breast_cohort as load_breast_cohort
from .datasets.survset import load_leukemia as load_leukemia
from .estimators.complementary import ComplementaryHierarchical as ComplementaryHierarchical
from .estimators.explorer import SubtypeExplorer as SubtypeExplorer
from .estimators.pca import PCAKMeans as PCAKMeans
from .estimators.preweighted import PreweightedSparseClustering as PreweightedSparseClustering
from .estimators.rpmm import SemiSupervisedRPMM as SemiSupervisedRPMM
from .estimators.semi_supervised import SemiSupervisedKMeans as SemiSupervisedKMeans
from .estimators.sparse_hierarchical import SparseHierarchical as SparseHierarchical
from .estimators.sparse_kmeans import SparseKMeans as SparseKMeans
from .estimators.supervised import SupervisedSparseClustering as SupervisedSparseClustering
from .evaluate.association import outcome_association as outcome_association
from .evaluate.centroids import ShrunkenCentroids as ShrunkenCentroids
from .evaluate.choose_k import choose_k as choose_k
from .evaluate.lasso import LassoClassifier as LassoClassifier
from .evaluate.markers import markers as markers
from .evaluate.significance import cluster_significance as cluster_significance
from .evaluate.stability import stability as stability
from .evaluate.validation import validate as validate
from .files.readers import read_clinical as read_clinical
from .files.readers import read_matrix as read_matrix
from .files.storage import load_model as load_model
from .files.storage import save_model as save_model
from .present.analysis import explore as explore
from .present.analysis import find_subtypes as find_subtypes
from .present.maps import plot_crossing as plot_crossing
from .present.maps import plot_samples as plot_samples
from .present.outcome_plots import plot_outcome as plot_outcome
from .present.plots import plot_dendrogram as plot_dendrogram
from .present.plots import plot_heatmap as plot_heatmap
from .present.plots import plot_tuning as plot_tuning
from .present.plots import plot_weights as plot_weights

__all__: list[str]
__version__: str
