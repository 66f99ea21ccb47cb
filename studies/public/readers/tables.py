"""What every reader gives, and the steps that readers share."""

import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from psclust.core.arrays import Array


class Stored(NamedTuple):
    """A study before its preparation."""

    table: pd.DataFrame  # samples by features
    factors: dict[str, Array]  # string labels; the main factor comes first


Reader = Callable[..., Stored]


def numbers(matrix: ArrayLike | pd.DataFrame) -> pd.DataFrame:
    """A matrix or data frame as floats, with names as text. Unlike `r_table`, it keeps numeric IDs."""
    table = matrix.to_pandas() if hasattr(matrix, "to_pandas") else pd.DataFrame(matrix)
    values = table.to_numpy(float, na_value=np.nan)
    return pd.DataFrame(values, list(map(str, table.index)), list(map(str, table.columns)))


def labelled(matrix: ArrayLike | pd.DataFrame, factors: Mapping[str, ArrayLike]) -> Stored:
    """The samples that have every label. Labels are matched to the rows by position."""
    table = numbers(matrix)
    columns = {name: np.asarray(labels, object) for name, labels in factors.items()}
    known = pd.DataFrame(columns, range(len(table))).dropna()
    as_text = {name: np.array([_text(label) for label in known[name]]) for name in factors}
    return Stored(table.iloc[known.index], as_text)


def _text(label: object) -> str:
    return f"{label:g}" if isinstance(label, float) else str(label)


def name_parts(table: pd.DataFrame) -> pd.DataFrame:
    """The pieces of each sample's name between underscores, as columns 0, 1, ..."""
    return table.index.to_series().str.split("_", expand=True)


def sheet(path: Path, name: str | int = 0) -> pd.DataFrame:
    """A sheet of an Excel workbook."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")  # of Excel's extensions
        return pd.read_excel(path, sheet_name=name)
