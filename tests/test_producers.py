"""Simulated look-alikes of the files that the field's programs write, and their right reading."""

import bz2
import gzip
import tracemalloc
import warnings
from pathlib import Path
from types import SimpleNamespace

import anndata
import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import rdata

from psclust import SubtypeWarning, read_clinical, read_matrix
from psclust.files.output import write_csv

pytestmark = pytest.mark.filterwarnings("error::psclust.SubtypeWarning")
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
    with pytest.raises(ValueError, match=r"columns='LFQ intensity \*'"):
        read_matrix(name)
    with pytest.warns(SubtypeWarning, match=r"1 rows with a \+"):
        assert is_counts(read_matrix(name, columns="LFQ intensity *"))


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
