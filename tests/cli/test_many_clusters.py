"""Sweeps on the supports of X, the local start, and sparse output."""

import csv
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from driver import SANITIZED, assert_same_run, load, measures, read_matrix

# Any pruning keeps a run on the supports, and this much drops nothing.
SUPPORTS = "--prune 1e-90"
SHORT = "g.mtx -r 21 --max-sweeps 5 --tolerance 0"


@pytest.fixture
def graph(symnmf):
    symnmf("generate planted -n 403 -r 21 --degree 12 --mixing 0.1 -o g.mtx --labels-out truth.csv")
    return read_matrix("g.mtx")


@pytest.fixture
def cliques(symnmf):
    """A ring of 260 cliques of 8 nodes."""
    ring = sp.diags([1.0, 1.0], [-1, 1], shape=(2080, 2080))
    scipy.io.mmwrite("c.mtx", sp.block_diag([1 - np.eye(8)] * 260).tocsr().maximum(ring))
    np.savetxt("truth.txt", np.arange(2080) // 8, fmt="%d")


@pytest.mark.parametrize(
    ("options", "processes"),
    [
        ("--init local", 1),
        ("--init random --momentum off --inner-iterations 1", 1),
        ("--l1 0.3 --l1-squared 0.2 --threads 2", 1),
        ("--init local", 2),
        ("--exchange neighbors --threads 2", 3),
    ],
)
def test_supports_give_the_iterates_of_dense_rows(symnmf, graph, options, processes):
    signs = np.where(np.random.default_rng(1).random(graph.shape) < 0.05, -1, 1)
    scipy.io.mmwrite("g.mtx", sp.csr_matrix(graph * signs * signs.T + np.eye(len(graph))))
    dense = symnmf.solve(SHORT, options)
    sparse = symnmf.solve(SHORT, options, SUPPORTS, processes=processes)
    np.testing.assert_allclose(sparse.X, dense.X, atol=1e-8)
    for name in ("objective", "stationarity", "optimality_gap"):
        np.testing.assert_allclose(sparse.history[name], dense.history[name], rtol=1e-6)


@pytest.mark.parametrize("precision", ["single", "double"])
def test_pruning_thins_x_and_f_never_rises(symnmf, graph, precision):
    whole = symnmf.solve(SHORT, "--precision", precision)
    pruned = symnmf.solve(SHORT, "--prune 0.05 --precision", precision, processes=2)
    assert np.count_nonzero(pruned.X) < np.count_nonzero(whole.X)
    assert pruned.objective < 1.02 * whole.objective
    assert (np.diff(pruned.history["objective"]) <= 0).all()
    assert pruned.objective == pytest.approx(measures(graph, pruned.X)["objective"], rel=1e-5)


def test_a_run_on_supports_resumes_to_the_bit(symnmf, graph):
    options = "g.mtx -r 21 --tolerance 0 --prune 0.02 --init local --max-sweeps"
    unbroken = symnmf.solve(options, 6, processes=3)
    symnmf.solve(options, 3, "--checkpoint c.h5", processes=3)
    assert_same_run(symnmf.solve(options, 6, "--checkpoint c.h5 --resume", processes=3), unbroken)


def test_a_run_that_chooses_its_form_resumes_to_the_bit(symnmf, cliques):
    options = "c.mtx -r 256 --tolerance 0 --init random --max-sweeps"
    unbroken = symnmf.solve(options, 6, processes=2)
    for sweeps in (1, 4, 6):
        resumed = symnmf.solve(options, sweeps, "--checkpoint c.h5 --resume", processes=2)
    assert_same_run(resumed, unbroken)


def test_the_local_start_finds_the_groups_on_any_processes(symnmf, cliques):
    command = "c.mtx -r 260 --init local --max-sweeps 0 --truth truth.txt"
    alone = symnmf.solve(command)
    assert alone.accuracy == 1
    np.testing.assert_allclose(symnmf.solve(command, processes=3).X, alone.X, atol=1e-12)


@pytest.mark.skipif(SANITIZED, reason="takes minutes")
@pytest.mark.parametrize("processes", [1, 3])
def test_cluster_finds_many_clusters(symnmf, cliques, processes):
    assert (
        symnmf.json("cluster c.mtx -r 260 --truth truth.txt", processes=processes)["accuracy"] == 1
    )


@pytest.mark.parametrize(
    ("options", "processes"), [("", 1), (SUPPORTS, 2), ("--exchange neighbors", 3)]
)
def test_a_sparse_x_is_the_same_x_and_is_read_back(symnmf, graph, options, processes):
    dense = symnmf.solve(SHORT, options, processes=processes)
    symnmf("solve", SHORT, options, "--sparse-x -o sparse.h5", processes=processes)
    with h5py.File("sparse.h5") as file:
        assert len(file["X/data"]) == np.count_nonzero(dense.X)
    sparse = load("sparse.h5")
    assert (dense.format_version, sparse.format_version) == (1, 2)
    np.testing.assert_array_equal(sparse.X, dense.X)
    np.testing.assert_array_equal(sparse.labels, dense.labels)
    again = symnmf.solve("g.mtx -r 21 --max-sweeps 0 --init sparse.h5", processes=processes)
    np.testing.assert_array_equal(again.X, dense.X)
    symnmf("report sparse.h5 -o report.html")
    assert "<svg" in Path("report.html").read_text()


@pytest.mark.parametrize("processes", [1, 3])
def test_memberships_lists_the_largest(symnmf, graph, processes):
    X = symnmf.solve(SHORT, "--labels-out l.csv --memberships 2", processes=processes).X
    with open("l.csv") as file:
        rows = list(csv.reader(file))[1:]
    for row, x in zip(rows, X, strict=True):
        largest = [j for j in np.argsort(-x, kind="stable")[:2] if x[j] > 0]
        assert [int(j) for j in row[2::2] if j != "-1"] == largest
        assert [float(v) for v in row[3::2] if v != "0"] == pytest.approx(
            x[largest] / x.sum(), rel=1e-3, abs=1e-4
        )


@pytest.mark.parametrize("processes", [1, 3])
def test_options_that_need_a_sparse_m_say_so(symnmf, M, processes):
    assert "sparse" in symnmf.error("solve M.npy -r 3 --prune 0.1", processes=processes)
    assert "sparse" in symnmf.error("solve M.npy -r 3 --init local", processes=processes)
    assert "--prune" in symnmf.error("solve M.npy -r 3 --storage sparse --prune 1.5")
