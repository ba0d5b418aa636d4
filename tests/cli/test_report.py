"""The report page and single plots, read back as a browser or an XML parser would."""

import re
import shutil
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest

SVG = "{http://www.w3.org/2000/svg}"
NASTY = "<script>alert(1)</script>&\"'é"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.source = Path(path).read_text()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(self.source)
        plots = map(ElementTree.fromstring, re.findall(r"<svg.*?</svg>", self.source, re.S))
        self.plots = {plot.find(SVG + "title").text: plot for plot in plots}

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data

    def plot(self, start):
        (found,) = [plot for title, plot in self.plots.items() if title.startswith(start)]
        return found


def curves(plot, log_x=False, log_y=False):
    """Each curve's points, read off the plot by its ticks."""

    def scale(anchor, coordinate, shift, is_log):
        raised = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
        ticks = [
            (float(t.get(coordinate)) - shift, re.sub(r"^10(?=[^\d.])", "1e", t.text, flags=re.A))
            for t in plot.findall(SVG + "text")
            if t.get("text-anchor") == anchor and t.text[0].isdigit()
        ]
        values = [float(label.translate(raised)) for _, label in ticks]
        line = np.polyfit([at for at, _ in ticks], np.log(values) if is_log else values, 1)
        return lambda at: np.exp(np.polyval(line, at)) if is_log else np.polyval(line, at)

    x_of, y_of = scale("middle", "x", 0, log_x), scale("end", "y", 4, log_y)
    found = {}
    for group in plot.findall(SVG + "g"):
        if group.find(SVG + "title") is not None:
            at = np.array(re.findall(r"[\d.]+", group.find(SVG + "path").get("d")), float)
            found[group.find(SVG + "title").text] = (x_of(at[::2]), y_of(at[1::2]))
    return found


@pytest.fixture
def variant(symnmf, M):
    """Makes a copy of one real result, with other attributes or datasets."""
    symnmf("solve M.npy -r 4 --algorithm vbsum --max-sweeps 3 --threads 1 -o base.h5")

    def make(path, errors=None, datasets=None, **attributes):
        shutil.copy("base.h5", path)
        with h5py.File(path, "r+") as file:
            file.attrs.update(attributes)
            changes = dict(datasets or {})
            if errors is not None:
                steps = np.arange(len(errors))
                changes |= {f"history/{name}": errors for name in file["history"]}
                changes |= {"history/sweep": steps, "history/seconds": steps / 10}
            for name, values in changes.items():
                del file[name]
                file[name] = values
        return Path(path)

    return make


def test_one_result_gives_a_closed_page_whose_names_stay_text(symnmf, variant):
    symnmf("report", variant("<img src=x>.h5"), "-o r.html --title", Path(NASTY))
    page = Page("r.html")
    assert len(page.plots) == 6
    assert NASTY in page.text and "<img src=x>.h5" in page.text
    assert not page.tags & {"script", "img", "link", "iframe"}
    assert not page.attributes & {"src", "href"}
    assert "url(" not in page.source


def test_curves_show_the_history_and_its_mean(symnmf, variant):
    files = [
        variant("a.h5", [0.8, 0.4, 0.2]),
        variant("b.h5", [0.6, 0.4]),
        variant("c.h5", [0.9, 0.5, 0.3], algorithm="anls"),
    ]
    symnmf("report", *files, "-o each.svg")
    each = curves(ElementTree.parse("each.svg").getroot())
    assert list(each) == ["vbsum, a", "vbsum, b", "anls"]
    np.testing.assert_allclose(each["anls"], [[0, 1, 2], [90, 50, 30]], atol=0.1)

    symnmf("report", *files, "--average --x seconds -o mean.svg")
    mean = curves(ElementTree.parse("mean.svg").getroot())
    np.testing.assert_allclose(mean["vbsum (mean of 2)"], [[0, 0.1, 0.2], [70, 40, 30]], 2e-3, 1e-3)


def test_a_wide_range_gets_a_log_axis(symnmf, variant):
    symnmf("report", variant("a.h5", [100, 1e-2, 1e-7]), "--y gap -o a.svg --labels", Path(NASTY))
    _, gaps = curves(ElementTree.parse("a.svg").getroot(), log_y=True)[NASTY]
    np.testing.assert_allclose(gaps, [100, 1e-2, 1e-7], rtol=0.02)


def test_scaling_is_shown_against_the_ideal(symnmf, variant):
    times = {1: 8.0, 2: 4.0, 8: 2.0}
    files = [variant(f"p{p}.h5", processes=p, solve_seconds=t) for p, t in times.items()]
    symnmf("report", *files, "-o r.html")
    page = Page("r.html")
    ideal, measured = curves(page.plot("Speed-up"), log_x=True, log_y=True).values()
    np.testing.assert_allclose([*ideal, measured[1]], [[1, 2, 8], [1, 2, 8], [1, 2, 4]], rtol=0.01)
    _, measured = curves(page.plot("Parallel efficiency"), log_x=True).values()
    np.testing.assert_allclose(measured[1], [100, 100, 50], rtol=0.01)
    assert "communication" in "".join(page.plot("Time: ").itertext())
    assert "vbsum, 8 processes" in page.text


def test_processes_are_compared_with_threads(symnmf, variant):
    symnmf("report", variant("a.h5", threads=2), variant("b.h5", processes=2), "-o r.html")
    assert "1×2" in Page("r.html").plot("Time: ").itertext()


def test_the_page_stays_small_for_millions_of_rows_and_a_long_run(symnmf, variant):
    rng = np.random.default_rng(1)
    X = rng.random((2_000_000, 4), np.float32)
    datasets = {"X": X, "labels": X.argmax(axis=1).astype(np.int8)}
    symnmf("report", variant("big.h5", rng.random(100_000), datasets, n=len(X)), "-o r.html")
    assert Path("r.html").stat().st_size < 150_000


@pytest.mark.parametrize("errors", [[0.0], [0.5, 0.5], [1.0, 0.0], [1e-3, np.nan, np.inf, 1e-300]])
def test_odd_histories_give_finite_coordinates(symnmf, variant, errors):
    symnmf("report", variant("a.h5", errors, {"labels": np.full(61, -1)}), "-o r.html")
    page = Page("r.html")
    assert "61 rows unassigned" in page.text
    assert not re.search("nan|inf", page.source[page.source.index("<svg") :].split("<details")[0])


def test_mistakes_are_named(symnmf, variant):
    assert "1 name for 2 results" in symnmf.error(
        "report base.h5", variant("b.h5"), "--labels a -o r.html"
    )
    assert "M.npy" in symnmf.error("report M.npy -o r.html")
    assert not Path("r.html").exists()


@pytest.fixture
def clustered(symnmf):
    """Makes a result of cluster that has these levels, with the labels at one of them."""
    symnmf("generate planted -n 90 -r 3 -o M.h5")
    symnmf("cluster M.h5 -o base.h5")

    def make(levels, level, **datasets):
        labels = levels[:, level]
        n, rank = len(labels), labels.max() + 1
        changes = {
            "X/data": np.ones(n),
            "X/indices": np.maximum(labels, 0),
            "X/indptr": np.arange(n + 1),
            "labels": labels,
            "levels": levels,
            "clusters/conductance": np.full(rank, 0.25),
            "clusters/central": np.array([NASTY, "", "", "", ""] * rank, h5py.string_dtype()),
            **{name.replace("__", "/"): values for name, values in datasets.items()},
        }
        shutil.copy("base.h5", "found.h5")
        with h5py.File("found.h5", "r+") as file:
            del file["X"]
            for name, values in changes.items():
                file.pop(name, None)
                if values is not None:
                    file[name] = values
            file["X"].attrs["shape"] = n, rank
            file.attrs.update(n=n, rank=rank, level=level)
        return "found.h5"

    return make


# Rows 0 to 9 are a small cluster, 10 to 89 a large one of two parts, and 90 to 99 have no label.
SMALL_LEVELS = np.repeat(
    [[0, 0, 0], [1, 1, 1], [1, 2, 2], [1, 2, 3], [-1] * 3], [10, 30, 35, 15, 10], 0
)


def tables(page):
    return [
        [re.findall(r"<t[dh]>(.*?)</t[dh]>", row, re.S) for row in table.split("<tr>")[1:]]
        for table in re.findall(r"<table>.*?</table>", page.source, re.S)
    ]


def test_a_clustering_leads_with_its_hierarchy_and_ends_with_convergence(symnmf, clustered):
    symnmf("report", clustered(SMALL_LEVELS, 1), "-o r.html")
    page = Page("r.html")
    assert re.findall("<h2>(.*?)</h2>", page.source) == ["Clusters", "Settings", "Convergence"]
    assert next(iter(page.plots)).startswith("The hierarchy")
    assert NASTY in page.text and "script" not in page.tags
    _, levels, clusters = tables(page)
    assert levels[1:] == [
        ["0", "2", "80", "80", "10", "10"],
        ["1 (the labels)", "3", "50", "30", "10", "10"],
        ["2", "4", "35", "30", "10", "10"],
    ]
    assert [row[:5] for row in clusters[1:]] == [
        ["2", "50", "0.25", "1", "2"],
        ["1", "30", "0.25", "1", "1"],
        ["0", "10", "0.25", "0", "1"],
    ]


def test_the_icicle_puts_each_cluster_below_its_parent(symnmf, clustered):
    symnmf("report", clustered(SMALL_LEVELS, 1), "-o r.html")
    plot = Page("r.html").plot("The hierarchy")
    ticks = {t.text: float(t.get("x")) for t in plot.findall(SVG + "text")}
    row = (ticks["100"] - ticks["20"]) / 80
    bands = [
        re.findall(r"M([\d.]+) [\d.]+h([\d.]+)", group[0].get("d"))
        for group in plot.findall(SVG + "g[@shape-rendering]")
    ]
    spans = [(np.array(band, float) - [ticks["20"] - 20 * row, 0]) / row for band in bands if band]
    assert [span.round().tolist() for span in spans] == [
        [[0, 80], [80, 10]],
        [[0, 50], [50, 30], [80, 10]],
        [[0, 35], [35, 15], [50, 30], [80, 10]],
    ]


def test_the_page_stays_small_for_very_many_clusters(symnmf, clustered):
    fine = (100_000 * np.linspace(0, 1, 1_000_000, endpoint=False) ** 3).astype(np.int32)
    levels = np.stack([fine // 10**k for k in (4, 3, 2, 1, 0)], axis=1)
    symnmf("report", clustered(levels, 4), "-o r.html")
    page = Page("r.html")
    assert len(page.source) < 200_000 and "The 30 largest of 100000 clusters" in page.text
    places, sizes = curves(page.plot("Cluster sizes"), log_x=True, log_y=True)["100000 clusters"]
    counts = np.bincount(fine)
    np.testing.assert_allclose([places[0], sizes[0], sizes[-1]], [1, counts[0], counts.min()], 0.01)


@pytest.mark.parametrize(
    "savings, axis, shown",
    [([0, 70, 50], "nats", [0, 70, 50]), (None, "Modularity", [0, 0.4, 0.5])],
)
def test_the_candidates_are_plotted_by_what_chose(symnmf, clustered, savings, axis, shown):
    candidates = {"clusters__ranks_tried": [1, 3, 12], "clusters__rank_scores": [0, 0.4, 0.5]}
    symnmf("report", clustered(SMALL_LEVELS, 1, rank_savings=savings, **candidates), "-o r.html")
    plot = Page("r.html").plot("The score of each r")
    assert axis in "".join(plot.itertext())
    np.testing.assert_allclose(curves(plot)["candidates"], [[1, 3, 12], shown], 0.01, 0.03)


def test_an_older_clustering_without_levels_has_its_page(symnmf, clustered):
    file = clustered(SMALL_LEVELS, 1)
    with h5py.File(file, "r+") as result:
        del result["levels"], result["rank_savings"], result.attrs["level"]
    symnmf("report", file, "-o r.html")
    page = Page("r.html")
    assert next(iter(page.plots)).startswith("Cluster sizes")
    assert [row[:2] for row in tables(page)[1][1:]] == [["2", "50"], ["1", "30"], ["0", "10"]]


@pytest.mark.parametrize(
    "levels, words",
    [
        (SMALL_LEVELS[1:], "no table of labels"),
        (SMALL_LEVELS[:, 1], "no table of labels"),
        (SMALL_LEVELS[:, :0], "no table of labels"),
        (SMALL_LEVELS.astype("S2"), "no table of labels"),
        (SMALL_LEVELS - 1, "the label -2"),
        (SMALL_LEVELS * 10**9, "the label 1e+09"),
        (SMALL_LEVELS / 2, "the label 0.5"),
        (SMALL_LEVELS[:, ::-1], "cluster 2 of level 1 has two parents"),
        (SMALL_LEVELS[:, :1], "names no column"),
        (SMALL_LEVELS[:, ::2], "names no column"),
    ],
)
def test_damaged_levels_are_named(symnmf, clustered, levels, words):
    with h5py.File(clustered(SMALL_LEVELS, 1), "r+") as file:
        del file["levels"]
        file["levels"] = levels
    message = symnmf.error("report found.h5 -o r.html")
    assert "found.h5: it is damaged" in message and words in message
