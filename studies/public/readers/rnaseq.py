"""Bulk RNA sequencing."""

from functools import partial
from pathlib import Path

import pandas as pd

from psclust.files.r_objects import read_r_objects
from studies.public.readers.r_objects import expressions, first_assay, only_object, sample_table
from studies.public.readers.tables import Reader, Stored, labelled, name_parts, numbers


def experiment(path: Path, **columns: str) -> Stored:
    """A SummarizedExperiment. `columns` names the annotation that holds each factor."""
    stored = only_object(path)
    X, samples = first_assay(stored), sample_table(stored)
    if X.index[0] == "0":  # the assay itself does not name its samples
        X.index = samples.index
    if X.columns[0] == "0":
        X.columns = list(map(str, stored.rowRanges.ranges.NAMES))
    return labelled(X, {factor: samples.loc[X.index, column] for factor, column in columns.items()})


def time_course(path: Path, **positions: int) -> Stored:
    """A table of MultiRNAflow. `positions` says which piece of a sample's name holds each factor."""
    table = only_object(path)
    X = numbers(table.set_index(table.columns[0])).T
    parts = name_parts(X)
    return labelled(X, {factor: parts[position] for factor, position in positions.items()})


def crc_tcga(path: Path) -> Stored:
    stored = read_r_objects(path)["crcTCGAsubset"]
    X = expressions(stored)
    return labelled(X, {"cms": stored.phenoData.data.loc[X.index, "CMS.Syn"]})


def blanco_covid(counts: Path, metadata: Path) -> Stored:
    X = pd.read_csv(counts, index_col=0).T
    samples = pd.read_csv(metadata, index_col=0).loc[X.index]
    factors = {
        "cell_line": samples["Celltype"],
        "infection": samples["Infection"],
        "series": samples["Batch"],
    }
    return labelled(X, factors)


def lin_species(counts: Path, datasets: Path) -> Stored:
    X = numbers(only_object(counts)).T
    samples = only_object(datasets).loc[X.index]
    return labelled(
        X, {"species": samples["species"], "tissue": samples["tissue"], "batch": samples["seqBatch"]}
    )


def pandey_asthma(path: Path) -> Stored:
    study = read_r_objects(path)
    return labelled(study["measurements"], {"asthma": study["classes"]})


def hpa_tissues(path: Path) -> Stored:
    """Each sample is named by its tissue."""
    X = numbers(only_object(path)).T
    return labelled(X.reset_index(drop=True), {"tissue": X.index})


READERS: dict[str, Reader] = {
    "crc_tcga": crc_tcga,
    "blanco_covid": blanco_covid,
    "hoek_immune": partial(experiment, cell_type="Cell.type", day="time"),
    "lin_species": lin_species,
    "pandey_asthma": pandey_asthma,
    "shin_maize": partial(experiment, tissue="Tissue"),
    "weger_clock": partial(time_course, genotype=0, time=1),
    "schleiss_cll": partial(time_course, time=3, proliferating=1, patient=2),
    "gtex_cortex": partial(experiment, region="class", sex="sex", centre="center"),
    "hpa_tissues": hpa_tissues,
    "geuvadis_sex": partial(experiment, sex="group"),
}
