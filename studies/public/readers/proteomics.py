"""Proteins, by mass spectrometry."""

from pathlib import Path

import numpy as np
import pandas as pd

from studies.public.readers.r_objects import only_object
from studies.public.readers.tables import Reader, Stored, labelled, sheet


def msstats(path: Path) -> Stored:
    """A row is a transition. A protein is the mean log2 of its rows, over the heavy reference if any."""
    stored = only_object(path)
    intensity = stored["Intensity"].astype(float)
    rows = stored.drop(columns="Intensity").astype(str).assign(log=np.log2(intensity.where(intensity > 0)))
    rows = rows[~rows["ProteinName"].str.endswith("-Bovine")]  # spiked standards
    protein = ["BioReplicate", "Condition", "ProteinName"]
    transition = [*protein, "PeptideSequence", "PrecursorCharge", "FragmentIon", "ProductCharge"]
    heavy = rows["IsotopeLabelType"].isin(["H", "heavy"])
    level = rows[~heavy].groupby(transition)["log"].mean()
    if heavy.any():
        level = level - rows[heavy].groupby(transition)["log"].mean()
    X = level.groupby(protein).mean().unstack()
    return labelled(X.droplevel("Condition"), {"condition": X.index.get_level_values("Condition")})


def csf_alzheimer(path: Path) -> Stored:
    """The names of the annotations begin with an underscore."""
    table = sheet(path)
    factors = {
        "alzheimer": table["_primary biochemical AD classification"],
        "site": table["_collection site"],
        "sex": table["_gender"],
    }
    return labelled(table.loc[:, ~table.columns.str.startswith("_")], factors)


def carotid_plaque(matrix: Path, annotations: Path) -> Stored:
    """A run is named by a Windows path, whose file begins with the number of the specimen."""
    table = pd.read_csv(matrix, sep="\t")
    X = table.iloc[:, 5:].set_axis(table["Genes"].fillna(table["Protein.Group"])).T
    X.index = [run.split("\\")[-1] for run in X.index]
    specimens = sheet(annotations).drop_duplicates("Replicate").set_index("Replicate")
    samples = specimens.loc[[int(run.split("_")[0]) for run in X.index]]
    return labelled(X, {"tissue": samples["Group"], "donor": samples["Donor"]})


READERS: dict[str, Reader] = {
    "csf_alzheimer": csf_alzheimer,
    "crc_plasma_srm": msstats,
    "mesothelioma_srm": msstats,
    "ovarian_plasma_srm": msstats,
    "cardio_plasma": msstats,
    "carotid_plaque": carotid_plaque,
}
