"""The long studies. `make studies` runs them; the study notebooks show what they stored."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

FOLDER = Path(__file__).parent
REFERENCE = FOLDER.parent / "tests" / "reference"
Row = dict[str, Any]


@dataclass(frozen=True)
class Study:
    """A list of tasks, each of which is the keyword arguments of `run`."""

    name: str
    run: Callable[..., list[Row]]
    tasks: list[Row]
    needs_cohorts: bool = False  # of `fetch_cohort`, which the tests do not download
    slow: bool = False  # one task takes too long for the tests

    def rows(self, task: Row) -> pd.DataFrame:
        return pd.DataFrame([task | row for row in self.run(**task)])


def stored(name: str) -> pd.DataFrame:
    """The stored table of a study."""
    return pd.read_csv(FOLDER / "results" / f"{name}.csv", dtype={"first_runs": str})
