"""Simulated look-alikes of the files that the field's programs write, and their right reading."""

import bz2
import gzip
import re
import struct
import tracemalloc
import warnings
from pathlib import Path
from types import SimpleNamespace

import anndata
import h5py
import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import rdata

from psclust import SubtypeWarning, read_clinical, read_matrix
from psclust.files.output import write_csv
from psclust.files.readers import sample_annotations

# Most of these tables are too small to show which side holds their samples.
pytestmark = pytest.mark.filterwarnings("error::psclust.SubtypeWarning", "ignore:Nothing shows which side")
COUNTS = pd.DataFrame({"G1": [11.0, 21, 8], "G2": [2.0, 5, 9]}, index=["A", "B", "C"])


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text, name="table.tsv"):
    """A file with this text, in which | stands for a tab."""
    Path(name).write_text(text.replace("|", "\t"), "utf-8")
    return name


def is_counts(frame):
    return frame.to_dict() == COUNTS.to_dict()


@pytest.mark.parametrize(
    "text", ['id,years,sites\nP0,1.375,"2,3"\nP1,4.625,1\n', "id|years|sites\nP0|1.375|2,3\nP1|4.625|1"]
)
def test_a_comma_elsewhere_changes_no_plain_number(text):
    with pytest.warns(SubtypeWarning, match="'sites' stays text"):
        assert read_clinical(saved(text)).years.tolist() == [1.375, 4.625]


def test_thousands_only_on_request():
    name = saved("id;count;ratio\nA;1.375;0,5\nB;4.625;0,25\nC;12;1,5\n")
    with pytest.raises(ValueError, match="decimals or for thousands"):
        read_matrix(name)
    assert read_matrix(name, decimal=",")["count"].tolist() == [1375, 4625, 12]


@pytest.mark.parametrize("decimal", [None, ","])
@pytest.mark.parametrize("read", [read_matrix, read_clinical])
def test_typed_cells_are_never_parsed_again(read, decimal):
    pd.DataFrame({"id": ["a", "b"], "years": [1.375, 4.625], "dose": ["0,5", "1,5"]}).to_excel(
        "t.xlsx", index=False
    )
    assert read("t.xlsx", decimal=decimal).to_numpy().tolist() == [[1.375, 0.5], [4.625, 1.5]]


@pytest.mark.parametrize("last", ["ok", 'a 5" scar', 'about 5"'])
def test_an_open_quote_is_refused_by_its_line(last):
    with pytest.raises(ValueError, match="line 3 opens a quote"):
        read_clinical(saved(f'id|note\nP1|ok\nP2|"large\nP3|ok\nP4|{last}\n'))


@pytest.mark.parametrize(
    "text",
    [
        "ENSG07|3|4|9\nENSG08|5|6|1\n__no_feature|9|8|7",
        "TP53|10|20|7\nMYC|3|4|9",
        "P00|196|Dead\nP01|29|Alive",
    ],
)
def test_a_missing_header_is_refused(text):
    with pytest.raises(ValueError, match="Add a header"):
        read_matrix(saved(text))


@pytest.mark.parametrize("corner", ["gene", "", "Analyte"])
def test_samples_may_be_numbered(corner):
    table = read_matrix(saved(f"{corner}|1|2|3\nG1|11|21|8\nG2|2|5|9"), samples_in="columns")
    assert table.index.tolist() == ["1", "2", "3"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "id|A|B|C\nN_unmapped|5|6|7\nG1|11|21|8\nG2|2|5|9\n__ambiguous|9|8|7",
            "'N_unmapped', '__ambiguous'",
        ),
        ("Hybridization REF|A|B|C\ngene_id|count|count|count\nG1|11|21|8\nG2|2|5|9", "further header"),
        ("Hybridization REF|A|B|C\nComposite Element REF|x|y|z\nG1|11|21|8\nG2|2|5|9", "further header"),
    ],
)
def test_rows_that_are_no_genes(text, said):
    with pytest.warns(SubtypeWarning, match=said):
        assert is_counts(read_matrix(saved(text)))


@pytest.mark.parametrize(
    "text",
    [
        "hgnc_symbol|entrezgene_id|A|B|C\nG1|7157|11|21|8\nG2|4609|2|5|9",
        "gene_id|A|B|C|gene_biotype|length\nG1|11|21|8|lncRNA|900\nG2|2|5|9|miRNA|22",
        "# Program:featureCounts\nGeneid|Chr|Start|End|Strand|Length|out/A.bam|out/B.bam|out/C.bam\n"
        "G1|chr1|100|900|+|801|11|21|8\nG2|chr2;chr2|5;70|50;99|-;-|76|2|5|9",
    ],
)
def test_columns_that_are_no_samples(text, capsys):
    assert is_counts(read_matrix(saved(text)))
    assert "feature annotations set aside" in capsys.readouterr().out


def test_a_feature_may_be_called_length():
    assert read_matrix(saved("sample|length|width\nA|1|2\nB|3|4")).length.tolist() == [1, 3]


def test_a_clinical_variable_may_be_called_protein():
    assert read_clinical(saved("protein|patient\n6.1|A\n7.2|B")).protein.to_dict() == {"A": 6.1, "B": 7.2}


def test_several_columns_for_each_sample():
    name = saved(
        "Hybridization REF|A|A|B|B|C|C\ngene" + "|raw|RPKM" * 3 + "\nG1|11|.1|21|.2|8|.3\nG2|2|.4|5|.5|9|.6"
    )
    with pytest.raises(ValueError, match=r"columns='\* raw'"):
        read_matrix(name)
    assert is_counts(read_matrix(name, columns="* raw"))


def test_maxquant():
    name = saved(
        "Protein IDs|Fasta headers|Intensity A|LFQ intensity A|LFQ intensity B|LFQ intensity C|Reverse|id\n"
        "G1|a kinase|7|11|21|8||0\nREV__G9|decoy|1|1|1|1|+|1\nG2|a receptor|7|2|5|9||2"
    )
    for options in ({}, {"columns": "LFQ intensity *"}):
        with pytest.warns(SubtypeWarning, match=r"1 rows with a \+"):
            assert is_counts(read_matrix(name, **options))


def per_sample(header, *kinds):
    """COUNTS with features in rows, after the columns `header`. The first of the `kinds` holds the values."""
    names = [kind.format(sample) for sample in COUNTS.index for kind in reversed(kinds)]
    about = "|7" * header.count("|")
    rows = [
        gene + about + "".join("|0.5" * (len(kinds) - 1) + f"|{x}" for x in COUNTS[gene]) for gene in COUNTS
    ]
    return "\n".join(["|".join([header, *names]), *rows])


GENOME_STUDIO = "[Header]\nGSGX Version|1.9.0\nNormalization|none\n[Sample Probe Profile]\n"


@pytest.mark.parametrize(
    "text",
    [
        per_sample("Protein IDs|Peptides|Intensity|iBAQ peptides", "Intensity {}", "iBAQ {}", "Peptides {}"),
        per_sample("Protein IDs|iBAQ|iBAQ peptides", "iBAQ {}", "MS/MS count {}"),
        per_sample("Proteins|Leading proteins|Intensity", "Intensity {}", "Intensity {}___1", "PEP {}"),
        per_sample("Protein|Protein Length|Combined Spectral Count", "{} MaxLFQ Intensity", "{} Intensity"),
        per_sample("Protein|Indistinguishable Proteins", "{} Intensity", "{} Unique Intensity"),
        per_sample("Protein|Combined Spectral Count", "{} Spectral Count", "{} Total Spectral Count"),
        per_sample("Index|NumberPSM|MaxPepProb|ReferenceIntensity", "{}"),
        per_sample("Protein.Group|N.Sequences|N.Proteotypic.Sequences", "D:\\runs\\{}.raw"),
        per_sample("Genes|N.Sequences", "/data/{}.mzML"),
        per_sample("Protein.Group", "/data/{}.d"),
        per_sample("TargetID|ProbeID", "{}.AVG_Signal", "{}.Detection Pval", "{}.Avg_NBEADS"),
        GENOME_STUDIO + per_sample("TargetID|ProbeID", "AVG_Signal-{}", "MIN_Signal-{}", "Detection-{}"),
        per_sample("TargetID", "{}.AVG_Beta", "{}.Signal_A", "{}.Signal_B"),
        per_sample("ID_REF", "{}", "Detection Pval"),
        per_sample("ID", "{}", "{}_Detection_Pval"),
        per_sample("gene_id", "{}_count", "{}_fpkm"),
        "# Constructed from biom file\n#OTU ID|A|B|C|taxonomy\nG1|11|21|8|k__a; p__b\nG2|2|5|9|k__a; p__c",
        "Metabolite|row m/z|RT|Pathway|A|B|C\nG1|90.05|1.2|sugars|11|21|8\nG2|76.04|3.4|lipids|2|5|9",
        "gene|score|note|A|B|C\nG1|40|a kinase|11|21|8\nG2|12|a receptor|2|5|9",
    ],
)
def test_only_the_measurements_are_read(text):
    assert is_counts(read_matrix(saved(text)))
    header, rows = text.split("\n", 1)
    if "|" in header:  # and after R has rewritten the names, and numbered the rows
        names = [re.sub(r"^(?=\W)", "X", name) for name in header.split("|")]
        numbered = [f"{number}|{row}" for number, row in enumerate(rows.split("\n"), 1)]
        if names[0] not in ("Index", "ID"):
            assert is_counts(
                read_matrix(saved("\n".join(["|" + re.sub(r"[^\w|]", ".", "|".join(names)), *numbered])))
            )


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (per_sample("ID_REF", "{} Unmethylated Signal", "{} Methylated Signal"), "Save the beta values"),
        ("cough|fever" + "\nYes|No\nNo|No" * 6, "holds values and not IDs"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused(text, said):
    with pytest.raises(ValueError, match=said):
        read_matrix(saved(text))


def test_totals_of_reporter_channels_are_no_samples():
    kinds = [
        f"Reporter intensity {kind}{channel}{plex}"
        for kind in ("corrected ", "", "count ")
        for plex in ("", " x")
        for channel in (1, 2)
    ]
    name = saved("|".join(["Protein IDs", *kinds]) + "\nP1" + "|5" * 12 + "\nP2" + "|6" * 12)
    assert read_matrix(name).index.tolist() == ["1 x", "2 x"]
    assert read_matrix(name, columns="Reporter intensity *").index.tolist() == ["1 x", "2 x"]


def test_a_second_table_of_genome_studio():
    text = (
        per_sample("TargetID", "{}.AVG_Signal") + "\n[Control Probe Profile]\nTargetID|A.AVG_Signal\nBIOTIN|9"
    )
    with pytest.warns(SubtypeWarning, match="starts another table"):
        assert is_counts(read_matrix(saved(text)))


def test_intensities_of_an_image_are_features():
    X = read_matrix(saved("sample|Mean Intensity|Max Intensity\nA|1.5|3\nB|2.5|4"))
    assert X.columns.tolist() == ["Mean Intensity", "Max Intensity"]


@pytest.mark.parametrize(
    "text",
    [
        "Sample|A|B|C\nLabel|1|0|1\nG1|11|21|8\nG2|2|5|9",
        "|A|B|C\nLabel|ill|well|ill\nG1|11|21|8\nG2|2|5|9",
        "Sample|Label|G1|G2\nA|1|11|2\nB|0|21|5\nC|1|8|9",
        "Sample|Label|G1|G2\nA|ill|11|2\nB|well|21|5\nC|ill|8|9",
    ],
)
def test_class_labels_are_a_clinical_variable(text):
    X = read_matrix(saved(text))
    assert is_counts(X)
    for labels in (sample_annotations(X).Label, read_clinical(saved(text)).Label):
        assert labels["A"] == labels["C"] != labels["B"]
    assert sample_annotations(X.iloc[1:]).index.tolist() == ["B", "C"]


def olink(**columns):
    long = COUNTS.stack().rename_axis(["SampleID", "Assay"]).reset_index(name="NPX")
    others = pd.DataFrame(
        {"SampleID": ["Neg Ctrl 1", "A"], "Assay": ["G1", "Extension control 1"], "NPX": 0.0}
    )
    return pd.concat([long, others]).assign(**columns)


@pytest.mark.parametrize(
    "table",
    [
        olink(),
        olink(
            Sample_Type=["SAMPLE"] * 6 + ["NEGATIVE_CONTROL", "SAMPLE"],
            Assay_Type=["assay"] * 7 + ["ext_ctrl"],
        ),
    ],
)
@pytest.mark.parametrize("name", ["npx.csv", "npx.parquet"])
def test_olink_controls(table, name):
    table.to_csv("npx.csv", sep=";", index=False)
    table.to_parquet("npx.parquet", index=False)
    with pytest.warns(SubtypeWarning) as said:
        assert is_counts(read_matrix(name))
    wells, assays = (str(warning.message) for warning in said)
    assert "'Neg Ctrl 1'" in wells and "'Extension control 1'" in assays


def test_an_olink_assay_on_two_panels():
    name = saved("SampleID|OlinkID|Assay|NPX|Arm\nA|O1|IL6|1|x\nA|O2|IL6|2|x\nB|O1|IL6|3|y\nB|O2|IL6|4|y")
    assert read_matrix(name).loc["B"].to_dict() == {"IL6 (O1)": 3, "IL6 (O2)": 4}
    assert read_clinical(name).to_dict() == {"Arm": {"A": "x", "B": "y"}}


def test_the_wide_workbook_of_olink():
    book = openpyxl.Workbook()
    for row in [
        ["A study", "NPX Manager"],
        ["NPX data"],
        ["Panel", *["Olink INFLAMMATION"] * 5],
        ["Assay", "G1", "G2", "Plate ID", "QC Warning", "QC Deviation from median"],
        ["Uniprot ID", "P1", "P2", None, None, "Inc Ctrl"],
        ["OlinkID", "OID1", "OID2"],
        [],
        *([sample, *values, "plate 1", "Pass", 0.02] for sample, values in COUNTS.iterrows()),
        ["CONTROL_SAMPLE_AS 1", 3, 4, "plate 1", "Pass", 0.01],
        [],
        ["LOD", 0.5, 0.7],
        ["Missing Data freq.", "2%", "0%"],
        ["Normalization", "Intensity", "Intensity"],
    ]:
        book.active.append(row)
    book.save("npx.xlsx")
    with pytest.warns(SubtypeWarning, match="1 control wells"):
        X = read_matrix("npx.xlsx")
    assert is_counts(X) and "Plate ID" in sample_annotations(X)


def test_the_main_report_of_diann():
    long = COUNTS.stack().rename_axis(["Run", "Protein.Group"]).reset_index(name="PG.MaxLFQ")
    pd.concat([long.assign(**{"Precursor.Id": peptide}) for peptide in "KR"]).to_parquet(
        "report.parquet", index=False
    )
    assert is_counts(read_matrix("report.parquet"))


def test_metaphlan_keeps_its_species():
    ranks = ["k__B", "p__P", "c__C", "o__O", "f__F", "g__G", "s__S", "t__T"]
    clades = ["|".join(ranks[:depth]) for depth in range(1, 9)]
    clades += [clades[5] + "|s__R", "UNCLASSIFIED"]
    lines = [
        "#mpa_v30",
        "clade_name\tNCBI_tax_id\tA\tB",
        *(f"{clade}\t2|{at}\t{at}\t1.5" for at, clade in enumerate(clades)),
    ]
    Path("merged.txt").write_text("\n".join(lines))
    with pytest.warns(SubtypeWarning, match="several ranks"):
        assert read_matrix("merged.txt").loc["A"].to_dict() == {clades[6]: 6, clades[8]: 8}


def test_the_tables_of_qiime():
    X = read_matrix(saved("index|d__B;p__F|d__B;__|site|days\nA|3|0|gut|10\nB|1|4|skin|20"))
    assert X.shape == (2, 2) and sample_annotations(X).days.tolist() == [10, 20]
    with pytest.warns(SubtypeWarning, match="further header"):
        metadata = read_clinical(
            saved("#SampleID|site|days\n#q2:types|categorical|numeric\nA|gut|10\nB|skin|20")
        )
    assert metadata.days.to_dict() == {"A": 10, "B": 20}


@pytest.mark.parametrize("header", ["study_no|redcap_event_name", "Record ID|Event Name"])
def test_redcap_is_merged_by_record(header):
    name = saved(f"{header}|age|months|kg|race___1\n1|first|61||70|1\n1|last||9|72|0\n2|first|55||80|0")
    with pytest.warns(SubtypeWarning, match="rows of '1' conflict in 'kg'"):
        clinical = read_clinical(name)
    assert clinical.loc["1"].to_dict() == {"age": 61, "months": 9, "kg": "70; 72", "race___1": 1}


def test_parquet_with_levels_and_lists():
    levels = pd.MultiIndex.from_tuples([("P1", 1), ("P1", 2), ("P2", 1)], names=["patient", "visit"])
    COUNTS.set_axis(levels).to_parquet("matrix.parquet")
    assert read_matrix("matrix.parquet").G1.to_dict() == {"P1_1": 11, "P1_2": 21, "P2_1": 8}
    COUNTS.assign(drugs=[["a"], ["a", "b"], []]).set_axis(levels).to_parquet("clinical.parquet")
    assert read_clinical("clinical.parquet").loc["P1_2"].tolist() == [21, 5, "a; b", "P1", 2]


def test_our_own_failure_is_not_called_damage(monkeypatch):
    monkeypatch.setattr("psclust.files.readers.read_sheet", lambda *_: {}["slot"])
    with pytest.raises(ValueError, match="does not understand") as error:
        read_matrix(saved("id|a\nx|1"))
    assert "damaged" not in str(error.value)


R_OBJECTS = Path(__file__).parent / "reference" / "r_objects"


@pytest.mark.parametrize(
    "name", ["deseq", "summarized", "ranged", "ranged_list", "sparse", "nested", "dgelist", "elist"]
)
def test_containers_that_r_wrote(name):
    X = read_matrix(R_OBJECTS / f"{name}.rds")
    assert np.array_equal(X, np.arange(1, 181).reshape(6, 30))
    assert (X.index[-1], X.columns[-1]) == ("s6", "g30")
    for samples in (sample_annotations(X), read_clinical(R_OBJECTS / f"{name}.rds")):
        assert samples.loc["s2", ["condition", "age"]].tolist() == ["b", 62]


@pytest.mark.parametrize(("name", "main"), [("two_assays", "exprs"), ("deseq_fitted", "counts")])
def test_the_main_assay_is_read(name, main):
    with pytest.warns(SubtypeWarning, match="the first was read"):
        X = read_matrix(R_OBJECTS / f"{name}.rds")
    assert X.equals(read_matrix(R_OBJECTS / f"{name}.rds", sheet=main)) and not (X % 1).any(axis=None)


def test_the_columns_of_a_data_frame_that_r_wrote():
    with pytest.warns(SubtypeWarning, match="duplicated column names: 'x'"):
        clinical = read_clinical(R_OBJECTS / "clinical.rds")
    assert clinical.loc["s1"].tolist() == [1, 6, 5e9, 5, 1, 1, 7, "a", 1, "a", pd.Timestamp("2020-03-01")]
    assert pd.isna([clinical.arm["s2"], clinical.seen["s6"]]).all() and np.isnan(clinical.reads["s6"])
    assert clinical.columns[3:7].tolist() == ["os.time", "os.status", "pcs.PC1", "pcs.PC2"]
    assert read_clinical(R_OBJECTS / "nested.rds").arm.tolist() == list("xxxyyy")


def test_an_oversized_rds_is_refused_from_its_start():
    with gzip.open("huge.rds", "wb", compresslevel=1) as file:
        file.write(b"X\n" + struct.pack(">3i", 2, 0x40202, 0x20300) + struct.pack(">2i", 0x20E, 600_000_000))
        for _ in range(20):
            file.write(bytes(2**24))
    with pytest.raises(ValueError, match="more than the limit"):
        read_matrix("huge.rds")


@pytest.mark.parametrize("place", ["X", "layers/counts"])
def test_an_oversized_h5ad_is_never_loaded(place):
    anndata.AnnData(obs=pd.DataFrame({"age": [61, 70]}, ["A", "B"])).write_h5ad("huge.h5ad")
    with h5py.File("huge.h5ad", "a") as file:
        file.create_dataset(place, (10**6, 10**6), "f4", chunks=True)
    with pytest.raises(ValueError, match="above the limit"):
        read_matrix("huge.h5ad")
    assert read_clinical("huge.h5ad").age.tolist() == [61, 70]


def test_long_tables():
    long = COUNTS.stack().rename_axis(["SampleID", "Assay"]).reset_index(name="NPX").assign(Panel="Cardio")
    long.to_csv("olink.csv", index=False)
    assert is_counts(read_matrix("olink.csv"))
    long.set_axis(["patient", "analyte", "level", "plate"], axis=1).to_csv("other.csv", index=False)
    with pytest.raises(ValueError, match=r"long=\('patient', 'analyte', 'level'\)"):
        read_matrix("other.csv")
    assert is_counts(read_matrix("other.csv", long=("patient", "analyte", "level")))
    with pytest.raises(ValueError, match="several rows for sample 'A'"):
        read_matrix("other.csv", long=("patient", "plate", "level"))


@pytest.mark.parametrize("spoiled", ["1-Mar", "Sep-07", "2024-12-01 00:00:00", "44621"])
def test_gene_names_that_a_spreadsheet_changed(spoiled):
    with pytest.warns(SubtypeWarning, match="spreadsheet"):
        read_matrix(saved(f"gene|A|B\nTP53|1|2\nMYC|1|2\n{spoiled}|3|4"))


def test_geo_keeps_its_own_status_apart():
    text = (
        "!Series_title|x\n!Sample_geo_accession|GSM1|GSM2\n!Sample_status|Public|Public\n!Sample_title|a|b\n"
    )
    table = read_clinical(saved(text + "!Sample_characteristics_ch1|status: 1|status: 0\n"))
    assert table.loc["GSM2"].to_dict() == {"status": 0, "geo_status": "Public", "title": "b"}


UUIDS = [f"{digit * 8}-{digit * 4}-{digit * 4}-{digit * 4}-{digit * 12}" for digit in "ab"]
PATIENTS = {
    "GDC": "case_id|case_submitter_id|days_to_death|treatment\n"
    ""
    ""
    ""
    ""
    ""
    ""
    ""
    ""
    ""
    ""
    ""
    ""
    f"{UUIDS[0]}|TCGA-ZZ-0001|196|Radiation\n{UUIDS[0]}|TCGA-ZZ-0001|196|Drugs\n{UUIDS[1]}|TCGA-ZZ-0002|'--|Drugs",
    "new GDC": "project.project_id|cases.case_id|cases.submitter_id|days_to_death\n"
    f"TCGA-X|{UUIDS[0]}|TCGA-ZZ-0001|196\nTCGA-X|{UUIDS[1]}|TCGA-ZZ-0002|'--",
    "Biotab": "bcr_patient_uuid|bcr_patient_barcode|days_to_death\n"
    "bcr_patient_uuid|bcr_patient_barcode|death_days_to\n"
    f"CDE_ID:|CDE_ID:2003301|CDE_ID:3165475\n"
    f"{UUIDS[0]}|TCGA-ZZ-0001|196\n{UUIDS[1]}|TCGA-ZZ-0002|[Not Applicable]",
    "Firehose": "Hybridization REF|tcga-zz-0001|tcga-zz-0002\nComposite Element REF|value|value\n"
    "days_to_death|196|NA\ngender|male|female",
    "merged Firehose": "admin.disease_code|x|x\npatient.bcr_patient_barcode|tcga-zz-0001|tcga-zz-0002\n"
    "days_to_death|196|NA",
}


@pytest.mark.parametrize("producer", PATIENTS)
def test_clinical_tables_of_tcga(producer):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(further header|were merged)")
        days = read_clinical(saved(PATIENTS[producer])).days_to_death
    assert list(days.fillna(-1).items()) == [("TCGA-ZZ-0001", 196), ("TCGA-ZZ-0002", -1)]


def test_r_files():
    rdata.write_rds("frame.rds", COUNTS)
    assert is_counts(read_matrix("frame.rds"))
    rdata.write_rds("bare.rds", COUNTS.to_numpy())
    assert np.array_equal(read_matrix("bare.rds"), COUNTS)
    patients = pd.DataFrame({"id": ["A", "B", "C"], "sex": pd.Categorical(["f", "m", "f"])})
    rdata.write_rda("study.RData", {"study": {"rna": COUNTS, "protein": 2 * COUNTS}, "patients": patients})
    with pytest.raises(ValueError, match=r"study\$rna .*study\$protein .*sheet="):
        read_matrix("study.RData")
    assert is_counts(read_matrix("study.RData", sheet="rna"))
    assert read_clinical("study.RData", sheet="patients").sex["B"] == "m"


def test_an_expression_set(monkeypatch):
    """rdata cannot write one, so this is the form in which it reads one."""
    phenotypes = SimpleNamespace(data=pd.DataFrame({"age": [61, 70, 55]}, COUNTS.index))
    stored = SimpleNamespace(assayData={"exprs": COUNTS.T}, phenoData=phenotypes)
    monkeypatch.setattr("psclust.files.r_files.read_r_objects", lambda path: {"eset": stored})
    assert is_counts(read_matrix(saved("", "eset.rds")))
    assert read_clinical("eset.rds").age["B"] == 70


@pytest.mark.parametrize(
    ("name", "content", "advice"),
    [
        (
            "matrix.mtx.gz",
            gzip.compress(b"%%MatrixMarket matrix coordinate\n2 2 1\n1 1 5\n", mtime=0),
            "read_10x_mtx",
        ),
        ("family.txt", b"^DATABASE = GeoMiame\n!Database_name = GEO\n", "SOFT.*series matrix"),
        ("filtered_feature_bc_matrix.h5", b"\x89HDF\r\n", "read_10x_h5"),
    ],
)
def test_formats_that_are_not_read_are_named(name, content, advice):
    Path(name).write_bytes(content)
    with pytest.raises(ValueError, match=advice):
        read_matrix(name)


def test_a_10x_folder_is_named():
    Path("matrix.mtx.gz").touch()
    with pytest.raises(ValueError, match="10x Genomics folder"):
        read_matrix(".")


def test_na_values_reach_labels_and_categories():
    table = pd.DataFrame({"id": ["a", "b"], "pain": [1.0, 9]})
    pyreadstat.write_sav(table, "survey.sav", variable_value_labels={"pain": {1: "mild", 9: "Refused"}})
    for na_values in (9, "Refused"):
        for read in (read_clinical, read_matrix):
            assert read("survey.sav", na_values=na_values).pain.isna().tolist() == [False, True]
    obs = pd.DataFrame({"pain": pd.Categorical(["mild", "Refused", "mild"])}, COUNTS.index)
    anndata.AnnData(COUNTS, obs=obs).write_h5ad("cells.h5ad")
    assert read_clinical("cells.h5ad", na_values="Refused").pain.isna().tolist() == [False, True, False]


@pytest.mark.parametrize("ids", [pd.Index([104, 101, 107]), pd.RangeIndex(101, 104), pd.RangeIndex(3)])
def test_an_integer_index_of_parquet_is_kept(ids):
    pd.DataFrame({"sex": ["f", "f", "f"], "age": [61, 70, 55]}, ids).to_parquet("t.parquet")
    table = read_clinical("t.parquet")
    assert table.index.astype(int).tolist() == list(ids) and table.columns.tolist() == ["sex", "age"]


def test_valid_files_that_look_odd():
    pyreadstat.write_por(COUNTS.reset_index(names="ID"), "t.por")
    assert is_counts(read_matrix("t.por", encoding="latin1"))
    obs, var = pd.DataFrame(index=COUNTS.index), pd.DataFrame(index=COUNTS.columns)
    anndata.AnnData(obs=obs, var=var, layers={"counts": COUNTS.to_numpy()}).write_h5ad("t.h5ad")
    assert is_counts(read_matrix("t.h5ad"))
    Path("t.csv.bz2").write_bytes(bz2.compress(COUNTS.to_csv().encode(), 1))
    assert is_counts(read_matrix("t.csv.bz2"))
    assert is_counts(read_matrix(saved(COUNTS.to_csv(sep="|"), "t.xls")))


def test_a_stray_cell_costs_no_memory():
    COUNTS.to_excel("t.xlsx")
    book = openpyxl.load_workbook("t.xlsx")
    book.active["XFD50000"] = "x"
    book.save("t.xlsx")
    tracemalloc.start()
    try:
        with pytest.warns(SubtypeWarning, match="50000"):
            assert is_counts(read_matrix("t.xlsx"))
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


def test_a_carriage_return_stays_in_its_row():
    write_csv(COUNTS.rename({"B": "B\rb"}), Path("out.csv"))
    assert pd.read_csv("out.csv").iloc[:, 0].tolist() == ["A", "B\rb", "C"]
