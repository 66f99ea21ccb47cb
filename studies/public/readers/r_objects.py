"""R's lists and Bioconductor's containers, of the several ages that the studies use."""

from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pandas as pd

from psclust.files.r_objects import read_r_objects
from studies.public.readers.tables import Stored, labelled, numbers


def only_object(path: Path) -> Any:
    """The one object in an R file, which may be of any type."""
    (value,) = read_r_objects(path).values()
    return value


def x_and_y(path: Path) -> Stored:
    """A list of the table `x` and the classes `y`."""
    study = only_object(path)
    return labelled(study["x"], {"class": study["y"]})


def expressions(expression_set: SimpleNamespace) -> pd.DataFrame:
    """Samples by features of an ExpressionSet."""
    assays = expression_set.assayData
    return numbers((assays.frame or assays)["exprs"]).T


def first_assay(experiment: SimpleNamespace) -> pd.DataFrame:
    """Samples by features of a SummarizedExperiment. Old ones keep their assays in an environment."""
    environment = getattr(experiment.assays, ".xData", None)
    assays = (experiment.assays.data if environment is None else environment[".->data"]).listData
    first, *_ = assays.values() if isinstance(assays, dict) else assays
    return numbers(first).T


def sample_table(experiment: SimpleNamespace) -> pd.DataFrame:
    """The annotations of an experiment's samples, but for nested ones."""
    stored = experiment.colData
    columns = {
        name: column for name, column in stored.listData.items() if not isinstance(column, list | dict)
    }
    return pd.DataFrame(columns, list(map(str, stored.rownames)))
