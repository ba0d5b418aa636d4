"""From a raw table to clusters: preparation, copies, the choice of r, and the report."""

import html
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from driver import ROOT, load, read_matrix
from numpy.testing import assert_allclose, assert_array_equal


def blobs(centres, rows=100, seed=1):
    classes = np.repeat(np.arange(len(centres)), rows)
    noise = np.random.default_rng(seed).normal(size=(len(classes), len(centres[0])))
    return np.asarray(centres)[classes] + noise, classes


def counts(columns, depth, kinds=3, rows=50):
    """Each kind has five times the rate in a tenth of the columns, at uneven depths."""
    rng = np.random.default_rng(2)
    classes = np.repeat(np.arange(kinds), rows)
    rates = rng.lognormal(0, 1, columns) * np.where(np.arange(columns) % 10 == classes[:, None], 5, 1)
    depths = depth * rng.lognormal(0, 0.6, (len(classes), 1))
    return rng.poisson(depths * rates / rates.sum(axis=1, keepdims=True)).astype(float), classes


def mixed_units():
    samples, classes = blobs([[0, 0, 0], [12, 0, 0], [0, 12, 0]])
    return samples * [1, 1, 1e4], classes


def cluster(symnmf, samples, options="", processes=1):
    np.save("samples.npy", samples)
    run = symnmf("cluster samples.npy -o out.h5", options, processes=processes)
    result = load("out.h5")
    result.said = " ".join((run.out + run.err).split())
    return result


def assert_same_clusters(labels, classes):
    assert len(set(zip(labels, classes))) == len(set(labels)) == len(set(classes))


def unit_rows(A):
    return A / np.linalg.norm(A, axis=1, keepdims=True)


TABLES = {"scale": mixed_units, "counts": lambda: counts(300, 900), "words": lambda: counts(4000, 180)}


@pytest.mark.parametrize(("kind", "processes"), [("scale", 1), ("words", 2), ("counts", 3)])
def test_a_raw_table_is_prepared_as_its_kind_needs(symnmf, kind, processes):
    samples, classes = TABLES[kind]()
    alone = cluster(symnmf, samples, "-r 3")
    assert f"prepare = {kind}" in alone.config and "--prepare none" in alone.said
    assert len(set(zip(alone.labels, classes))) <= 4
    assert_array_equal(cluster(symnmf, samples, "-r 3 --threads 2", processes).labels, alone.labels)
    Path("again.ini").write_text(alone.config)
    symnmf("cluster --config again.ini -o again.h5")
    assert_array_equal(load("again.h5").X, alone.X)


@pytest.mark.parametrize("kind", TABLES)
def test_a_named_similarity_gets_the_raw_table_and_a_warning(symnmf, kind):
    samples, _ = TABLES[kind]()
    np.save("samples.npy", samples)
    assert f"--prepare {kind}" in symnmf("convert samples.npy M.npy --similarity cosine").err
    assert_allclose(np.load("M.npy"), unit_rows(samples) @ unit_rows(samples).T, atol=1e-12)
    assert "warning" not in symnmf("convert samples.npy M.npy --similarity gram --prepare none").err


@pytest.mark.parametrize("form", [np.asarray, sp.csr_matrix])
@pytest.mark.parametrize(("kind", "processes"), [("counts", 1), ("words", 3)])
def test_the_formulas_of_counts_and_words(symnmf, kind, form, processes):
    A, _ = TABLES[kind]()
    scipy.io.mmwrite("A.mtx", form(A))
    symnmf(f"convert A.mtx M.npy --similarity gram --prepare {kind} --pca 0", processes=processes)
    totals = A.sum(axis=1, keepdims=True)
    if kind == "counts":
        Z = np.log1p(A / totals * np.sort(totals.ravel())[len(A) // 2])
    else:
        Z = unit_rows(np.log1p(A) * np.log1p(len(A) / np.maximum((A > 0).sum(axis=0), 1)))
    assert_allclose(read_matrix("M.npy"), Z @ Z.T, rtol=1e-10)


@pytest.mark.parametrize(("columns", "density", "processes"), [(7, 1, 1), (90, 1, 2), (400, 0.05, 3)])
def test_principal_components_are_those_of_the_svd(symnmf, columns, density, processes):
    rng = np.random.default_rng(3)
    A = rng.random((200, columns)) * (rng.random((200, columns)) < density)
    A[:, :3] += rng.normal(size=(200, 3)) * [30, 20, 10] + 1e3
    np.save("A.npy", A)
    symnmf("convert A.npy M.npy --similarity gram --pca 3", processes=processes)
    U, s, _ = np.linalg.svd(A - A.mean(axis=0), full_matrices=False)
    assert_allclose(np.load("M.npy"), U[:, :3] * s[:3] ** 2 @ U[:, :3].T, atol=1e-6)


def test_outliers_and_far_clusters_are_not_taken_for_units(symnmf):
    samples, classes = blobs([[15 * k, 0] for k in range(10)], 60)
    result = cluster(symnmf, samples)
    assert "prepare = none" in result.config
    assert_same_clusters(result.labels, classes)
    samples, classes = mixed_units()
    samples[0, 0] = 1e7
    assert_same_clusters(cluster(symnmf, samples, "-r 3").labels[1:], classes[1:])


@pytest.mark.parametrize(("dimensions", "processes"), [(2, 1), (5, 1), (20, 2), (100, 1), (3, 3)])
def test_a_blob_stays_whole_and_separate_ones_are_counted(symnmf, dimensions, processes):
    whole = cluster(symnmf, blobs([np.zeros(dimensions)], 900)[0], processes=processes)
    assert (whole.rank, whole.has_structure, whole.level) == (1, 0, 0)
    assert "next level, with 2 parts" in whole.said
    centres = np.zeros((6, dimensions))
    centres[:, :2] = [[9 * (k % 3), 9 * (k // 3)] for k in range(6)]
    samples, classes = blobs(centres * (1 + dimensions / 50), 200)
    assert_same_clusters(cluster(symnmf, samples, processes=processes).labels, classes)


def test_bent_shapes_stay_whole(symnmf):
    rng = np.random.default_rng(4)
    classes = np.arange(1200) % 2
    angles = rng.uniform(0, 2 * np.pi, 1200)
    radii = 1 + classes + rng.normal(0, 0.1, 1200)
    rings = np.c_[radii * np.cos(angles), radii * np.sin(angles)]
    assert_same_clusters(cluster(symnmf, rings).labels, classes)


@pytest.mark.parametrize(("options", "processes"), [("", 1), ("--sparse-x", 2), ("", 3)])
def test_copies_share_a_label_and_a_row_and_take_no_cluster(symnmf, options, processes):
    samples, classes = blobs([[0, 0], [12, 0], [0, 12]])
    origin = np.random.default_rng(5).permutation(np.r_[np.arange(300), [7] * 200, [8] * 150])
    result = cluster(symnmf, samples[origin], options, processes)
    assert_same_clusters(result.labels, classes[origin])
    assert len(np.unique(result.X[origin == 7], axis=0)) == 1 and result.X.max(axis=1).min() > 0
    assert result.components == 3


@pytest.mark.parametrize("options", ["", "--similarity knn-gaussian"])
@pytest.mark.parametrize("processes", [1, 3])
def test_every_sample_gets_a_label(symnmf, options, processes):
    """Four pairs of components, and a row whose weights underflow."""
    samples, classes = blobs([[100 * (k // 2), 20 * (k % 2) + 90 * (k // 4)] for k in range(8)], 40)
    samples[0] = [-900, 0]
    result = cluster(symnmf, samples, f"-r 4 {options}", processes)
    assert_same_clusters(result.labels, classes // 2)
    assert result.labels.min() == 0 and "unassigned" not in result.said
    answers = np.random.default_rng(6).integers(0, 2, (400, 4)) + 0.5
    labels = cluster(symnmf, answers, f"-r 3 {options}", processes).labels
    assert set(labels) == {0, 1, 2} and len(np.unique(np.c_[answers, labels], axis=0)) == 16


@pytest.mark.parametrize("processes", [1, 3])
def test_tables_with_little_to_cluster(symnmf, processes):
    three = np.tile([[0.5, 1, 2], [3, 1, 0], [7, 7, 7]], (20, 1))
    assert_same_clusters(cluster(symnmf, three, processes=processes).labels, np.arange(60) % 3)
    assert "3 clusters, and not 5" in cluster(symnmf, three, "-r 5", processes).said
    assert cluster(symnmf, three, "-r 1:2", processes).rank == 2
    result = cluster(symnmf, three, "", processes)
    assert_array_equal(result.X.argmax(axis=1), result.labels)
    one_hot = np.tile(np.eye(20), (10, 1))
    assert_same_clusters(cluster(symnmf, one_hot, "", processes).labels, np.arange(200) % 20)
    one_hot[0, 1] = 1
    assert set(cluster(symnmf, one_hot, "-r 10", processes).labels) == set(range(10))
    np.save("equal.npy", np.full((40, 70), 2.5))
    assert "all 40 samples are equal" in symnmf.error("cluster equal.npy", processes=processes)


@pytest.mark.parametrize(
    ("options", "cause"),
    [("--pca -1", "0 or more"), ("--prepare log", "words"), ("--prepare counts", "(2, 3) is -1")],
)
def test_bad_preparations_are_named(symnmf, options, cause):
    np.save("A.npy", [[1, 2, 3.5], [0, 4, -1], [2, 2, 2], [5, 1, 0]])
    assert cause in symnmf.error("cluster A.npy", options, processes=2)


def write_tenx(form):
    """Two tags that cut across the kinds of cell, and dwarf the genes."""
    genes, classes = counts(300, 900)
    tags = 5000 * np.eye(2)[np.arange(len(genes)) % 2]
    matrix = sp.csc_matrix(np.c_[tags, genes].T.astype(int))
    names = ["tag0", "tag1", *(f"<b>{j % 10}-{j}" for j in range(300))]
    types = ["Multiplexing Capture"] * 2 + ["Gene Expression"] * 300
    barcodes = [f"cell{i}" for i in range(len(genes))]
    if form == "tenx":
        Path(form).mkdir()
        scipy.io.mmwrite("tenx/matrix.mtx", matrix)
        Path("tenx/barcodes.tsv").write_text("\n".join(barcodes))
        Path("tenx/features.tsv").write_text("".join(f"id\t{n}\t{t}\n" for n, t in zip(names, types)))
        return classes
    with h5py.File(form, "w") as file:
        for part in "data", "indices", "indptr", "shape":
            file[f"matrix/{part}"] = getattr(matrix, part)
        texts = {"barcodes": barcodes, "features/name": names, "features/feature_type": types}
        for part, values in texts.items():
            file[f"matrix/{part}"] = np.array(values, "S")
    return classes


@pytest.mark.parametrize(("form", "processes"), [("tenx", 1), ("tenx.h5", 3)])
def test_10x_features_are_kept_apart_and_mark_their_clusters(symnmf, form, processes):
    classes = write_tenx(form)
    assert "only the 300 features" in symnmf("cluster", form, "-o out.h5", processes=processes).err
    labels = load("out.h5").labels
    assert_same_clusters(labels, classes)
    with h5py.File("out.h5") as file:
        markers = file["samples/markers"].asstr()[...].reshape(3, 5)
    for kind in range(3):
        assert all(name.startswith(f"<b>{kind}-") for name in markers[labels[classes == kind][0]])
    symnmf("report out.h5 -o report.html")
    page = Path("report.html").read_text()
    assert "First principal component" in page and "<b>0-" in html.unescape(page) and "<b>" not in page

    gram = ("convert", form, "M.npy --similarity gram --prepare none")
    assert "several types" in symnmf(*gram).err
    assert "warning" not in symnmf(*gram, "--feature-type all").err
    symnmf(*gram, "--feature-type", Path("multiplexing capture"), processes=processes)
    assert set(np.load("M.npy").ravel()) == {0, 5000**2}
    assert '300 of "Gene Expression"' in symnmf.error(*gram, "--feature-type Peaks")


def test_the_projection_and_markers_of_a_named_table(symnmf):
    samples, classes = blobs([[0, 0, 0], [0, -12, 0]])
    np.savetxt("table.csv", samples, delimiter=",", header="a,b,c", comments="")
    symnmf("cluster table.csv -o out.h5", processes=2)
    with h5py.File("out.h5") as file:
        placed = file["samples/projection"][...].reshape(-1, 3)
        lower = 5 * file["labels"][-1]
        assert file["samples/markers"][lower] == b"b"
        b = samples[:, 1]
        assert file["samples/marker_scores"][lower] == pytest.approx(
            (b[classes == 1].mean() - b[classes == 0].mean()) / b.std()
        )
        assert_array_equal(placed[:, 2], file["labels"])
    U, s, _ = np.linalg.svd(samples - samples.mean(axis=0), full_matrices=False)
    assert_allclose(abs(placed[:, :2]), abs(U * s)[:, :2], atol=1e-8)


@pytest.mark.parametrize("options", ["", "-r 5"])
def test_a_stopped_search_resumes_to_the_same_labels(symnmf, options):
    samples, _ = mixed_units()
    unbroken = cluster(symnmf, samples, options)
    cluster(symnmf, samples, f"{options} --checkpoint c.h5 --time-limit 1e-9")
    resumed = cluster(symnmf, samples, f"{options} --checkpoint c.h5 --resume", 3)
    assert "Resuming" in resumed.said
    assert_array_equal(resumed.labels, unbroken.labels)


@pytest.mark.parametrize("processes", [1, 3])
def test_a_released_checkpoint_goes_on_with_its_raw_samples(symnmf, processes):
    kept = ROOT / "tests/compatibility"
    shutil.copyfile(kept / "checkpoint-1-samples.h5", "c.h5")
    with h5py.File("c.h5") as file:
        labels = file["rows/labels"][...].ravel()
    for _ in range(2):
        command = ("cluster", kept / "samples.csv", "-r 3 --checkpoint c.h5 --resume -o out.h5")
        assert "Resuming" in symnmf(*command, processes=processes).err
        assert_array_equal(load("out.h5").labels, labels)
