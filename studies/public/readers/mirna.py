"""MicroRNA sequencing."""

from pathlib import Path

from psclust.files.r_objects import read_r_objects
from studies.public.readers.r_objects import only_object
from studies.public.readers.tables import Reader, Stored, labelled, numbers


def cervical(path: Path) -> Stored:
    X = numbers(read_r_objects(path)["cervical"]).T
    return labelled(X, {"class": X.index.str[0].map({"N": "normal", "T": "tumour"})})


def oesophagus_mirna(assay: Path, clinical: Path) -> Stored:
    """One primary tumour for each patient, and the pathologist's type."""
    table = only_object(assay)
    X = numbers(table[table["miRNA_ID"] == "read_count"].iloc[:, 2:].astype(object).astype(float))
    primary = X.index.str[13:15] == "01"  # a barcode names the patient, and then the kind of sample
    X = X[primary].rename(index=lambda barcode: barcode[:12])
    X = X[~X.index.duplicated()]
    patients = only_object(clinical).rename(columns=str)
    patients.index = patients["patient.bcr_patient_barcode"].astype(str).str.upper()
    histology = patients.filter(regex=r"^patient\.(primary_pathology\.)?histological_type$").iloc[:, 0]
    return labelled(X, {"histology": histology.reindex(X.index)})


READERS: dict[str, Reader] = {"cervical": cervical, "oesophagus_mirna": oesophagus_mirna}
