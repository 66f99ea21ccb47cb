"""A slice of each stored study, but for the slow ones, is computed again, so that it cannot go stale."""

import os

import pandas as pd
import pytest

from studies import scenarios, stored
from studies.catalog import STUDIES

pytestmark = pytest.mark.filterwarnings("ignore::psclust.SubtypeWarning")
COUNTED = ["scenarios", "scenarios_refined"]
N_TASKS = {"calibration": 9, "designs": 8, "supervised": 5}  # that are computed again; else 2
N_TASKS |= dict.fromkeys(["ablation", "choices", "explored_outcomes", "small_clusters"], 1)  # the costly ones


@pytest.mark.parametrize("name", STUDIES)
def test_every_task_is_stored(name):
    tasks = pd.DataFrame(STUDIES[name].tasks)
    assert stored(name)[tasks.columns].drop_duplicates().to_numpy().tolist() == tasks.to_numpy().tolist()


@pytest.mark.parametrize("name", COUNTED)
def test_first_runs_of_every_setting(name):
    for row in stored(name).itertuples():
        again = [scenarios.replicate(row.scenario, row.value, row.method, n) for n in range(2)]
        assert again == [scenarios.OUTCOMES[int(code)] for code in row.first_runs[:2]], row
        assert sum(getattr(row, outcome) for outcome in scenarios.OUTCOMES) == row.replicates


@pytest.mark.parametrize("name", [name for name in STUDIES if name not in COUNTED and not STUDIES[name].slow])
def test_a_slice(name):
    study, table = STUDIES[name], stored(name)
    if study.needs_cohorts and not os.environ.get("PSCLUST_DATA"):
        pytest.skip("needs the public cohorts; set PSCLUST_DATA")
    count = N_TASKS.get(name, 2)
    for task in study.tasks[:: len(study.tasks) // count + 1]:
        want = table[(table[list(task)] == pd.Series(task)).all(axis=1)].reset_index(drop=True)
        pd.testing.assert_frame_equal(study.rows(task), want, check_dtype=False, rtol=1e-4)
