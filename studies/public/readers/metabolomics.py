"""Metabolites and lipids."""

from pathlib import Path

import pandas as pd

from studies.public.readers.r_objects import first_assay, only_object
from studies.public.readers.tables import Reader, Stored, labelled, sheet


def _workbook(path: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Samples by peaks, and the sample table, of a workbook of CIMCB."""
    samples, peaks = sheet(path, "Data").set_index("SampleID"), sheet(path, "Peak")
    X = samples[peaks["Name"]].apply(pd.to_numeric, errors="coerce")
    return X.set_axis(peaks["Label"], axis=1), samples


def cow_sheep(path: Path) -> Stored:
    stored = only_object(path)
    X = first_assay(stored).set_axis(stored.NAMES, axis=1)
    samples = pd.DataFrame(stored.colData.listData)
    species = samples["Class"].astype(object).map({"C": "cow", "S": "sheep"})
    return labelled(X, {"species": species, "batch": samples["Batch"], "animal": samples["Class2"]})


def gastric_urine(path: Path) -> Stored:
    """Quality controls get no label."""
    X, samples = _workbook(path)
    return labelled(
        X, {"class": samples["Class"].map({"GC": "gastric cancer", "BN": "benign", "HE": "healthy"})}
    )


def lung_blood(path: Path) -> Stored:
    """Pooled samples have no health state."""
    X, samples = _workbook(path)
    state = samples["HealthState"]
    factors = {
        "disease": state.eq("Healthy").map({True: "healthy", False: "cancer"}).where(state.notna()),
        "fluid": samples["SampleType"],
        "sex": samples["Sex"],
        "smoking": samples["SmokingStatus"],
    }
    return labelled(X, factors)


def breast_lipids(path: Path) -> Stored:
    """The timepoint is before chemotherapy (BL) or at surgery (OP)."""
    X, samples = _workbook(path)
    return labelled(
        X, {column.lower(): samples[column] for column in ("Timepoint", "Series", "Menopause", "ER")}
    )


def bile_acids(path: Path) -> Stored:
    """The study's own contrast, between the diets without supplements."""
    X, samples = _workbook(path)
    return labelled(X, {"diet": samples["Diet"].where(samples["Class"].isin([0, 1]))})


READERS: dict[str, Reader] = {
    "cow_sheep": cow_sheep,
    "gastric_urine": gastric_urine,
    "lung_blood": lung_blood,
    "breast_lipids": breast_lipids,
    "bile_acids": bile_acids,
}
