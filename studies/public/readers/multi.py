"""Several assays of the same samples."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from numpy.typing import ArrayLike

from psclust.files.r_objects import read_r_objects
from studies.public.readers.r_objects import first_assay, only_object
from studies.public.readers.tables import Reader, Stored, labelled, numbers


def _side_by_side(blocks: Mapping[str, ArrayLike | pd.DataFrame]) -> pd.DataFrame:
    """One table, whose columns are named "block:feature"."""
    return pd.concat([numbers(block).add_prefix(f"{name}:") for name, block in blocks.items()], axis=1)


def breast_tcga(path: Path) -> Stored:
    """The training part, which has all three blocks."""
    training = only_object(path)["data.train"]
    X = _side_by_side({name: training[name] for name in ("mrna", "mirna", "protein")})
    return labelled(X, {"subtype": training["subtype"]})


def miniacc(path: Path) -> Stored:
    """The patients measured in all of the three large assays."""
    stored = read_r_objects(path)["miniACC"]
    blocks = {}
    for name, assay in {"mrna": "RNASeq2GeneNorm", "mirna": "miRNASeqGene", "cn": "gistict"}.items():
        block = first_assay(stored.ExperimentList.listData[assay])
        blocks[name] = block.rename(index=lambda barcode: barcode[:12])  # that much names the patient
    patients = sorted(set.intersection(*(set(block.index) for block in blocks.values())))
    samples = pd.DataFrame(stored.colData.listData).set_index("patientID").loc[patients]
    X = _side_by_side({name: block.loc[patients] for name, block in blocks.items()})
    return labelled(X, {"subtype": samples["C1A.C1B"]})


def nutrimouse(path: Path) -> Stored:
    mice = read_r_objects(path)["nutrimouse"]
    X = _side_by_side({name: mice[name] for name in ("gene", "lipid")})
    return labelled(X, {"genotype": mice["genotype"], "diet": mice["diet"]})


READERS: dict[str, Reader] = {"breast_tcga": breast_tcga, "miniacc": miniacc, "nutrimouse": nutrimouse}
