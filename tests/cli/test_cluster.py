"""`cluster`, honest labels, and starts that are matched by name."""

import csv
import shlex
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.sparse as sp
from driver import ROOT, finish, load, measures, read_matrix, wait_for
from sklearn.metrics import adjusted_rand_score


def planted(sizes, degree=14, mixing=0.15, seed=1):
    """Saves a graph as graph.npz, and returns it with its classes."""
    rng = np.random.default_rng(seed)
    classes = rng.permutation(np.repeat(range(len(sizes)), sizes))
    same = classes[:, None] == classes
    chances = degree * ((1 - mixing) * same / same.sum(axis=0) + mixing / len(classes))
    upper = np.triu(rng.random(same.shape) < chances, 1)
    A = sp.csr_matrix((upper | upper.T).astype(float))
    sp.save_npz("graph.npz", A)
    return A, classes


def cluster(symnmf, *words, **options):
    summary = symnmf.json("cluster", *words, "-o found.h5", **options)
    return summary, load("found.h5")


def write_edges(path, edges):
    Path(path).write_text("source,target\n" + "".join(f"{a},{b}\n" for a, b in edges))


def clique(names):
    return [(a, b) for k, a in enumerate(names) for b in names[:k]]


@pytest.mark.parametrize(
    "sizes", [[60, 200], [25, 40, 60, 90, 140, 200, 300], [30] * 20 + [90] * 14]
)
def test_the_planted_number_is_found(symnmf, sizes):
    _, classes = planted(sizes)
    summary, result = cluster(symnmf, "graph.npz")
    assert summary["rank"] == len(sizes) and summary["has_structure"] == 1
    assert adjusted_rand_score(classes, result.labels) > 0.98
    assert len(sizes) in summary["ranks_tried"]


def test_the_figures_are_right(symnmf):
    A, _ = planted([40, 70, 100, 150], mixing=0.4)
    summary, result = cluster(symnmf, "graph.npz -r 4 --regularization 0.2")
    degrees = np.asarray(A.sum(axis=1)).ravel()
    scales = 1 / np.sqrt(degrees + 0.2 * degrees.mean())
    error = measures(scales[:, None] * A.toarray() * scales, result.X)["relative_error"]
    assert summary["relative_error"] == pytest.approx(error, rel=1e-5)
    H = (result.labels[:, None] == range(4)).astype(float)
    inside, volumes, total = np.diag(H.T @ A @ H), degrees @ H, degrees.sum()
    assert summary["modularity"] == pytest.approx(sum(inside / total - (volumes / total) ** 2))
    for k, described in enumerate(summary["clusters"]):
        cut = (volumes[k] - inside[k]) / min(volumes[k], total - volumes[k])
        assert described["conductance"] == pytest.approx(cut)
        assert described["size"] == H[:, k].sum()
        assert int(described["central"].split(",")[0]) == np.argmax(result.X[:, k] * H[:, k])
    with h5py.File("found.h5") as file:
        np.testing.assert_array_equal(file["moved"], result.labels != result.X.argmax(axis=1))
        assert np.mean(file["clusters/picture"]) == pytest.approx(A.mean(), rel=0.1)


@pytest.mark.parametrize(
    "processes, options", [(2, ""), (3, "--exchange neighbors --shares 1,0,2")]
)
def test_labels_dont_depend_on_the_processes(symnmf, processes, options):
    planted([30, 50, 80, 120, 200], degree=7, mixing=0.3)
    _, alone = cluster(symnmf, "graph.npz")
    _, shared = cluster(symnmf, "graph.npz", options, processes=processes)
    np.testing.assert_array_equal(alone.labels, shared.labels)
    assert alone.modularity == shared.modularity


def test_no_structure_and_the_end_of_a_range_are_said(symnmf):
    planted([500], mixing=0)
    assert "no cluster structure" in symnmf("cluster graph.npz").out
    planted([50] * 8)
    said = " ".join(symnmf("cluster graph.npz -r 2:4").out.split())
    assert "The best r, 4, lies at the end" in said
    assert "end of the range" not in symnmf("cluster graph.npz -r 2:12").out


@pytest.mark.parametrize("kind", ["samples", "words", "similarities", "correlations"])
def test_other_inputs_need_no_options(symnmf, kind):
    rng = np.random.default_rng(2)
    classes = np.arange(90) % 3
    samples = rng.normal(size=(3, 40))[classes] + 0.6 * rng.normal(size=(90, 40))
    if kind == "samples":
        np.savetxt("in.csv", 9 * np.eye(3)[classes, :2] + samples[:, :2], delimiter=",")
    elif kind == "words":
        counts = rng.random((90, 600)) < np.where(
            classes[:, None] == np.arange(600) % 3, 0.15, 0.01
        )
        np.savetxt("in.csv", counts, fmt="%d", delimiter=",")
    else:
        M = np.corrcoef(samples)
        np.savetxt("in.csv", M if kind == "correlations" else 0.9 + 0.1 * M, delimiter=",")
    said = symnmf("cluster in.csv -r 3 -o found.h5").err
    assert adjusted_rand_score(classes, load("found.h5").labels) == 1
    chosen = {"samples": "knn-gaussian", "words": "knn-cosine"}
    assert chosen.get(kind, "--normalize regularized") in said
    if kind not in chosen:
        assert symnmf.json("cluster in.csv")["rank"] == 3


def giant_and_crumbs():
    groups = [[f"g{k}n{i}" for i in range(12)] for k in range(3)]
    edges = [edge for group in groups for edge in clique(group)]
    edges += [(groups[k][i], groups[k - 1][i + 3]) for k in range(3) for i in range(4)]
    edges += [edge for k in range(4) for edge in clique([f"crumb{k}{x}" for x in "abc"])]
    write_edges("edges.csv", edges)


@pytest.mark.parametrize(
    "command, processes",
    [("cluster", 1), (f"solve --config {ROOT}/configs/graph.ini", 2), ("solve", 3)],
)
def test_crumbs_get_no_label_and_no_membership(symnmf, command, processes):
    giant_and_crumbs()
    summary = symnmf.json(command, "edges.csv -r 3 --labels-out out.csv", processes=processes)
    assert summary["cluster_sizes"] == [12] * 3 and summary["unassigned_rows"] == 12
    for name, label, *shares in list(csv.reader(Path("out.csv").open()))[1:]:
        assert (label == "-1") == name.startswith("crumb")
        assert sum(map(float, shares)) == pytest.approx(label != "-1")


def test_the_advice_on_crumbs_works(symnmf):
    giant_and_crumbs()
    said = " ".join(symnmf("solve edges.csv -r 3 --normalize ncut").out.split())
    assert "use --normalize regularized" in said and "raise" not in said
    advised = symnmf.json("solve edges.csv -r 3 --normalize regularized")
    assert advised["cluster_sizes"] == [12] * 3


@pytest.mark.parametrize("options, processes", [("--storage dense", 1), ("--precision single", 3)])
def test_the_end_of_a_long_tail_gets_its_clusters_label(symnmf, options, processes):
    heads = [[f"{side}{i}" for i in range(size)] for side, size in (("a", 20), ("b", 25))]
    tail = ["a0", *(f"a_tail{i}" for i in range(90))]
    write_edges(
        "edges.csv", [*clique(heads[0]), *clique(heads[1]), ("a1", "b1"), *zip(tail, tail[1:])]
    )
    result = symnmf.solve("edges.csv -r 2 --labels-out out.csv", options, processes=processes)
    assert adjusted_rand_score([name[0] for name in result.ids], result.labels) == 1
    assert result.moved_rows > 0 and result.unassigned_rows == 0
    table = np.loadtxt("out.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3))
    np.testing.assert_array_equal(table[:, 1:].argmax(axis=1), table[:, 0])


def test_communities_overlap_and_names_stay_text(symnmf):
    left, right = ([f"{side} {i}" for i in range(9)] for side in ("left", "<b>right"))
    write_edges("edges.csv", clique([*left, "both"]) + clique([*right, "both"]))
    symnmf("cluster edges.csv --communities-out groups.txt -o found.h5", processes=2)
    groups = {frozenset(shlex.split(line)) for line in Path("groups.txt").read_text().splitlines()}
    assert groups == {frozenset([*left, "both"]), frozenset([*right, "both"])}
    symnmf("report found.h5 -o report.html")
    page = Path("report.html").read_text()
    assert "<b>" not in page
    for part in "&#60;b&#62;right", "M, sorted by cluster", "each r that was tried", "Conductance":
        assert part in page


@pytest.mark.parametrize("command, processes", [("solve -r 4 --max-sweeps 0", 1), ("cluster", 3)])
def test_a_grown_graph_keeps_its_cluster_numbers(symnmf, command, processes):
    A, classes = planted([50, 60, 70, 80], degree=20, mixing=0.05)
    edges = [(f"n{i}", f"n{j}") for i, j in zip(*sp.triu(A).nonzero())]
    write_edges("old.csv", [edge for edge in edges if max(int(x[1:]) for x in edge) < 230])
    write_edges("new.csv", edges[::-1])
    _, old = cluster(symnmf, "old.csv")
    words = "new.csv --init found.h5 --normalize regularized -o new.h5"
    assert "30 are new" in symnmf(command, words, processes=processes).err
    new = load("new.h5")
    label_of = {classes[int(name[1:])]: label for name, label in zip(old.ids, old.labels)}
    assert [label_of[classes[int(name[1:])]] for name in new.ids] == list(new.labels)


def test_a_search_resumes_to_the_same_result(symnmf):
    planted([40] * 30)
    options = "graph.npz --settle 0 --max-sweeps 40 --tolerance 0"
    _, whole = cluster(symnmf, options)
    resume = f"{options} --checkpoint state.h5 --checkpoint-every 0 --resume"
    job = symnmf.start("cluster", resume)
    wait_for("state.h5")
    job.send_signal(signal.SIGUSR1)
    finish(job, 75)
    for _ in range(2):  # The second time, the search is over.
        summary, resumed = cluster(symnmf, resume)
        np.testing.assert_array_equal(resumed.X, whole.X)
        np.testing.assert_array_equal(resumed.labels, whole.labels)
        assert 30 in summary["ranks_tried"]
    assert "--rank was 1:1200" in symnmf.error("cluster", resume, "-r 3")


def test_regularized_is_as_stated(symnmf, M):
    symnmf("convert M.npy out.npy --normalize regularized", processes=2)
    degrees = np.abs(M).sum(axis=1)
    scales = 1 / np.sqrt(degrees + 0.1 * degrees.mean())
    np.testing.assert_allclose(read_matrix("out.npy"), scales[:, None] * M * scales)


@pytest.mark.parametrize(
    "options, words",
    [
        ("-r 5:2", "rising range"),
        ("-r 0", "at least 1"),
        ("-r 99", "from 1 to n = 61"),
        ("--regularization -1", "not negative"),
        ("--normalize ncut --regularization 1", "applies only"),
        ("--settle 2", "--settle is 2"),
        ("--similarity gram --storage factored", "can't use --storage factored"),
        ("--communities-out M.npy", "name it FILE.txt"),
    ],
)
def test_bad_options_are_named(symnmf, M, options, words):
    assert words in symnmf.error("cluster M.npy", options)
