"""A random table in a random dialect is read back equal, or refused with its cause."""

import bz2
import csv
import gzip
import io
import lzma
import warnings

import numpy as np
import pandas as pd

from psclust import SubtypeWarning, read_clinical, read_matrix

NUMBERS = [
    lambda rng, n: rng.integers(0, 5000, n),
    lambda rng, n: rng.uniform(1, 9, n).round(3),  # which look like thousands
    lambda rng, n: rng.normal(0, 3, n).round(2),
    lambda rng, n: rng.normal(size=n) * 10.0 ** rng.integers(-20, 20),
]
NAMES = ["S{}", "00{}", "Zoë {}", "a,b{}", 'x"{}', "p;{}", "{}.5e", "line\n{}"]
WORDS = ["alive", "dead, of disease", 'a 5" scar', "naïve", "two\nlines", "x;y", "a|b"]
DIALECTS = {
    "sep": [",", ";", "\t", "|", " "],
    "decimal": [".", ".", ","],
    "quoting": [csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC, csv.QUOTE_ALL],
    "lineterminator": ["\n", "\r\n"],
    "na_rep": ["", "NA", "NaN", "#N/A", "."],
    "index_label": ["sample", "", False],
}


def pick(rng, items):
    return items[rng.integers(len(items))]


def random_table(rng, with_words):
    n = rng.integers(2, 12)
    columns = {f"f{j}": pick(rng, NUMBERS)(rng, n) for j in range(rng.integers(2, 6))}
    table = pd.DataFrame(columns, [pick(rng, NAMES).format(i) for i in range(n)])
    if rng.random() < 0.5:
        table = table.mask(rng.random(table.shape) < 0.15)
    if with_words:
        table["note"] = [pick(rng, WORDS) for _ in range(n)]
    return table


def written(table, rng):
    dialect = {name: pick(rng, choices) for name, choices in DIALECTS.items()}
    if dialect["sep"] == " " and dialect["na_rep"] == "":  # a gap between spaces cannot be seen
        dialect["na_rep"] = "NA"
    text = io.StringIO(newline="")
    text.write(pick(rng, ["", "", "# exported\n", "\n"]))
    table.to_csv(text, **dialect)
    content = text.getvalue().encode(pick(rng, ["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return pick(rng, [bytes, bytes, gzip.compress, bz2.compress, lzma.compress])(content)


def test_never_different(tmp_path):
    path = tmp_path / "table.txt"
    refusals = []
    for seed in range(600):
        rng = np.random.default_rng(seed)
        read = pick(rng, [read_matrix, read_clinical])
        table = random_table(rng, with_words=read is read_clinical)
        path.write_bytes(written(table, rng))
        try:
            with warnings.catch_warnings(action="ignore", category=SubtypeWarning):
                found = read(path)
        except ValueError as error:
            refusals.append(str(error))
            continue
        pd.testing.assert_frame_equal(
            found, table, check_dtype=False, check_names=False, check_exact=True, obj=f"seed {seed}"
        )
    assert not [message for message in refusals if "damaged" in message]
    assert len(refusals) < 30 and all("decimal=" in message for message in refusals)
