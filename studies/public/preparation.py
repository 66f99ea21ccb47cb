"""From stored values to the scale that an analyst would cluster."""

import numpy as np
import pandas as pd

AS_STORED = {
    *("log", "per-sample standardized", "per-gene centred"),
    *("unit interval", "beta", "percent", "copy number"),
}


def prepare(table: pd.DataFrame, scale: str, kind: str) -> pd.DataFrame:
    """A table of floats, with no missing cell or constant column.

    Features missing in over half of the samples go, except on microarrays; other missing cells take their
    feature's mean. Blocks stand side by side, unscaled. Tables of mixed units are standardized.
    """
    scales = scale.split(" + ")
    blocks = _blocks(table) if len(scales) > 1 else [table]
    X = pd.concat([_rescaled(block, own, kind) for block, own in zip(blocks, scales, strict=True)], axis=1)
    measured = (X.isna().mean() <= 0.5) | (kind == "microarray")
    X = X.loc[:, (measured & (X.max() > X.min())).to_numpy()]
    X = pd.DataFrame(np.where(X.isna(), X.mean().to_numpy(), X), X.index, X.columns)
    if scale == "mixed units":
        return (X - X.mean()) / X.std(ddof=0)
    return X


def _blocks(table: pd.DataFrame) -> list[pd.DataFrame]:
    """The parts of a table whose columns are named "block:feature"."""
    names = table.columns.str.split(":").str[0]
    return [table.loc[:, names == name] for name in names.unique()]


def _rescaled(X: pd.DataFrame, scale: str, kind: str) -> pd.DataFrame:
    if kind == "microbiome":
        return _centred_log_ratios(X, scale)
    if scale == "intensity" and kind == "microarray":
        return np.log2(X.clip(lower=10))
    if scale == "intensity":
        return np.log2(X.where(X > 0))  # a zero is a missing measurement
    if scale == "counts":
        return np.log2(1e6 * X.div(X.sum(axis=1), axis=0) + 1)
    if scale == "normalized counts":
        return np.log2(X + 1)
    if scale == "mixed units":
        return pd.concat([_as_numbers(column) for _, column in X.items()], axis=1)
    if scale in AS_STORED:
        return X
    raise ValueError(f"There is no preparation for the scale {scale!r}.")


def _centred_log_ratios(X: pd.DataFrame, scale: str) -> pd.DataFrame:
    """Of the taxa seen in a tenth of the samples. Counts gain one, and proportions half of their smallest."""
    X = X.loc[:, ((X > 0).mean() >= 0.1).to_numpy()]
    offset = 1 if scale == "counts" else X[X > 0].min().min() / 2
    logs = np.log(X + offset)
    return logs.sub(logs.mean(axis=1), axis=0)


def _as_numbers(column: pd.Series) -> pd.Series | pd.DataFrame:
    """Numbers stay. Categories get a column for each level, but only one if there are two levels."""
    if pd.api.types.is_numeric_dtype(column):
        return column
    levels = pd.get_dummies(
        column, prefix=column.name, prefix_sep="=", dtype=float, drop_first=column.nunique() == 2
    )
    return levels.where(column.notna(), axis=0)
