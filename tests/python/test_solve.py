import doctest
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
import time
import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.sparse as sp
import symnmf
from conftest import ROOT
from numpy.testing import assert_allclose, assert_array_equal

ENDLESS = {"init": "random", "tolerance": 0, "max_sweeps": 10**9, "step": 0.001, "time_limit": 100}


def test_the_figures_describe_x(M):
    result = pickle.loads(pickle.dumps(symnmf.solve(M, 4, restarts=2)))
    X = result.X
    assert X.min() >= 0 and result.stop_reason == "converged"
    assert_allclose(result.relative_error, np.linalg.norm(M - X @ X.T) / np.linalg.norm(M))
    assert_array_equal(result.history["sweep"], range(result.sweeps + 1))
    assert result.history["objective"][-1] == result.restart_objectives.min()
    assert "converged" in repr(result)


def test_a_sketch_needs_fewer_passes_for_the_same_error():
    rng = np.random.default_rng(1)
    A = rng.normal(size=(400, 30)) * 0.9 ** np.arange(30) + 0.3
    on, off = (symnmf.solve(A @ A.T, 4, sketch=sketch) for sketch in (True, "off"))
    assert on.settings["sketch"] == "on" and on.passes < off.passes / 2
    assert on.relative_error < 1.001 * off.relative_error


@pytest.mark.parametrize(
    "convert",
    [
        np.asfortranarray,
        lambda M: np.repeat(M, 2, axis=1)[:, ::2],
        lambda M: M[::-1].copy()[::-1],
        lambda M: M.astype(">f8"),
        lambda M: M.astype(np.uint8),
        lambda M: M.astype(np.longdouble),
        lambda M: M.astype(object),
        lambda M: np.broadcast_to(M, M.shape),
        np.ma.array,
        np.ndarray.tolist,
    ],
)
def test_any_layout_and_type_gives_the_same_x(M, convert):
    M = np.abs(M).round()
    assert_array_equal(symnmf.solve(convert(M), 3).X, symnmf.solve(M, 3).X)


@pytest.mark.parametrize(
    "kind", ["csr_matrix", "csc_array", "coo_array", "lil_matrix", "bsr_array"]
)
@pytest.mark.parametrize("dtype", [bool, np.int8, np.float64])
def test_any_sparse_form_gives_the_same_x(graph, kind, dtype):
    result = symnmf.solve(getattr(sp, kind)(graph.astype(dtype)), 3, truth=np.arange(600) % 3)
    assert (result.storage, result.accuracy) == ("sparse", 1)
    assert_array_equal(result.X, symnmf.solve(graph, 3).X)


def test_unsorted_and_repeated_entries_add_up_and_stay_as_they_are():
    indices = np.array([1, 0, 1, 0, 1], np.int64)
    M = sp.csr_array(([1.0, 4, 1, 2, 1], indices, [0, 3, 5]))
    assert_allclose(symnmf.solve(M, 1).X, [[2], [1]], rtol=1e-4)
    assert M.indices.tolist() == [1, 0, 1, 0, 1]


def test_float32_stays_single(M, graph):
    for given in M, graph:
        result = symnmf.solve(given.astype(np.float32), 3)
        assert (result.precision, result.X.dtype) == ("single", np.float32)


def test_python_makes_no_copy_of_m():
    M = np.asfortranarray(np.ones((1000, 1000), np.int16))
    tracemalloc.start()
    symnmf.solve(M, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < M.nbytes / 4


def damaged(kind, array, place, value):
    M = getattr(sp, kind)(np.ones((3, 3)))
    getattr(M, array)[place] = value
    return M


@pytest.mark.parametrize(
    "given, options, words",
    [
        (np.ones((3, 4)), {}, "add similarity"),
        (np.ones(3), {}, "two-dimensional"),
        ("M.npy", {}, "but is a str"),
        (np.ones((0, 0)), {}, "empty"),
        (sp.csr_array((3, 3)), {}, "all zeros"),
        (np.ones((3, 3), complex), {}, "real numbers"),
        ([["a"]], {}, "real numbers"),
        ([[1, np.nan], [1, 1]], {}, "row 0, column 1 is not finite"),
        (sp.csr_array([[np.inf]]), {}, "not finite"),
        ([[1e300]], {"precision": "single"}, "too large for single"),
        (damaged("csr_array", "indices", 1, 7), {}, "damaged"),
        (damaged("csr_array", "indptr", 1, 99), {}, "damaged"),
        (damaged("csc_array", "indices", 1, 10**6), {}, "damaged"),
        (damaged("coo_array", "row", 1, 10**6), {}, "damaged"),
        (np.eye(3), {"rank": 4}, "rank is 4, but must be at most n = 3"),
        (np.eye(3), {"rank": 1.5}, "rank must be a whole number"),
        (np.eye(3), {"max_sweeps": -1}, "max_sweeps is -1"),
        (np.eye(3), {"seed": -1}, "seed must be a whole number from 0"),
        (np.eye(3), {"step": 2}, "step is 2"),
        (np.eye(3), {"algorithm": "fast"}, "algorithm must be sbsum, vbsum"),
        (np.eye(3), {"exchange": "neighbors"}, "use storage='sparse'"),
        (np.eye(3), {"init": "best"}, "init must be auto, local, spectral or random"),
        (np.eye(3), {"init": np.ones((2, 1))}, "init has 2 rows"),
        (np.eye(3), {"init": -np.ones((3, 1))}, "not negative"),
        (np.eye(3), {"truth": [1, 2]}, "2 classes for 3 rows"),
        (np.eye(3), {"resume": True}, "add checkpoint"),
        (np.eye(3), {"output": "absent/x.h5"}, "cannot write"),
        (np.eye(3), {"comm": 5}, "mpi4py"),
    ],
)
def test_bad_input_names_its_cause(given, options, words):
    with pytest.raises(ValueError, match=words):
        symnmf.solve(given, **{"rank": 1, **options})


def test_an_unknown_keyword_and_a_warning():
    with pytest.raises(TypeError, match="max_iter"):
        symnmf.solve(np.eye(3), 1, max_iter=3)
    with pytest.warns(UserWarning, match="symmetrize='triangle'") as caught:
        symnmf.solve([[1, 2], [0, 1]], 1)
    assert caught[0].filename == __file__


def test_a_callback_sees_each_sweep_and_may_stop_or_raise(M):
    seen = []

    def watch(progress):
        seen.append((progress, progress.read_x()))
        return progress.sweep == 3

    result = symnmf.solve(M, 4, callback=watch, **ENDLESS)
    assert [progress.objective for progress, _ in seen] == result.history["objective"].tolist()
    assert_array_equal(seen[-1][1], result.X)
    assert result.stop_reason == "signal"
    with pytest.raises(ValueError, match="only during"):
        seen[0][0].read_x()
    with pytest.raises(ZeroDivisionError):
        symnmf.solve(M, 4, callback=lambda _: 1 / 0)


def test_progress_shows_only_on_request(M, capsys):
    symnmf.solve(M, 4)
    assert capsys.readouterr() == ("", "")
    symnmf.solve(M, 4, verbose=True, **{**ENDLESS, "time_limit": 0.2})
    assert re.search(r"Solving for r = 4.*sweep \d+  error", capsys.readouterr().err, re.DOTALL)


def test_other_threads_run_and_ctrl_c_saves_the_solve(M):
    def interrupt():  # It runs at all only if the GIL is free.
        while not Path("state.h5").exists():
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        symnmf.solve(M, 4, checkpoint="state.h5", **ENDLESS)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    resumed = symnmf.solve(M, 4, checkpoint="state.h5", resume=True, callback=bool, **ENDLESS)
    assert resumed.sweeps > 0 and resumed.solve_seconds < ENDLESS["time_limit"]


def test_checkpoints_and_results_pass_between_python_and_the_program(M, program):
    np.save("M.npy", M)
    options = {"init": "random", "tolerance": 0, "threads": 1}
    whole = symnmf.solve(M, 4, max_sweeps=9, output="whole.h5", **options)
    symnmf.solve(M, 4, max_sweeps=3, checkpoint="state.h5", **options)
    common = "solve M.npy -r 4 --init random --tolerance 0"
    program(1, f"{common} --max-sweeps 6 --checkpoint state.h5 --resume")
    resumed = symnmf.solve(M, 4, max_sweeps=9, checkpoint="state.h5", resume=True, **options)
    assert_array_equal(resumed.X, whole.X)
    with pytest.raises(ValueError, match="rank was 4 and is now 3"):
        symnmf.solve(M, 3, checkpoint="state.h5", resume=True, **options)
    with pytest.raises(ValueError, match="no checkpoint"):
        symnmf.solve(M, 4, checkpoint="whole.h5", resume=True)
    program(1, "solve M.npy -r 4 --init whole.h5 --max-sweeps 0 -o again.h5")
    assert_array_equal(symnmf.load("again.h5").X, whole.X)
    assert_array_equal(symnmf.solve(M, 4, init="again.h5", max_sweeps=0).X, whole.X)


def test_cluster_agrees_with_the_program(graph, program):
    sp.save_npz("graph.npz", graph)
    program(1, "cluster graph.npz -r 2:9 -o program.h5 --communities-out groups.txt")
    result = symnmf.cluster(graph, (2, 9), threads=1, output="python.h5")
    assert result.rank == 3
    for other in symnmf.load("program.h5"), symnmf.load("python.h5"):
        assert_array_equal(other.X, result.X)
        assert_array_equal(other.labels, result.labels)
        assert other.clusters.central == result.clusters.central
    lines = Path("groups.txt").read_text().splitlines()
    assert lines == [" ".join(map(str, rows)) for rows in result.communities()]
    program(1, "report python.h5 -o report.html")
    with pytest.raises(ValueError, match="a pair"):
        symnmf.cluster(graph, (1, 2, 3))


@pytest.mark.parametrize("resolution", [None, 3])
def test_levels_agree_with_the_program(graph, program, resolution):
    sp.save_npz("graph.npz", graph)
    flag = f"--resolution {resolution}" if resolution else ""
    program(1, f"cluster graph.npz {flag} -o program.h5 --levels-out program.csv")
    files = {"output": "python.h5", "levels_out": "python.csv"}
    result = symnmf.cluster(graph, resolution=resolution, threads=1, **files)
    assert_array_equal(result.levels[:, result.level], result.labels)
    for other in symnmf.load("program.h5"), symnmf.load("python.h5"):
        assert_array_equal(other.levels, result.levels)
        assert_array_equal(other.clusters.rank_savings, result.clusters.rank_savings)
    assert Path("python.csv").read_text() == Path("program.csv").read_text()


def test_only_cluster_has_levels_and_a_resolution(graph):
    assert symnmf.solve(graph, 3, output="solved.h5").levels is None
    assert symnmf.load("solved.h5").levels is None
    with pytest.raises(TypeError, match="resolution"):
        symnmf.solve(graph, 3, resolution=1)


@pytest.mark.parametrize(
    "options, words",
    [
        ({"rank": 3, "resolution": 1}, "rank and resolution both"),
        ({"resolution": "high"}, "resolution must be a number"),
        ({"levels_out": "absent/levels.csv"}, "cannot write"),
        ({"levels_out": "a", "output": "./a"}, "a file of its own"),
        ({"levels_out": "levels.csv", "whole_x": False}, "leave out whole_x"),
    ],
)
def test_bad_options_of_cluster_name_their_cause(graph, options, words):
    with pytest.raises(ValueError, match=words):
        symnmf.cluster(graph, **options)


def test_older_results_of_cluster_load_and_damaged_levels_are_named(graph):
    symnmf.cluster(graph, output="result.h5")
    with h5py.File("result.h5", "r+") as file:
        del file["levels"], file["rank_savings"]
    older = symnmf.load("result.h5")
    assert older.levels is None and older.clusters.rank_savings.size == 0
    with h5py.File("result.h5", "r+") as file:
        file["levels"] = np.zeros((599, 2), int)
    with pytest.raises(ValueError, match="damaged: its 'levels'"):
        symnmf.load("result.h5")


DISTRIBUTED_LEVELS = """
import numpy as np, scipy.sparse as sp, symnmf
from mpi4py import MPI
comm = MPI.COMM_WORLD
M = sp.load_npz("graph.npz")
ends = [0, *[17] * (comm.size - 1), M.shape[0]]  # The middle blocks are empty.
rows = M[ends[comm.rank] : ends[comm.rank + 1]]
whole = symnmf.cluster(rows, comm=comm, levels_out="levels.csv")
assert np.array_equal(whole.levels, np.loadtxt("levels.csv", delimiter=",", skiprows=1)[:, 1:])
part = symnmf.cluster(rows, comm=comm, whole_x=False)
assert np.array_equal(part.levels, whole.levels[part.first_row :][: len(part.labels)])
"""


@pytest.mark.parametrize("processes", [2, 3])
def test_each_process_has_the_levels_of_its_rows(graph, run, processes):
    sp.save_npz("graph.npz", graph)
    run(processes, sys.executable, "-m", "mpi4py", "-c", DISTRIBUTED_LEVELS)
    assert len(Path("levels.csv").read_text().splitlines()) == 601


def test_a_released_result_loads():
    result = symnmf.load(ROOT / "tests/compatibility/result-1.h5")
    assert result.X.shape == (result.n, result.rank) and len(result.ids) == result.n


DISTRIBUTED = """
import sys, numpy as np, scipy.sparse as sp, symnmf
from mpi4py import MPI
comm = MPI.COMM_WORLD
M = np.load(sys.argv[1]) if sys.argv[1].endswith("npy") else sp.load_npz(sys.argv[1])
ends = [0, *[17] * (comm.size - 1), M.shape[0]]  # The middle blocks are empty.
rows = M[ends[comm.rank] : ends[comm.rank + 1]]
for bad in ({"rank": 2.5}, {"rank": 2}, {"init": np.ones((1, 3))}, {"neighbors": 3})[: 4 * (comm.size > 1)]:
    try:
        symnmf.solve(rows, **{"rank": 3, "comm": comm, **(bad if comm.rank == 1 else {})})
        comm.Abort()
    except ValueError:
        pass
options = dict(comm=comm, seed=5, threads=1, exchange=sys.argv[2], checkpoint="state.h5")
symnmf.solve(rows, 3, max_sweeps=1, **options)
result = symnmf.solve(rows, 3, resume=True, output="python.h5", **options)
assert all(np.array_equal(X, result.X) for X in comm.allgather(result.X))
part = symnmf.solve(rows, 3, whole_x=False, **options)
assert np.array_equal(part.X, result.X[part.first_row :][: len(part.X)])
"""


@pytest.mark.parametrize(
    "processes, file, exchange, node",
    [
        (1, "M.npy", "allgather", 0),
        (2, "graph.npz", "allgather", 0),
        (3, "M.npy", "allgather", 0),
        (3, "graph.npz", "neighbors", 0),
        (5, "graph.npz", "allgather", 2),
    ],
)
def test_python_gives_the_programs_x(M, graph, run, program, processes, file, exchange, node):
    np.save("M.npy", M)
    sp.save_npz("graph.npz", graph)
    nodes = {"SYMNMF_PROCESSES_PER_NODE": str(node)}
    run(processes, sys.executable, "-m", "mpi4py", "-c", DISTRIBUTED, file, exchange, **nodes)
    program(processes, f"solve {file} -r 3 --seed 5 --exchange {exchange} -o program.h5")
    assert_array_equal(symnmf.load("python.h5").X, symnmf.load("program.h5").X)


def test_solving_alone_loads_no_mpi():
    code = "import symnmf; symnmf.solve([[1]], 1); print(open('/proc/self/maps').read())"
    maps = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "/_core." in maps and not re.search("libmpi|mpi4py|hdf5", maps)


PAGES = "".join((ROOT / page).read_text() for page in ("README.md", "docs/python.md"))
EXAMPLES = re.findall(r"```python\n(.*?)```", PAGES, re.DOTALL)


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_the_manuals_examples(example, run):
    assert "assert " in example
    if example.startswith("# mpirun"):
        run(3, sys.executable, "-m", "mpi4py", "-c", example)
    else:
        exec(example, {})


def test_the_docstrings_examples():
    outcome = doctest.testmod(symnmf._solve)
    assert outcome.attempted > 0 and outcome.failed == 0


def test_a_sparse_x_is_the_same_x_and_is_saved_and_taken_as_a_start(tmp_path):
    M = sp.block_diag([1 - np.eye(8)] * 20).tocsr()
    options = {"init": "local", "prune": 0.02}
    dense = symnmf.solve(M, 20, **options)
    sparse = symnmf.solve(M, 20, sparse_x=True, output=tmp_path / "result.h5", **options)
    assert sparse.X.nnz == 160
    assert_array_equal(sparse.X.toarray(), dense.X)
    assert_array_equal(sparse.labels, dense.labels)
    X = symnmf.load(tmp_path / "result.h5").X
    assert_array_equal(symnmf.solve(M, 20, init=X, max_sweeps=0).X, dense.X)


def test_nan_is_the_missing_value():
    rng = np.random.default_rng(2)
    A = rng.random((40, 3))
    hidden = np.triu(rng.random((40, 40)) < 0.3)
    hidden |= hidden.T
    holed = np.where(hidden, np.nan, A @ A.T)
    with pytest.raises(ValueError, match="missing='skip'"):
        symnmf.solve(holed, 3)
    for M in holed, sp.csr_matrix(holed), np.ma.masked_array(A @ A.T, hidden):
        X = symnmf.solve(M, 3, missing="skip").X
        np.testing.assert_allclose(X @ X.T, A @ A.T, atol=0.01)
    X = symnmf.SymNMF(3, tol=1e-4, options={"missing": "skip"}, random_state=1).fit_transform(holed)
    np.testing.assert_allclose(X @ X.T, A @ A.T, atol=0.01)


def test_distances_are_weighed_like_their_points():
    points = np.random.default_rng(2).normal(size=(30, 2)) + np.repeat([[0], [9]], 15, axis=0)
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    with pytest.warns(UserWarning, match="values='distance'"):
        symnmf.solve(distances, 2)
    X = symnmf.solve(np.tril(distances), 2, values="distance", symmetrize="triangle").X
    np.testing.assert_allclose(X, symnmf.solve(points, 2, similarity="gaussian").X, atol=1e-9)
    model = symnmf.SymNMFClustering(2, affinity="precomputed", options={"values": "distance"})
    assert (model.fit_predict(distances) == model.predict(distances)).all()
