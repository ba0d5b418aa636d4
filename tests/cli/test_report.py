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
