"""What the report tells of a simulated cohort, and that its page stands alone."""

import html
import io
import re
import shlex
import sys
import warnings
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from conftest import simulated_cohort
from matplotlib.figure import Figure

import psclust
from psclust.report.figures import all_figures, pictures
from psclust.report.overview import headline

X, CLINICAL = simulated_cohort(60, "S", seed=0)
KNOWN = pd.DataFrame(
    {"batch": np.where(np.arange(60) // 2 % 2, "May", "June"), "age": np.arange(60) // 4}, X.index
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    result = psclust.find_subtypes(X, clinical=KNOWN[::-1], method="refined")
    return result.save(tmp_path_factory.mktemp("results")).parent


def test_it_opens_with_what_each_layer_is(folder):
    page = (folder / "report.html").read_text("utf-8")
    first, second = (
        " ".join(re.sub("<.*?>", " ", card).split())
        for card in re.findall("(?s)<section.*?</section>", page)[:2]
    )
    assert (
        first.startswith("Layer 1 Distinct, stable separation")
        and "It largely matches batch. ■ Cluster 0, n&nbsp;=&nbsp;30" in first
    )
    assert "New: it is associated with no clinical variable" in second
    assert "<strong>Take layers 1 and 2, whose clusters are distinct.</strong>" in page
    assert re.findall('<details id="(.*?)" open', page) == ["layer-1"]
    links = set(re.findall('href="#(.*?)"', page))
    assert {"layer-1", "layer-2", "methods"} <= links <= set(re.findall(' id="(.*?)"', page))


def test_a_layer_that_is_not_distinct_is_not_new():
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 40)), X.index)
    result = psclust.find_subtypes(noise, clinical=KNOWN[["age"]], n_layers=1, method="refined")
    line = headline(result._analysis, result.findings[0])
    assert (
        line.how_sure[0].startswith("Unsupported")
        and line.what[-1] == "It is associated with no clinical variable."
    )


def test_each_layer_has_its_own_colours(folder):
    first, second = (
        set(re.findall("#[0-9a-f]{6}", (folder / f"figures/layer_{n}_samples.svg").read_text("utf-8")))
        for n in (1, 2)
    )
    assert len(first - second) >= 2 and len(second - first) >= 2
    assert ">Cluster<" in (folder / "figures/layer_1_heatmap.svg").read_text("utf-8")
    assert (folder / "figures/layer_1_consensus.svg").read_text("utf-8").count(">1<") == 2


def test_survival_figures_quote_the_tables(tmp_path, fewer_refits):
    y = psclust.survival(CLINICAL.days, CLINICAL.dead)
    result = psclust.find_subtypes(X, y, method="refined", time_unit="days")
    page = result.save(tmp_path).read_text("utf-8")
    _, layer, supervised = result.findings
    tests = {
        "layer_2_outcome": layer.association,
        "supervised_held_out_outcome": supervised.evidence.held_out_association,
    }
    for name, test in tests.items():
        text = (tmp_path / f"figures/{name}.svg").read_text("utf-8")
        ratio, low, high = test.summary.loc[1, ["hazard_ratio", "ci_low", "ci_high"]]
        assert f"HR {ratio:.2f} (95% CI {low:.2f} to {high:.2f})" in text
        assert f"p = {test.p_value:.2g}" in text and "Time (days)" in text
    assert supervised.evidence.held_out_association.p_value == result.summary.outcome_p["Supervised"]
    assert (
        re.search('<figure class="(\\w+)"', page.partition('<details id="layer-3"')[2])[1]
        == "held_out_outcome"
    )

    # Labels that depend on these outcomes get no usual test.
    held_out = psclust.validate(result.supervised, X, y, n_repeats=1, n_permutations=9).labels.iloc[:, 0]
    for labels in (result.supervised.labels_, held_out):
        legend = psclust.plot_outcome(labels, y, ax=Figure().add_subplot()).get_legend()
        assert [text.get_text() for text in legend.get_texts()] == ["Cluster 0", "Cluster 1"]


def test_an_unstable_layer_does_not_ring_a_whole_cluster(fewer_refits):
    """Refits that miss a layer say nothing of which samples lie near its boundary."""
    result = psclust.find_subtypes(X, method="refined")
    result.findings[1].evidence.agreement[result.findings[1].labels == 1] = 0.6
    assert b"Doubtful" not in pictures(all_figures(result._analysis), 1)["Layer 2"]["samples"].svg


def test_markers_and_gene_sets(folder):
    markers = pd.read_csv(folder / "markers.csv").query("layer == 'Layer 2' and effect_size > 1")
    labels = pd.read_csv(folder / "assignments.csv", index_col=0).layer_2
    high = labels[CLINICAL.subtype == 1].iloc[0]
    assert sorted(markers.feature) == list(X.columns[24:36]) and set(markers.cluster) == {high}
    assert np.allclose(markers.difference, 1.8, atol=0.5) and (markers.selection == 1).all()
    sets = {
        name: genes for name, _, *genes in map(str.split, (folder / "markers.gmt").read_text().splitlines())
    }
    assert sets[f"layer_2_cluster_{high}_up"][:12] == list(markers.feature)


def test_every_figure_is_a_vector_file_too(folder):
    pictures = list(folder.glob("figures/*.png"))
    assert len(pictures) == 14
    for path in pictures:
        assert ElementTree.parse(path.with_suffix(".svg")).getroot().tag.endswith("svg")
    assert ">batch<" in (folder / "figures/layer_1_heatmap.svg").read_text("utf-8")


def test_the_command_repeats_the_run(run, blank_figures):
    assert run("run matrix.csv --seed 3 --out 'my results' --jobs=1 --no-evidence --clusters 3 2") == 0
    command = html.unescape(
        re.search("<pre>(.*)</pre>", Path("my results/report.html").read_text("utf-8"))[1]
    )
    assert run(shlex.join(shlex.split(command)[1:])) == 0
    assert Path("repeated/weights.csv").read_bytes() == Path("my results/weights.csv").read_bytes()


def test_names_that_are_long_or_have_no_glyphs(tmp_path):
    names = {
        "G024": "\U00013000\U00013001",
        "G025": "How often did pain keep you from your work last month? " * 2,
    }
    result = psclust.find_subtypes(X.iloc[:, 24:].rename(columns=names), n_layers=1, evidence=False)
    with warnings.catch_warnings(record=True, action="always") as said:
        result.save(tmp_path)
    assert len(said) == 1 and "font" in str(said[0].message)
    assert ">feature no. 1<" in (tmp_path / "figures/layer_1_weights.svg").read_text("utf-8")


def test_every_clusterer_has_markers_and_a_map(clusterer):
    with warnings.catch_warnings(action="ignore", category=psclust.SubtypeWarning):
        model = clusterer.fit(X, CLINICAL.subtype)
    top = psclust.markers(model, X, layer=0).iloc[0]
    inside = np.asarray(getattr(model, "layer_labels_", model.labels_[:, None]))[:, 0] == top.cluster
    assert top.difference == pytest.approx(X[top.feature][inside].mean() - X[top.feature][~inside].mean())
    ax = psclust.plot_samples(model, X[::-1], ax=Figure().add_subplot())
    assert sum(len(dots.get_offsets()) for dots in ax.collections if dots.get_label() != "Doubtful") == 60


@pytest.mark.filterwarnings("ignore::psclust.SubtypeWarning")
def test_names_that_a_terminal_or_an_svg_cannot_hold(run, X, clinical, monkeypatch):
    X.add_prefix("TNF-\u03b1\x01").to_csv("matrix.csv")
    clinical.add_prefix("\x0b\x1b").to_csv("clinical.csv")
    monkeypatch.setattr("sys.stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert run("explore matrix.csv --clinical clinical.csv --layers 1 --no-evidence --out found") == 0
    assert rb"TNF-\u03b1" in sys.stdout.buffer.getvalue()
    figures = list(Path("found/figures").glob("*.svg"))
    assert figures and all(ElementTree.parse(path).getroot().tag.endswith("svg") for path in figures)
