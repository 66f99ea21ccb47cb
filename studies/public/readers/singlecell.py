"""RNA sequencing of single cells."""

from functools import partial
from pathlib import Path

import numpy as np

from psclust.files.r_objects import read_r_objects
from studies.public.readers.r_objects import only_object
from studies.public.readers.tables import Reader, Stored, labelled, numbers


def embryos(path: Path, stages: str) -> Stored:
    """A list of the table `data`, and of the cells' stages under the name `stages`."""
    study = only_object(path)
    return labelled(numbers(study["data"]).T, {"stage": np.ravel(np.asarray(study[stages], object))})


def yan(path: Path) -> Stored:
    study = read_r_objects(path)
    X = numbers(study["yan"]).T
    return labelled(X, {"stage": study["ann"].loc[X.index, "cell_type1"]})


def islam(path: Path) -> Stored:
    """The last four wells are negative controls. Spike-ins are left out."""
    X = numbers(only_object(path)).T
    genes = ~X.columns.str.startswith("RNA_SPIKE")
    return labelled(X.loc[:, genes], {"cell_type": ["ESC"] * 48 + ["MEF"] * 44 + [None] * 4})


READERS: dict[str, Reader] = {
    "yan": yan,
    "goolam": partial(embryos, stages="label"),
    "deng": partial(embryos, stages="labels"),
    "biase": partial(embryos, stages="labels"),
    "islam": islam,
}
