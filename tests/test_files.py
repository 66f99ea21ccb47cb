"""One small matrix and one clinical table, saved in every form, read the same."""

import bz2
import gzip
import zipfile

import anndata
import numpy as np
import pandas as pd
import pyreadstat
import pytest

import psclust
from psclust import read_clinical, read_matrix

IDS = ["007", "008", "Zoë", "1e3"]
MATRIX = pd.DataFrame(
    {"TP53": [1.5, -0.25, np.nan, 1234.5], "MYC": [0.0, 2, 3, 4], "EGFR": [7.125, 8, 9, 1e-3]},
    index=pd.Index(IDS, name="id"),
)
CLINICAL = pd.DataFrame(
    {"age": [61.5, np.nan, 70, 55], "status": ["dead", "alive", np.nan, "dead"], "stage": [1, 2, 3, 2]},
    index=MATRIX.index,
)


def text(make, encoding="utf-8", pack=bytes):
    return lambda table, path: path.write_bytes(pack(make(table).encode(encoding)))


def zipped(table, path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("table.csv", table.to_csv())


def titled_excel(table, path):
    with pd.ExcelWriter(path) as book:
        table.to_excel(book, startrow=2, startcol=1)
        book.sheets["Sheet1"]["B1"] = "My study, 2024"


FORMS = {
    "plain.csv": text(lambda t: t.to_csv()),
    "tabs.tsv": text(lambda t: t.to_csv(sep="\t")),
    "packed.tsv.gz": text(lambda t: t.to_csv(sep="\t"), pack=gzip.compress),
    "packed.csv.bz2": text(lambda t: t.to_csv(), pack=bz2.compress),
    "packed.zip": zipped,
    "bom.csv": text(lambda t: t.to_csv(lineterminator="\r\n"), "utf-8-sig"),
    "mac.csv": text(lambda t: t.to_csv(lineterminator="\r")),
    "unicode.txt": text(lambda t: t.to_csv(sep="\t"), "utf-16"),
    "german.csv": text(lambda t: t.to_csv(sep=";", decimal=",")),
    "quoted_commas.csv": text(lambda t: t.to_csv(decimal=",")),
    "hint.csv": text(lambda t: "sep=;\n" + t.to_csv(sep=";")),
    "r.tsv": text(lambda t: t.to_csv(sep="\t", index_label=False, na_rep="NA")),
    "r.txt": text(lambda t: t.to_csv(sep=" ", index_label=False, na_rep="NA", quoting=2)),
    "r_numbered.csv": text(lambda t: t.reset_index().set_axis(range(1, 5)).to_csv()),
    "title.csv": text(lambda t: "My study\n\n" + t.to_csv()),
    "title_with_commas.csv": text(lambda t: "My study, visit 1, final\n" + t.to_csv()),
    "padded.csv": text(lambda t: "My study,,,,\n" + t.to_csv(lineterminator=",\n,,,,\n")),
    "cbioportal.txt": text(
        lambda t: (
            "#A\tB\tC\tD\n#STRING\tNUMBER\tNUMBER\tNUMBER\n#1\t1\t1\t1\n"
            + t.to_csv(sep="\t", na_rep="[Not Available]")
        )
    ),
    "id_last.csv": text(lambda t: t.assign(id=t.index).to_csv(index=False)),
    "book.xlsx": lambda t, path: t.to_excel(path),
    "titled.xlsx": titled_excel,
    "indexed.parquet": lambda t, path: t.to_parquet(path),
    "flat.parquet": lambda t, path: t.reset_index().to_parquet(path),
    "spss.sav": lambda t, path: pyreadstat.write_sav(t.reset_index(), path),
    "stata.dta": lambda t, path: pyreadstat.write_dta(t.reset_index(), path),
    "sas.xpt": lambda t, path: pyreadstat.write_xport(t.reset_index(), path),
} | {
    f"missing{n}.csv": text(lambda t, na=na: t.to_csv(na_rep=na))
    for n, na in enumerate(["NA", "n/a", "#N/A", "NULL", ".", " NaN "])
}


def assert_same(found, want):
    pd.testing.assert_frame_equal(found, want, check_names=False, check_dtype=False, check_categorical=False)


@pytest.mark.filterwarnings("ignore:Nothing shows which side")  # the header "id" may be of either
@pytest.mark.filterwarnings("error::psclust.SubtypeWarning")
@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize(
    ("read", "table"), [(read_matrix, MATRIX), (read_clinical, CLINICAL)], ids=["matrix", "clinical"]
)
def test_every_form(tmp_path, name, read, table):
    FORMS[name](table, tmp_path / name)
    assert_same(read(tmp_path / name), table)


def rows(table, **options):
    return table.to_csv(sep="\t", **options)


GENES = MATRIX.T.rename_axis("Hugo_Symbol")
ANNOTATED = GENES.assign(note="x")[["note", *IDS]]
SAMPLE_FIELDS = "".join(
    f"{name}\tna\t" + "\t".join(column.fillna(-666).astype(str)) + "\n" for name, column in CLINICAL.items()
)
GEO = "".join(
    "!Sample_characteristics_ch1\t" + "\t".join(f'"{name}: {value}"' for value in column) + "\n"
    for name, column in CLINICAL.items()
)
GENES_IN_ROWS = {
    "v12.gct": "#1.2\n3\t4\n" + rows(ANNOTATED),
    "v13.gct": "#1.3\n3\t4\t1\t3\n" + rows(ANNOTATED).replace("\n", "\n" + SAMPLE_FIELDS, 1),
    "geo.txt": '!Series_title\t"x"\n\n!Sample_geo_accession\t'
    + "\t".join(IDS)
    + f"\n{GEO}!series_matrix_table_begin\n{rows(GENES)}!series_matrix_table_end\n",
    "cbioportal.txt": rows(GENES.assign(Entrez_Gene_Id=[7157, 4609, 1956])[["Entrez_Gene_Id", *IDS]]),
}


@pytest.mark.parametrize("name", GENES_IN_ROWS)
def test_formats_with_genes_in_rows(tmp_path, capsys, name):
    (path := tmp_path / name).write_text(GENES_IN_ROWS[name], "utf-8")
    assert_same(read_matrix(path), MATRIX)
    assert "4 samples by 3 features" in capsys.readouterr().out
    if name in ("v13.gct", "geo.txt"):
        assert_same(read_clinical(path), CLINICAL)


def test_h5ad(tmp_path):
    anndata.AnnData(MATRIX, obs=CLINICAL.copy()).write_h5ad(path := tmp_path / "cells.h5ad")
    assert_same(read_matrix(path), MATRIX)
    assert_same(read_clinical(path).astype({"status": object}), CLINICAL)


def test_orientation_by_option_or_clinical_ids(tmp_path):
    MATRIX.T.to_csv(path := tmp_path / "genes.csv")
    assert_same(read_matrix(path), MATRIX.T)
    assert_same(read_matrix(path, samples_in="columns"), MATRIX)
    assert_same(read_matrix(path, clinical=CLINICAL), MATRIX)


def test_value_labels_name_categories_and_leave_scales_alone(tmp_path):
    table = pd.DataFrame({"id": [7.0, 8], "pain": [2.0, 1]})
    pyreadstat.write_sav(
        table, path := tmp_path / "survey.sav", variable_value_labels={"pain": {1: "mild", 2: "bad"}}
    )
    assert read_clinical(path).pain.to_dict() == {"7": "bad", "8": "mild"}
    assert read_matrix(path).pain.to_dict() == {"7": 2, "8": 1}


@pytest.mark.parametrize("name", ["case", "sample"])
def test_a_variable_named_like_an_id_is_no_id(tmp_path, name):
    (path := tmp_path / "table.csv").write_text(f"code,{name}\nZoe\u0308,0\nb,1\nc,1\n", "utf-8")
    assert read_clinical(path).index.tolist() == ["Zoë", "b", "c"]


def test_a_code_page_is_not_guessed_in_silence(tmp_path):
    (path := tmp_path / "old.csv").write_bytes(MATRIX.to_csv().encode("cp1252"))
    with pytest.warns(psclust.SubtypeWarning, match="encoding="):
        assert_same(read_matrix(path), MATRIX)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "no table"),
        (b"id,a\n", "no table"),
        (b"id\ta\nx\t1,234\ny\t12\n", "decimal="),
        (b"id,a,b\nx,1,2\ny,3\nz,5,6\n", "line 3 has 2 fields"),
        (b"id,a,b\nx,1,2\ny,3,<0.1\n", "'<0.1' in row 'y'"),
        (b"a,b\n1.5,2\n2.5,3\n", "id_column="),
        (b"1.5,2.5\n2.5,3\n", "Add a header"),
        (b"id,a\n,1\ny,2\n", "no ID"),
        (b"\x89PNG\0\0\0\1\2\3\4\5\6\7\7\7", "not text"),
        (gzip.compress(MATRIX.to_csv().encode(), mtime=0)[:-12], "damaged"),
        (GENES_IN_ROWS["v12.gct"].replace("3\t4", "5\t4", 1).encode(), "declares 5 features"),
        (GENES_IN_ROWS["geo.txt"].removesuffix("!series_matrix_table_end\n").encode(), "cut off"),
        (
            b'!Series_title\t"x"\n!series_matrix_table_begin\n"ID_REF"\t"GSM1"\n!series_matrix_table_end\n',
            "supplementary files",
        ),
        (b"#1.2\n1000000\t1000000\n", "above the limit"),
    ],
)
def test_unreadable_text(tmp_path, content, message):
    (path := tmp_path / "table.txt").write_bytes(content)
    with pytest.raises(ValueError, match=f"Cannot read table.txt: .*{message}"):
        read_matrix(path)


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "h5ad", "sav", "dta", "sas7bdat"])
def test_damaged_binary_files(tmp_path, suffix):
    (path := tmp_path / f"table.{suffix}").write_bytes(b"not a table" * 99)
    with pytest.raises(ValueError, match="Cannot read"):
        read_matrix(path)


def test_a_small_file_that_unpacks_above_the_limit(tmp_path):
    (path := tmp_path / "huge.csv.gz").write_bytes(gzip.compress((b"0," * 9999 + b"0\n") * 500) * 400)
    with pytest.raises(ValueError, match="more than the limit"):
        read_matrix(path)
