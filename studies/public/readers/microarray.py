"""Expression microarrays."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from psclust.files.r_objects import read_r_objects
from studies.public.readers.r_objects import expressions, only_object, x_and_y
from studies.public.readers.tables import Reader, Stored, labelled, name_parts, numbers


def metaomics(values: Path, labels: Path, factor: str) -> Stored:
    """An example of MetaOmics. The prostate studies number their classes; the names are inferred."""
    X = pd.read_csv(values, index_col=0).T
    classes = pd.read_csv(labels, index_col=0).iloc[:, 0].loc[X.index]
    return labelled(X, {factor: classes.replace({0: "normal", 1: "tumour"})})


def colon(path: Path) -> Stored:
    study = read_r_objects(path)
    return labelled(study["colon.x"], {"class": study["colon.y"]})


def liver_toxicity(path: Path) -> Stored:
    study = read_r_objects(path)["liver.toxicity"]
    design = study["treatment"]
    return labelled(study["gene"], {"dose": design["Dose.Group"], "time": design["Time.Group"]})


def stemcells(path: Path) -> Stored:
    cells = read_r_objects(path)["stemcells"]
    return labelled(cells["gene"], {"celltype": cells["celltype"], "study": cells["study"]})


def vac18(path: Path) -> Stored:
    trial = read_r_objects(path)["vac18"]
    return labelled(trial["genes"], {"stimulation": trial["stimulation"], "subject": trial["sample"]})


def gse5859(path: Path) -> Stored:
    study = read_r_objects(path)
    X = numbers(study["geneExpression"]).T
    samples = study["sampleInfo"].set_index("filename").loc[X.index]
    sex = np.where(samples["group"] == 1, "female", "male")
    return labelled(X, {"sex": sex, "month": samples["date"].dt.strftime("%Y-%m")})


def tissues7(path: Path) -> Stored:
    """Four liver arrays are stored twice; the repeats are left out."""
    study = only_object(path)
    X = numbers(study["x"])
    return labelled(X, {"tissue": np.where(X.duplicated(), None, np.asarray(study["y"], object))})


def muller_stem(path: Path) -> Stored:
    stored = only_object(path)
    X = expressions(stored)
    return labelled(X, {"cell_type": stored.phenoData.data.set_index("ChipID").loc[X.index, "celltype"]})


def zaas_rsv(values: Path, phenotypes: Path) -> Stored:
    X = numbers(only_object(values)).T
    return labelled(X, {"state": only_object(phenotypes).set_index("Sample").loc[X.index, "Class"]})


def calvano_endotoxin(path: Path) -> Stored:
    """The arm is the subject's, so the endotoxin arm includes samples taken before the infusion."""
    study = only_object(path)
    factors = {"arm": study["class"], "hour": study["time"], "subject": study["ind"]}
    return labelled(numbers(study["endoexpr"]).T, factors)


def idaghdour_morocco(path: Path) -> Stored:
    study = only_object(path)
    factors = {"location": study["location"], "sex": study["gender"], "batch": study["batch"]}
    return labelled(numbers(study["gibexpr"]).T, factors)


def kuehne_skin(values: Path, traits: Path) -> Stored:
    """A sample is named by its slide and its place on the slide."""
    X, samples = numbers(only_object(values)), only_object(traits)
    slide = samples["Slide"].astype("int64").astype(str)
    samples = samples.assign(Slide=slide).set_index(slide + "_" + samples["Exp"].astype(str)).loc[X.index]
    return labelled(X, {"age": samples["Condition"], "slide": samples["Slide"]})


def rensink_potato(path: Path) -> Stored:
    X = numbers(only_object(path)).T
    parts = name_parts(X)
    return labelled(X, {"stress": parts[0], "time": parts[1]})


READERS: dict[str, Reader] = {
    "lymphoma": x_and_y,
    "prostate": x_and_y,
    "colon": colon,
    "srbct": x_and_y,
    "lung": x_and_y,
    "su": x_and_y,
    "chowdary": x_and_y,
    "nakayama": x_and_y,
    "sorlie": x_and_y,
    "liver_toxicity": liver_toxicity,
    "stemcells": stemcells,
    "vac18": vac18,
    "gse5859": gse5859,
    "verhaak_aml": partial(metaomics, factor="karyotype"),
    "balgobind_aml": partial(metaomics, factor="karyotype"),
    "kohlmann_aml": partial(metaomics, factor="karyotype"),
    "welsh_prostate": partial(metaomics, factor="class"),
    "nanni_prostate": partial(metaomics, factor="class"),
    "tissues7": tissues7,
    "muller_stem": muller_stem,
    "zaas_rsv": zaas_rsv,
    "calvano_endotoxin": calvano_endotoxin,
    "idaghdour_morocco": idaghdour_morocco,
    "kuehne_skin": kuehne_skin,
    "rensink_potato": rensink_potato,
}
