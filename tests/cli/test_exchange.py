"""The exchanges and `convert --reorder`, from outside."""

import os
import signal
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from driver import ENDLESS, assert_same_run, load, wait_for, workers

SIDE = 40
SHORT = "-r 4 --max-sweeps 6"


@pytest.fixture
def grid(symnmf):
    """Four separate grids with shuffled nodes, as grid.mtx; returns M and each node's grid."""
    path = sp.diags([1.0, 1.0], [-1, 1], shape=(SIDE // 2, SIDE // 2))
    M = sp.block_diag([sp.kronsum(path, path)] * 4).tocsr()
    shuffle = np.random.default_rng(1).permutation(SIDE**2)
    M = M[shuffle][:, shuffle]
    scipy.io.mmwrite("grid.mtx", M)
    return M, shuffle // (SIDE**2 // 4)


@pytest.fixture
def reorder(symnmf):
    if os.environ.get("SYMNMF_HAS_PTSCOTCH") == "0":
        assert "built without" in symnmf.error("convert in.mtx out.h5 --reorder graph")
        pytest.skip("built without PT-Scotch")
    return lambda *words, **options: symnmf("convert --reorder graph", *words, **options)


def read_graph(path):
    with h5py.File(path) as file:
        M = sp.csr_matrix(tuple(file["M"][part][...] for part in ("data", "indices", "indptr")))
        return M, list(file["ids"].asstr()[...])


def test_neighbors_writes_the_files_of_the_allgather(symnmf, grid):
    np.savetxt("truth.txt", grid[1], fmt="%d")
    command = f"grid.mtx {SHORT} --truth truth.txt --restarts 2 --labels-out"
    alone = symnmf.solve(command, "alone.csv --exchange neighbors")
    gathered = symnmf.solve(command, "gathered.csv", processes=3)
    sent = symnmf.solve(command, "sent.csv --exchange neighbors", processes=3)
    assert_same_run(sent, gathered)
    np.testing.assert_allclose(sent.X, alone.X, atol=1e-9)
    assert Path("sent.csv").read_text() == Path("gathered.csv").read_text()
    assert list(sent.labels) == [row.argmax() if row.any() else -1 for row in sent.X]
    assert (sent.accuracy, sent.exchange) == (gathered.accuracy, "neighbors")
    assert "exchange = neighbors" in sent.config


def test_a_checkpoint_moves_between_exchanges_and_nodes(symnmf, grid):
    unbroken = symnmf.solve("grid.mtx", SHORT, processes=3)
    resume = "grid.mtx -r 4 --checkpoint c.h5 --resume --max-sweeps"
    symnmf.solve(resume, 2, processes=3, env={"SYMNMF_PROCESSES_PER_NODE": 2})
    symnmf.solve(resume, 4, "--exchange neighbors", processes=3)
    assert_same_run(symnmf.solve(resume, 6, processes=3), unbroken)


@pytest.mark.parametrize("folder", ["/proc", "/missing"])
def test_a_host_without_shared_memory_gives_the_same_bits(symnmf, M, folder):
    shared = symnmf.solve("M.npy", SHORT, processes=3)
    setting = {"OMPI_MCA_osc_sm_backing_directory": folder}
    assert_same_run(symnmf.solve("M.npy", SHORT, processes=3, env=setting), shared)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] not in "ZX"
    except OSError:
        return False


def test_a_killed_process_ends_those_that_share_its_memory(symnmf, M):
    job = symnmf.start("solve M.npy -r 4 --checkpoint c.h5", ENDLESS, processes=3)
    wait_for("c.h5")
    victim, *others = workers(job)
    maps = Path(f"/proc/{victim}/maps").read_text().splitlines()
    windows = [line.split()[5] for line in maps if "/dev/shm/symnmf-" in line]
    os.kill(victim, signal.SIGKILL)
    job.communicate(timeout=60)
    assert job.returncode != 0
    deadline = time.monotonic() + 60
    while any(map(is_running, others)):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    assert windows and not any(Path(window).exists() for window in windows)


def test_neighbors_is_refused_for_a_dense_matrix(symnmf, M):
    message = symnmf.error("solve M.npy -r 4 --exchange neighbors", processes=2)
    assert "needs a sparse M" in message and "--storage sparse" in message
    assert "needs a sparse M" in symnmf.error("info M.npy -r 4 --exchange neighbors")


@pytest.mark.parametrize("processes", [1, 2, 3])
def test_reordering_keeps_the_graph_and_cuts_few_edges(symnmf, grid, reorder, processes):
    reorder("grid.mtx a.h5", processes=processes)
    M, ids = read_graph("a.h5")
    rows = np.array(ids, dtype=int)
    assert sorted(rows) == list(range(SIDE**2))
    assert (M != grid[0][rows][:, rows]).nnz == 0
    i, j = M.nonzero()
    for blocks in 3, 8:
        assert np.mean(i * blocks // SIDE**2 != j * blocks // SIDE**2) < 0.06
    reorder("grid.mtx b.h5", processes=processes)
    assert read_graph("b.h5")[1] == ids


def test_another_seed_gives_another_order_and_reordering_composes(symnmf, grid, reorder):
    reorder("grid.mtx a.h5")
    reorder("grid.mtx b.h5 --seed 2")
    assert read_graph("a.h5")[1] != read_graph("b.h5")[1]
    reorder("a.h5 c.h5 --seed 3")
    M, ids = read_graph("c.h5")
    with h5py.File("c.h5") as file:
        rows = file["original_rows"][...]
    assert ids == [str(row) for row in rows]
    assert (M != grid[0][rows][:, rows]).nnz == 0


def test_every_kind_of_truth_stays_right_through_reordering(symnmf, reorder):
    symnmf("generate planted -n 600 -r 4 --mixing 0.02 -o plain.h5")
    with h5py.File("plain.h5") as file:
        classes = file["labels"][...]
    np.savetxt("list.txt", classes, fmt="%d")
    np.savetxt("from1.csv", np.c_[np.arange(1, 601), classes], fmt="%d", delimiter=",")
    reorder("plain.h5 ordered.h5", processes=2)
    for truth in "list.txt", "from1.csv", "plain.h5", "ordered.h5":
        assert symnmf.json("solve ordered.h5 -r 4 --truth", truth)["accuracy"] == 1, truth
    assert symnmf.json("solve plain.h5 -r 4 --truth ordered.h5")["accuracy"] == 1


def test_a_start_in_another_order_is_matched_or_gets_a_warning(symnmf, grid, reorder):
    reorder("grid.mtx ordered.h5")
    for name, matrix in ("plain", "grid.mtx"), ("ordered", "ordered.h5"):
        symnmf("solve", matrix, SHORT, f"-o {name}-result.h5")
    assert "warning" not in symnmf("solve ordered.h5 --init ordered-result.h5", SHORT).err
    assert "order they stand" in symnmf("solve ordered.h5 --init plain-result.h5", SHORT).err
    assert "by name; 0 are new" in symnmf("solve grid.mtx --init ordered-result.h5", SHORT).err


def test_names_stay_with_their_nodes_through_reordering(symnmf, reorder):
    clubs = [[f"{club}{k}" for k in range(9)] for club in "abc"]
    edges = [f"{club[i]} {club[j]}" for i in range(9) for j in range(i) for club in clubs]
    Path("edges.txt").write_text("\n".join(edges))
    Path("truth.csv").write_text("".join(f"{name},{name[0]}\n" for name in sum(clubs, [])))
    reorder("edges.txt ordered.h5", processes=3)
    result = symnmf.solve("ordered.h5 -r 3 --truth truth.csv --exchange neighbors", processes=2)
    assert result.accuracy == 1
    assert len({(name[0], label) for name, label in zip(result.ids, result.labels)}) == 3


@pytest.mark.parametrize("count", [6, 40])
def test_stored_labels_must_fit_the_rows_after_transposing(reorder, count):
    with h5py.File("A.h5", "w") as file:
        file["M"] = np.random.default_rng(1).random((6, 40))
        file["labels"] = np.arange(count) % 3
    reorder("A.h5 M.h5 --transpose --similarity knn-gaussian", processes=2)
    with h5py.File("M.h5") as file:
        expected = list(file["original_rows"][...] % 3) if count == 40 else []
        assert list(file.get("labels", [])) == expected


def test_a_default_run_advises_neighbors_once_where_it_pays(symnmf, grid, reorder):
    reorder("grid.mtx ordered.h5")

    def advice(*words):
        return symnmf(*words, SHORT, processes=3).err.count("--exchange neighbors")

    assert advice("solve ordered.h5 -o gathered.h5") == 1
    assert advice("solve ordered.h5 -o sent.h5 --exchange neighbors") == 0
    assert load("sent.h5").bytes_sent < load("gathered.h5").bytes_sent / 4
    assert advice("solve grid.mtx") == 0


def test_reordering_refuses_what_would_lose_the_rows(symnmf, grid, reorder):
    assert ".h5" in symnmf.error("convert grid.mtx out.mtx --reorder graph")
    assert "--storage" in symnmf.error("convert grid.mtx out.h5 --reorder graph --storage dense")
    assert not list(Path().glob("out.*"))
