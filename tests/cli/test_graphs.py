"""`cluster` on ordinary graphs: uneven weights, loops, many components, and any size."""

import shutil
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.sparse as sp
from driver import ROOT, SANITIZED, finish, load, wait_for
from scipy.sparse.csgraph import connected_components
from sklearn.metrics import adjusted_rand_score

KEPT = ROOT / "tests/compatibility"


def blocks(count, size, degree=14, mixing=0.1, seed=1):
    """The upper triangle of a graph with planted clusters, and their labels."""
    rng = np.random.default_rng(seed)
    n = count * size
    i, j = rng.integers(n, size=(2, n * degree // 2))
    j = np.where(rng.random(len(i)) < mixing, j, j // count * count + i % count)
    A = sp.csr_matrix((np.ones(len(i)), (i, j)), (n, n))
    return sp.triu(A + A.T, 1).sign().tocoo(), np.arange(n) % count


def ring(cliques, size):
    n = cliques * size
    ends = np.arange(0, n, size)
    links = sp.csr_matrix((np.ones(cliques), (ends, (ends + size + 1) % n)), (n, n))
    return sp.triu(sp.block_diag([np.ones((size, size))] * cliques) + links + links.T, 1).tocoo()


def save(upper):
    sp.save_npz("graph.npz", sp.csr_matrix(upper + sp.triu(upper, 1).T))


def cluster(symnmf, upper, *words, **options):
    save(upper)
    said = " ".join(symnmf("cluster graph.npz -o found.h5", *words, **options).out.split())
    with h5py.File("found.h5") as file:
        return file["labels"][...], dict(file.attrs), said


@pytest.mark.parametrize("rank", ["", "-r 4"])
@pytest.mark.parametrize("kind", ["heavy edge", "lognormal", "loops", "signed", "pairs"])
def test_the_blocks_are_found_whatever_else_is_there(symnmf, kind, rank):
    A, classes = blocks(4, 50, mixing=0.6 if kind == "signed" else 0.1)
    if kind == "heavy edge":
        A.data[0] = 1e6
    elif kind == "lognormal":
        A.data = np.random.default_rng(1).lognormal(0, 2.5, A.nnz)
    elif kind == "loops":
        A = A + sp.diags(1000.0 * (np.arange(200) % 7 == 0))
    elif kind == "signed":
        A.data[classes[A.row] != classes[A.col]] = -1
    else:
        A = sp.block_diag([A, *[[[0, 1], [0, 0]]] * 199])
    labels, summary, _ = cluster(symnmf, A, rank)
    assert adjusted_rand_score(classes, labels[:200]) > 0.95
    assert summary["rank"] == (203 if kind == "pairs" and not rank else 4)


@pytest.mark.parametrize(("cliques", "size"), [(2, 4), (3, 3), (10, 3)])
def test_tiny_graphs_get_their_cliques(symnmf, cliques, size):
    labels, summary, _ = cluster(symnmf, ring(cliques, size))
    assert adjusted_rand_score(np.arange(cliques * size) // size, labels) == 1
    assert summary["has_structure"] == 1


@pytest.mark.parametrize("processes", [1, 3])
@pytest.mark.parametrize(
    ("upper", "labels"),
    [
        ([[0, 1], [0, 0]], [0, 0]),
        (np.eye(3), [-1, -1, -1]),
        (np.triu(np.ones((5, 5))), [0] * 5),
        (np.outer([1, 0, 0, 0, 0], [0, 1, 1, 1, 0]), [0, 0, 0, 0, -1]),
    ],
)
def test_graphs_with_nothing_to_cut(symnmf, upper, labels, processes):
    found, summary, said = cluster(symnmf, sp.coo_matrix(upper, dtype=float), processes=processes)
    assert list(found) == labels and summary["rank"] == 1 and "no cluster structure" in said


def test_rows_without_edges_are_no_clusters(symnmf):
    _, summary, said = cluster(symnmf, sp.block_diag([ring(2, 3), np.zeros((4, 4))]), "-r 8")
    assert summary["rank"] == 6 and "There are 6 clusters, and not 8" in said


def test_small_components_are_cut_where_r_needs_it(symnmf):
    A = sp.triu(sp.block_diag([np.ones((60, 60)), *[np.ones((4, 4))] * 3]), 1)
    assert len(set(cluster(symnmf, A, "-r 64")[0])) == 64


@pytest.mark.parametrize("processes", [1, 3])
def test_modules_among_a_background_are_found(symnmf, processes):
    classes = np.minimum(np.arange(100) // 15, 3)
    M = np.where((classes[:, None] == classes) & (classes < 3), 0.9, 0.05)
    labels, _, _ = cluster(symnmf, sp.triu(M, 1), processes=processes)
    assert adjusted_rand_score(classes, labels) == 1


@pytest.mark.parametrize("kind", ["uniform", "pareto", "squared counts"])
def test_uneven_weights_give_a_random_graph_no_clusters(symnmf, kind):
    A, _ = blocks(1, 2000)
    rng = np.random.default_rng(1)
    A.data = {
        "uniform": rng.random(A.nnz),
        "pareto": 1 + rng.pareto(1.2, A.nnz),
        "squared counts": 1.0 + rng.geometric(0.6, A.nnz) ** 2,
    }[kind]
    _, summary, _ = cluster(symnmf, A)
    assert summary["rank"] == 1 and summary["has_structure"] == 0


@pytest.mark.parametrize("processes", [1, 2])
def test_a_cluster_of_the_start_that_is_in_pieces_keeps_the_largest(symnmf, processes):
    A = sp.block_diag([ring(2, 6), ring(2, 4)])
    np.save("start.npy", np.eye(3)[[0] * 6 + [1] * 6 + [0] * 4 + [2] * 4])
    labels, _, _ = cluster(symnmf, A, "--init start.npy", processes=processes)
    assert list(labels) == [0] * 6 + [1] * 6 + [2] * 8


def test_a_search_that_was_cut_short_denies_no_structure(symnmf):
    _, summary, said = cluster(symnmf, blocks(12, 40, mixing=0.6)[0], "--time-limit 1e-9")
    assert summary["rank"] > 1 and "no cluster structure" not in said


def test_savings_are_kept_beside_small_components(symnmf):
    cluster(symnmf, sp.block_diag([blocks(4, 50)[0], *[[[0, 1], [0, 0]]] * 9]))
    with h5py.File("found.h5") as file:
        assert len(file["rank_savings"]) == len(file["clusters/ranks_tried"])


def test_weak_clusters_are_given_with_a_note(symnmf):
    A, classes = blocks(2, 800, degree=10, mixing=0.54)
    labels, summary, said = cluster(symnmf, A)
    assert summary["is_doubtful"] == 1 and "doubtful" in said
    assert adjusted_rand_score(classes, labels) > 0.4


@pytest.mark.parametrize("options", ["", "-r 7", "-r 90", "--resolution 0.7"])
def test_clusters_are_connected(symnmf, options):
    A, _ = blocks(20, 40, degree=3, mixing=0.2)
    labels, summary, _ = cluster(symnmf, A, options)
    inside = (labels[A.row] == labels[A.col]) & (labels[A.row] >= 0)
    pieces = connected_components(
        sp.coo_matrix((inside, (A.row, A.col)), A.shape).tocsr() > 0, False
    )
    assert len(set(pieces[1][labels >= 0])) == summary["rank"]


def test_the_resolution_is_that_of_modularity(symnmf):
    # Pairs of 30 five-cliques in a ring beat single ones below a resolution of 30/22.
    counts = [
        cluster(symnmf, ring(30, 5), "--resolution", g)[1]["rank"] for g in (0.2, 1.3, 1.4, 1e299)
    ]
    assert counts[0] < 10 and 15 <= counts[1] < 20 and counts[2:] == [30, 150]


@pytest.mark.parametrize(
    ("processes", "options"), [(1, "--threads 2"), (2, ""), (3, "--shares 2,0,1")]
)
def test_a_large_graph_gets_the_same_levels_on_any_processes(symnmf, processes, options):
    A, classes = blocks(300, 40, mixing=0.3)
    levels = []
    for how in ({}, {"processes": processes}):
        labels, summary, _ = cluster(symnmf, A, options if how else "", **how)
        with h5py.File("found.h5") as file:
            levels.append(file["levels"][...])
    np.testing.assert_array_equal(*levels)
    assert summary["rank"] == 300 and adjusted_rand_score(classes, labels) > 0.99


@pytest.mark.skipif(SANITIZED, reason="takes minutes")
def test_very_many_clusters_need_no_dense_x(symnmf):
    np.savetxt("truth.txt", np.arange(80000) // 4, fmt="%d")
    words = "-r 20000 --checkpoint c.h5 --truth truth.txt"
    assert cluster(symnmf, ring(20000, 4), words, processes=2)[1]["accuracy"] == 1
    assert Path("c.h5").stat().st_size < 400 * 80000
    assert symnmf.json("info graph.npz --cluster -r 20000")["memory_bytes"] < 4e8


def test_prune_0_keeps_the_tails(symnmf):
    save(blocks(70, 20, mixing=0.2)[0])
    nonzeros = []
    for options in ("", "--prune 0"):
        symnmf("cluster graph.npz -o found.h5", options)
        nonzeros.append(np.count_nonzero(load("found.h5").X))
    assert nonzeros[1] > 1.5 * nonzeros[0]


@pytest.mark.parametrize("processes", [1, 3])
def test_a_time_limit_ends_the_search_and_it_resumes(symnmf, processes):
    A, _ = blocks(12, 40, mixing=0.4)
    whole, _, _ = cluster(symnmf, A, "-r 12")
    words = "-r 12 --checkpoint c.h5 --resume"
    _, cut, _ = cluster(symnmf, A, words, "--time-limit 0", processes=processes)
    assert cut["stop_reason"] in ("time_limit", b"time_limit") and cut["rank"] == 12
    np.testing.assert_array_equal(cluster(symnmf, A, words)[0], whole)


def test_a_signal_ends_the_search_and_it_resumes(symnmf):
    A, _ = blocks(100, 100, mixing=0.6)
    whole, _, _ = cluster(symnmf, A)
    words = "--checkpoint c.h5 --checkpoint-every 0 --resume"
    job = symnmf.start("cluster graph.npz", words)
    wait_for("c.h5")
    job.send_signal(signal.SIGUSR1)
    finish(job, 75)
    with h5py.File("c.h5") as file:
        assert "search_state" in file["shared"]
    np.testing.assert_array_equal(
        cluster(symnmf, A, "--checkpoint c.h5 --resume", processes=2)[0], whole
    )


@pytest.mark.parametrize("processes", [1, 3])
@pytest.mark.parametrize(
    "name", ["1-cluster-search", "1-cluster-x", "2-cluster-search", "2-cluster-x"]
)
def test_a_kept_checkpoint_of_cluster_resumes(symnmf, name, processes):
    shutil.copyfile(KEPT / f"checkpoint-{name}.h5", "c.h5")
    words = ("cluster", KEPT / "graph.txt", "-r 3" if name.endswith("x") else "")
    run = symnmf(*words, "--checkpoint c.h5 --resume -o resumed.h5", processes=processes)
    assert ("Found" in run.err) == name.endswith("search")
    symnmf(*words, "-o fresh.h5")
    assert adjusted_rand_score(load("fresh.h5").labels, load("resumed.h5").labels) == 1
    symnmf("report resumed.h5 -o report.html")


def test_a_released_checkpoint_ended_its_range_at_200(symnmf):
    A, _ = blocks(3, 100)
    whole, _, _ = cluster(symnmf, A, "--checkpoint c.h5")
    with h5py.File("c.h5", "r+") as file:
        file["options"].attrs["rank"] = "1:200"
    np.testing.assert_array_equal(cluster(symnmf, A, "--checkpoint c.h5 --resume")[0], whole)
