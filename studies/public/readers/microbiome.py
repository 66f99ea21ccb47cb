"""Microbial communities."""

from pathlib import Path

import numpy as np
import pandas as pd

from psclust.files.r_objects import RObjects
from studies.public.readers.r_objects import only_object
from studies.public.readers.tables import Reader, Stored, labelled, numbers


def _counts(study: RObjects) -> pd.DataFrame:
    """mixOmics stores counts plus one. A taxon is named by its lowest known rank and its ID."""
    X = numbers(study["data.raw"]) - 1
    lineages = np.asarray(study["taxonomy"]).reshape(-1, X.shape[1]).T
    known = [[rank for rank in lineage if rank not in (None, "NA", "")] for lineage in lineages]
    return X.set_axis([f"{ranks[-1]} {taxon}" for ranks, taxon in zip(known, X.columns)], axis=1)


def koren(path: Path) -> Stored:
    study = only_object(path)
    return labelled(_counts(study), {"site": study["bodysite"]})


def hmp_sites(path: Path) -> Stored:
    study = only_object(path)
    return labelled(_counts(study), {"site": study["bodysite"], "sex": study["indiv"]["sex"]})


def digester(path: Path) -> Stored:
    """This experiment has its samples in rows."""
    stored = only_object(path)["FullData"]
    samples = stored.rowRanges.elementMetadata.listData
    factors = {"phenol": samples["initial_phenol_concentration.regroup"], "batch": samples["sequencing_run"]}
    return labelled(stored.assays.data.listData["Count"], factors)


def crc_stool(proportions: Path, metadata: Path) -> Stored:
    X = numbers(only_object(proportions)).T.drop(columns="UNMAPPED")
    samples = only_object(metadata).loc[X.index]
    return labelled(X, {"disease": samples["Group"], "sex": samples["Gender"]})


READERS: dict[str, Reader] = {
    "koren": koren,
    "hmp_sites": hmp_sites,
    "digester": digester,
    "crc_stool": crc_stool,
}
