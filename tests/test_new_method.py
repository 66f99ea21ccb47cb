"""A method that is only a search gets prediction and all evidence from the rest of the package."""

from dataclasses import dataclass

import numpy as np
import pytest
from conftest import same_partition, simulated_cohort

import psclust
from psclust.analysis.analysis import analyse
from psclust.analysis.inputs import Tables
from psclust.analysis.options import Options, Plan, quick
from psclust.analysis.result import Subtypes
from psclust.cohort.design import principal_axes
from psclust.estimators.base import Clusterer
from psclust.search.protocol import Search
from psclust.steps.nearest import by_nearest_center


@dataclass(frozen=True, kw_only=True)
class CutAtTheMean(Search):
    component: int

    def __call__(self, Z, outcome, seed):
        direction = principal_axes(Z).directions[self.component]
        return [by_nearest_center(Z, (Z @ direction > 0).astype(np.int64), np.abs(direction))]


@dataclass(eq=False, repr=False)
class Toy(Clusterer):
    component: int = 0

    def _search(self, cohort):
        return CutAtTheMean(component=self.component)


@pytest.mark.parametrize(("component", "is_real"), [(1, True), (5, False)])
def test_a_toy_search_gets_all_evidence(component, is_real):
    X, clinical = simulated_cohort(80, "P", seed=1)
    y = psclust.survival(clinical.days, clinical.dead)
    model = Toy(component).fit(X)
    new, known = simulated_cohort(20, "Q", seed=2)
    assert same_partition(model.predict(new), known.subtype) == is_real
    assert (psclust.stability(model, X, n_resamples=10).summary.ari[1] > 0.9) == is_real
    assert (psclust.validate(model, X, y, n_repeats=2).p_value < 0.001) == is_real
    assert (psclust.cluster_significance(model, X, n_simulations=19).p_value <= 0.05) == is_real


def test_a_toy_search_goes_through_the_analysis_to_a_report_and_back(tmp_path, blank_figures):
    X, clinical = simulated_cohort(80, "P", seed=1)
    options = Options(plan=Plan(Toy(component=1), effort=quick))
    result = Subtypes(analyse(Tables(X, ("days", "dead"), clinical), options))
    page = result.save(tmp_path).read_text("utf-8")
    assert (
        "Distinct, stable" in page
        and "Associated with the outcome." in page
        and "It largely matches subtype" in page
    )
    assert "supervised model" not in page
    layer = psclust.load_result(tmp_path).layer(1)
    new, known = simulated_cohort(20, "Q", seed=2)
    assert same_partition(
        psclust.load_model(layer.save(tmp_path / "toy")).predict(new).cluster, known.subtype
    )
