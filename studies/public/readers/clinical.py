"""Clinical tables, whose features are numbers or categories."""

import io
import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from studies.public.readers.r_objects import only_object
from studies.public.readers.tables import Reader, Stored

SKIN_DISEASES = {
    1: "psoriasis",
    2: "seborrheic dermatitis",
    3: "lichen planus",
    4: "pityriasis rosea",
    5: "chronic dermatitis",
    6: "pityriasis rubra pilaris",
}


def _floats_or_text(column: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(column):
        return column.astype(float)
    return column.astype(object).map(str, na_action="ignore")


def _split(table: pd.DataFrame, columns: Mapping[str, str]) -> Stored:
    """`columns` names the column that holds each factor. All others are features."""
    known = list(columns.values())
    table = table.rename(columns=str).dropna(subset=known).reset_index(drop=True)
    factors = {factor: np.array(list(map(str, table[column]))) for factor, column in columns.items()}
    return Stored(table.drop(columns=known).apply(_floats_or_text), factors)


def arff(path: Path, class_names: Mapping[int | str, str] | None = None) -> Stored:
    """A table of Weka, whose last column is the class. Ordinal scores such as 0 to 3 stay numbers."""
    head, body = re.split(r"(?im)^@data\s*$", path.read_text("latin1"))
    columns = [name.strip("'") for name in re.findall(r"(?im)^@attribute\s+('[^']+'|\S+)", head)]
    table = pd.read_csv(
        io.StringIO(body), names=columns, comment="%", quotechar="'", na_values="?", skipinitialspace=True
    )
    if class_names:
        table[columns[-1]] = table[columns[-1]].map(class_names)
    return _split(table, {"class": columns[-1]})


def depression_items(path: Path) -> Stored:
    return _split(only_object(path).drop(columns=["code", "agegroup"]), {"clinic": "group", "sex": "gender"})


READERS: dict[str, Reader] = {
    "dermatology": partial(arff, class_names=SKIN_DISEASES),
    "heart_cleveland": partial(arff, class_names={"<50": "no disease", ">50_1": "disease"}),
    "hepatitis": arff,
    "lymphography": arff,
    "depression_items": depression_items,
}
