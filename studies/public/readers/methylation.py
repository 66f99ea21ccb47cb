"""DNA methylation."""

from pathlib import Path

import numpy as np

from studies.public.readers.r_objects import only_object, x_and_y
from studies.public.readers.tables import Reader, Stored, labelled, numbers


def liver_methylation(path: Path) -> Stored:
    table = only_object(path)
    return labelled(table.drop(columns="group"), {"tissue": table["group"]})


def colon_methylation(beta: Path, covariates: Path) -> Stored:
    samples = only_object(covariates)
    factors = {"tissue": np.where(samples["group"] == 1, "tumour", "normal"), "sex": samples["gender"]}
    return labelled(numbers(only_object(beta)).T, factors)


READERS: dict[str, Reader] = {
    "christensen": x_and_y,
    "liver_methylation": liver_methylation,
    "colon_methylation": colon_methylation,
}
