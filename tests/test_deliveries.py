"""Simulated data that is not yet a matrix, each with its right reading or a remedy that works."""

import gzip
import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import psclust
from psclust import SubtypeWarning, read_clinical, read_matrix

RNG = np.random.default_rng(0)
TRUTH = pd.Series(np.arange(24) % 2, [f"S{at:02}" for at in range(24)])
MEANS = np.exp(RNG.normal(5, 1, 120) + 1.5 * np.outer(TRUTH, np.arange(120) < 25))
COUNTS = pd.DataFrame(
    RNG.poisson(MEANS * RNG.uniform(0.5, 2, (24, 1))), TRUTH.index, [f"GENE{j}" for j in range(120)]
)


@pytest.fixture
def explored(run, blank_figures):
    """The agreement of the first layer of a command with the truth."""

    def agreement(arguments):
        assert run(f"explore {arguments} --layers 1 --no-evidence --out found --overwrite") == 0
        labels = pd.read_csv("found/assignments.csv", index_col=0).layer_1
        assert sorted(labels.index) == list(TRUTH.index)
        return adjusted_rand_score(TRUTH[labels.index], labels)

    return agreement


def written(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    return name


# The file's name, its first lines, and the line of a gene.
ONE_SAMPLE = {
    "STAR": ("{}_ReadsPerGene.out.tab", "N_unmapped\t7\t7\t7\n", "{0}\t{1}\t1\t2"),
    "a last separator": ("{}.tsv", "N_unmapped\t7\t7\t7\t\n", "{0}\t{1}\t1\t2\t"),
    "HTSeq": ("{}.htseq.counts.gz", "", "{0}\t{1}"),
    "HTSeq with names": ("{}.txt", "", "{0}\tname of {0}\t{1}"),
    "GDC": (
        "{0}/{0}.rna_seq.augmented_star_gene_counts.tsv",
        "# gene-model: v36\ngene_id\tgene_type\tunstranded\tstranded_first\ttpm_unstranded\n"
        "N_unmapped\t\t7\t7\t\n",
        "{0}\tprotein_coding\t{1}\t2\t0.5",
    ),
    "salmon": (
        "{}_quant/quant.sf",
        "Name\tLength\tEffectiveLength\tTPM\tNumReads\n",
        "{0}\t900\t700.5\t0.5\t{1}",
    ),
    "kallisto": (
        "{}/abundance.tsv",
        "target_id\tlength\teff_length\test_counts\ttpm\n",
        "{0}\t900\t700\t{1}\t0.5",
    ),
    "RSEM": (
        "{}.genes.results",
        "gene_id\ttranscript_id(s)\tlength\teffective_length\texpected_count\tTPM\tFPKM\n",
        "{0}\tT1,T2\t900\t700\t{1}\t0.5\t0.4",
    ),
    "featureCounts": (
        "{}.featureCounts.txt",
        "# Program\nGeneid\tChr\tStart\tEnd\tLength\t/a/{}.bam\n",
        "{0}\t1\t5\t9\t4\t{1}",
    ),
    "a named column": ("file{}.csv", "gene,{}\n", "{0},{1}"),
    "one name for all": ("{}.csv", "gene,signal of the array\n", "{0},{1}"),
}


def delivered(producer, folder="counts"):
    name, head, line = ONE_SAMPLE[producer]
    return [
        written(
            f"{folder}/{name.format(sample)}",
            head.format(sample) + "\n".join(line.format(*gene) for gene in own.items()),
        )
        for sample, own in COUNTS.iterrows()
    ]


@pytest.mark.parametrize("producer", ONE_SAMPLE)
def test_a_file_for_each_sample(producer, run):
    files = delivered(producer)
    written("counts/logs/run.log", "done")
    for given in ("counts", files):
        pd.testing.assert_frame_equal(read_matrix(given), COUNTS.astype(float), check_names=False)
    assert "1 other files left out: 'run.log'" in read_matrix("counts").attrs["description"]


def test_from_files_of_samples_to_one_patient(run, explored, capsys):
    files = delivered("STAR")
    assert explored("counts") == explored(shlex.join(files)) == 1
    assert "from the column 'unstranded'" in capsys.readouterr().out
    assert read_matrix(files, columns="stranded_second").eq(2).all(axis=None)
    assert run("adopt found --layer 1 --panel 20 --out layer") == 0  # which reads the files again
    assert run(f"predict layer {delivered('salmon', 'new')[3]} --out one.csv") == 0
    label = psclust.explore(files, n_layers=1, evidence=False).layer(1).labels["S03"]
    assert pd.read_csv("one.csv").iloc[0, :2].tolist() == ["S03", label]
    assert run(f"explore {files[0]} --out other") == 2 and "or their folder" in capsys.readouterr().err


def test_gdc_names_come_from_its_sample_sheet(run):
    files = delivered("GDC")[:2]
    lines = [f"{Path(file).name}\tTCGA-AB-000{at}-01A" for at, file in enumerate(files)]
    written("counts/gdc_sample_sheet.2026-01-01.tsv", "\n".join(["File Name\tSample ID", *lines]))
    assert read_matrix(files).index.tolist() == ["TCGA-AB-0000-01A", "TCGA-AB-0001-01A"]


def test_files_that_list_different_features(run):
    head = "#mpa_v30\n#clade_name\tNCBI_tax_id\trelative_abundance\n"
    files = [
        written(f"{name}_profile.txt", head + f"s__A\t1\t60.5\ns__{name}\t2\t39.5") for name in ("B", "C")
    ]
    assert read_matrix(files).loc["B"].to_dict() == {"s__A": 60.5, "s__B": 39.5, "s__C": 0}
    files = [written(f"{name}.txt", f"G1\t5\nG2\t6\n{name}1\t7") for name in ("B", "C")]
    with pytest.warns(SubtypeWarning, match="2 features are not in every file"):
        assert np.isnan(read_matrix(files).loc["B", "C1"])
    with pytest.raises(ValueError, match=r"matrix\.csv holds 30 samples"):
        read_matrix([files[0], "matrix.csv"])


@pytest.mark.parametrize(
    ("header", "changing", "silent"),
    [
        (
            "#version 2.4\nHugo_Symbol\tTumor_Sample_Barcode\tVariant_Classification\tt_depth",
            "Nonsense_Mutation",
            "3'UTR",
        ),
        ("gene\tsample\teffect\tDNA_VAF", "missense_variant", "synonymous_variant"),
    ],
)
def test_mutations(header, changing, silent, run, explored):
    mutated = (np.random.default_rng(0).random((24, 30)) < 0.04) | (
        np.arange(30) // 6 == TRUTH.to_numpy()[:, None]
    )
    lines = [f"G{gene:02}\t{TRUTH.index[sample]}\t{changing}\t50" for sample, gene in np.argwhere(mutated)]
    written("cohort.maf", "\n".join([header, *lines, *lines[:3], f"TTN\tS00\t{silent}\t9"]))
    assert (
        np.array_equal(read_matrix("cohort.maf"), mutated[:, mutated.any(axis=0)])
        and explored("cohort.maf") == 1
    )
    written("one.maf", "\n".join([header, *lines[:2]]))
    with warnings.catch_warnings(record=True, action="always") as said:
        assigned = psclust.load_result("found").layer(1).predict("one.maf")
    assert len(assigned) == 1 and not any("absent" in str(own.message) for own in said)


@pytest.mark.parametrize("header", ["Code.Class,Name,Accession", "Class Name,Probe Name,Accession #"])
def test_nanostring(header, explored, capsys):
    lines = [f"Endogenous,{gene},NM_1," + ",".join(map(str, own)) for gene, own in COUNTS.items()]
    controls = [
        f"{kind},{name},ERCC," + ",".join(["90000", "5"] * 6 + ["7"] * 12)
        for kind, name in [("Positive", "POS_A(128)"), ("SpikeIn", "osa-miR414")]
    ]
    written("raw.csv", "\n".join([",".join([header, *TRUTH.index]), *lines, *controls]))
    assert explored("raw.csv") == 1 and "2 control probes were left out" in capsys.readouterr().err
    assert read_matrix("raw.csv").columns.equals(COUNTS.columns)


@pytest.mark.parametrize("names", ["{0}\tDetection Pval", "{0}.AVG_Beta\t{0}.Detection Pval"])
def test_failed_probes_are_missing(names, explored):
    rng = np.random.default_rng(0)
    betas = (0.3 + 0.3 * np.outer(np.arange(200) < 30, TRUTH) + rng.normal(0, 0.04, (200, 24))).round(3)
    failed = np.outer(np.arange(200) > 90, np.arange(24) < 6)
    cells = np.stack([np.where(failed, 0.95, betas), 0.4 * failed], axis=2).reshape(200, -1)
    lines = ["\t".join([f"cg{at:08}", *map(str, row)]) for at, row in enumerate(cells)]
    written("betas.tsv", "\n".join(["\t".join(["ID_REF", *map(names.format, TRUTH.index)]), *lines]))
    with pytest.warns(SubtypeWarning, match=f"{failed.sum()} values have a detection p-value"):
        assert np.array_equal(read_matrix("betas.tsv").isna(), failed.T)
    assert explored("betas.tsv") == 1


def test_a_gene_that_is_off_has_not_failed(run):
    signal = COUNTS.T.astype(float)
    p_values = (signal < 60) * 0.5
    p_values.iloc[:60, 0] = 0.5  # an array that has failed in part
    pd.concat([signal.add_suffix(".AVG_Signal"), p_values.add_suffix(".Detection Pval")], axis=1).to_csv(
        "a.csv", index_label="ProbeID"
    )
    missing = read_matrix("a.csv").isna().sum(axis=1)
    assert missing["S00"] >= 60 and missing.median() == 0 and (p_values > 0).any().all()


def test_biom_gets_advice_that_works(run):
    for name, text in {"table.biom": "\x89HDF", "table.json": '{"id": null, "format": "Biological"}'}.items():
        with pytest.raises(ValueError, match=r"biom convert -i table\.biom -o table\.tsv --to-tsv"):
            read_matrix(written(name, text))
    converted = "# Constructed from biom file\n#OTU ID\tA\tB\nOTU_1\t5.0\t0.0\nOTU_2\t1.0\t7.0"
    assert read_matrix(written("table.tsv", converted)).loc["B"].tolist() == [0, 7]


def test_strains_are_not_counted_twice(run):
    lineage = "k__B|p__F|c__C|o__O|f__F|g__G|s__"
    lines = [f"{lineage}{name}{strain}\t50\t50" for name in "AB" for strain in ("", "|t__SGB1")]
    with pytest.warns(SubtypeWarning, match="strains"):
        assert read_matrix(written("a.tsv", "\n".join(["clade_name\tS1\tS2", *lines]))).sum(
            axis=1
        ).tolist() == [100, 100]


@pytest.mark.parametrize(("library", "kept"), [((0, 0), "P1"), ((0.5, 0.001), "P2")])
def test_diann_after_a_match_between_runs(library, kept, run):
    lines = [
        f"R{at}\t{name}\t100\t{own}\t{q}"
        for at in (1, 2)
        for name, own, q in zip(("P1", "P2"), (0.001, 0.5), library)
    ]
    written(
        "report.tsv", "\n".join(["Run\tProtein.Group\tPG.MaxLFQ\tGlobal.PG.Q.Value\tLib.PG.Q.Value", *lines])
    )
    assert read_matrix("report.tsv").columns.tolist() == [kept]


@pytest.mark.parametrize(
    ("header", "line", "seems"),
    [
        ("ID,chrom,loc.start,loc.end,num.mark,seg.mean", "S{0},1,{1},9{1},12,0.{1}", "copy-number segments"),
        (
            "GDC_Aliquot,Chromosome,Start,End,Num_Probes,Segment_Mean",
            "S{0},1,{1},9{1},12,0.{1}",
            "copy-number segments",
        ),
        ("CHROM,POS,REF,ALT,QUAL,DP", "1,{1},A,T,50,{1}", "list of variants"),
        (
            "gene,baseMean,log2FoldChange,lfcSE,stat,padj",
            "G{1},9,1.5,0.2,3,0.0{1}",
            "differential expression",
        ),
        ("gene,t_depth,t_alt_count", "G{1},60,{1}", "statistics of each row"),
        ("sample,gene,change,depth", "S{0},G{0},p.V{0}E,{1}", "list events"),
    ],
)
def test_a_listing_is_no_matrix(header, line, seems, run, capsys):
    written("table.csv", "\n".join([header, *(line.format(at % 5, at + 1) for at in range(40))]))
    assert run("explore table.csv --out found") == 2 and seems in capsys.readouterr().err


def with_remedies():
    """Tables that need an option, and its name."""
    wide = COUNTS.T.rename_axis("Analyte")
    long = COUNTS.rename_axis(index="sample", columns="gene").stack().rename("value").reset_index()
    with_text = wide.astype(object)
    with_text.iloc[3, 4] = "<LOD"
    yield wide.to_csv(), "--samples-in"
    yield long.to_csv(index=False), "--long"
    yield (
        wide.reset_index()
        .assign(kind=["a", "b", "c", "d"] + ["target"] * 116)
        .set_index("kind")
        .rename(columns={"Analyte": "gene"})
        .to_csv(),
        "--id-column",
    )
    yield with_text.rename_axis("gene").to_csv(), "--na-values"


@pytest.mark.parametrize(("text", "option"), list(with_remedies()), ids=lambda own: own[:14])
def test_the_remedy_of_a_message_works(text, option, run, explored, capsys):
    written("table.csv", text)
    run("explore table.csv --layers 1 --no-evidence --out first")
    said = "\n".join(line for line in capsys.readouterr().err.splitlines() if option in line)
    remedy = re.search(f"{option} .*?(?=\\.( |$))", said, re.M)[0]
    assert explored(f"table.csv {remedy}") == 1 and not re.search(r"\w=|X\.T", said)


def test_no_remedy_takes_a_row_of_values_for_the_header(run, capsys):
    written("table.csv", COUNTS.T.to_csv(header=False))
    assert run("explore table.csv --out found") == 2
    assert "Add a header" in (said := capsys.readouterr().err) and "--skip-rows" not in said


def test_a_message_names_the_options_of_its_front(run, capsys):
    written("table.csv", COUNTS.T.rename_axis("Analyte").to_csv())
    with pytest.warns(
        SubtypeWarning, match=re.escape("the table of read_matrix(path, samples_in='columns')")
    ):
        psclust.explore("table.csv", n_layers=1, evidence=False)
    written("few.csv", COUNTS[:3].rename_axis("sample").to_csv())
    assert run("run few.csv --clusters 4 --out found") == 2
    assert re.search(
        "--clusters 4 is more than .* pass --samples-in .* lower --clusters", capsys.readouterr().err
    )


def test_codes_for_unknown(run, capsys, blank_figures):
    written("x.csv", COUNTS.rename_axis("sample").to_csv())
    clinical = pd.DataFrame(
        {"months": np.arange(24) + 1, "status": [9, -99] + [1, 0] * 11, "age": 50 + np.arange(24)},
        TRUTH.index,
    )
    clinical.iloc[2:4, 0] = 999
    clinical.to_csv("y.csv", index_label="sample")
    command = (
        "explore x.csv --clinical y.csv --time months --event status --layers 1 --no-evidence --out found"
    )
    assert run(command) == 2
    remedy = re.search(r"--clinical-na-values .*(?=\.$)", capsys.readouterr().err, re.M)[0]
    assert run(f"{command} {remedy}") == 0
    said = capsys.readouterr()
    assert "10 events in 20 samples" in said.out and "codes for unknown" not in said.err
    assert read_clinical("y.csv", na_values="status=9").months["S08"] == 9
    with pytest.warns(SubtypeWarning, match="999 in 'months' .*set them to NaN"):
        psclust.explore(COUNTS, clinical=clinical, n_layers=1, evidence=False)


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        (
            [f"G{at}\t{at + 10}" for at in range(20)] + ["A\t1.760", "B\t2.001", "C\t41.995"],
            "groups thousands",
        ),
        (["Code.Class\tName\tA\tB", "Endogenous\tG1\t4\t5", "Total\t\t4\t5"], "values without a name"),
    ],
)
def test_a_doubtful_reading_gets_a_warning(lines, said, run):
    with pytest.warns(SubtypeWarning, match=said):
        read_matrix(written("table.tsv", "\n".join(lines)))
