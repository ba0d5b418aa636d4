"""What `solve` computes, and what it says about it."""

import csv
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse as sp
from driver import assert_same_run, load, measures
from sklearn import metrics

SUMMARY = """n rank nonzeros processes threads sweeps objective relative_error optimality_gap
    stationarity stop_reason load_seconds solve_seconds compute_seconds communication_seconds
    bytes_sent""".split()


@pytest.mark.parametrize("processes", [1, 2, 3])
def test_result_file_and_json_agree_with_plain_arithmetic(symnmf, M, processes):
    command = "solve M.npy -r 4 --max-sweeps 6 --l1 0.1 --l1-squared 0.05 -o r.h5"
    summary, result = symnmf.json(command, processes=processes), load("r.h5")
    assert {key: getattr(result, key) for key in SUMMARY} == {key: summary[key] for key in SUMMARY}
    assert (result.n, result.rank, result.nonzeros, result.processes) == (61, 4, 61**2, processes)
    assert (result.format_version, result.X.dtype, result.X.shape) == (1, np.float64, (61, 4))
    assert (result.bytes_sent > 0) == (processes > 1)
    assert list(result.history["sweep"]) == list(range(7))
    assert list(result.labels) == [row.argmax() if row.any() else -1 for row in result.X]
    assert summary["cluster_sizes"] == [np.sum(result.labels == j) for j in range(4)]
    for name, value in measures(M, result.X, 0.1, 0.05).items():
        assert summary[name] == pytest.approx(value, rel=1e-8)
        assert result.history[name][-1] == summary[name]


@pytest.mark.parametrize("method", ["", "--algorithm sbsum --init random --momentum off"])
def test_one_seed_gives_one_answer(symnmf, M, method):
    command = f"M.npy -r 4 --max-sweeps 10 --tolerance 0 --seed 5 {method}"
    alone = symnmf.solve(command)
    for processes, shares in [(2, ""), (5, ""), (3, "--shares 3,0,1")]:
        shared = symnmf.solve(command, shares, processes=processes)
        np.testing.assert_allclose(shared.X, alone.X, atol=1e-7)
    assert_same_run(shared, symnmf.solve(command, shares, processes=3))


def awkward_matrices():
    blocks = scipy.linalg.block_diag(np.ones((4, 4)), 2 * np.ones((5, 5))) + np.eye(9)
    return {
        "bipartite": (np.kron([[0, 1], [1, 0]], np.ones((6, 6))), 2),
        "identity": (np.eye(8), 3),
        "ones": (np.ones((3, 3)), 4),
        "empty rows": (np.pad(blocks, 3), 3),
        "tiny": (1e-12 * blocks, 1),
        "huge": (1e12 * blocks, 2),
    }


@pytest.mark.parametrize("name", awkward_matrices())
@pytest.mark.parametrize("method", ["", "--algorithm vbsum --init random"])
def test_awkward_matrices_descend_to_a_stationary_point(symnmf, name, method):
    matrix, processes = awkward_matrices()[name]
    np.save("M.npy", matrix)
    result = symnmf.solve("M.npy -r 2", method, processes=processes)
    assert result.stop_reason == "converged"
    assert result.X.min() >= 0 and measures(matrix, result.X)["stationarity"] < 1.001e-4
    assert np.diff(result.history["objective"]).max(initial=0) <= 1e-12 * np.sum(matrix**2)


@pytest.mark.parametrize(
    "limit, reason",
    [
        ("--max-sweeps 0", "max_sweeps"),
        ("--target-error 0.2", "target_error"),
        ("--tolerance 1e-2", "converged"),
        ("--time-limit 0", "time_limit"),
    ],
)
def test_each_limit_ends_the_run_well(symnmf, M, limit, reason):
    assert symnmf.json("solve M.npy -r 4 --init random", limit)["stop_reason"] == reason


@pytest.mark.parametrize("processes", [1, 3])
def test_a_start_from_a_file_is_used_as_it_is(symnmf, M, processes):
    start = np.random.default_rng(1).random((61, 3)) * (np.arange(61) % 5 > 0)[:, None]
    np.save("X.npy", start)
    np.savetxt("X.csv", start, delimiter=",")
    scipy.io.mmwrite("X.mtx", sp.coo_matrix(start), precision=17)
    for name in ["X.npy", "X.csv", "X.mtx", "solved.h5"]:
        result = symnmf.solve("M.npy -r 3 --max-sweeps 0 --init", name, processes=processes)
        np.testing.assert_array_equal(result.X, start)


@pytest.mark.parametrize(
    "method",
    [
        "",
        "--algorithm vbsum --step 0.3 --l1 0.1 --init random --seed 18446744073709551615",
        "--algorithm bcd --schedule permuted --restarts 2 --precision single",
        "--algorithm anls --similarity knn-cosine",
        "--algorithm revd --similarity gram --transpose",
    ],
)
def test_the_stored_config_repeats_the_run(symnmf, M, method):
    name = Path("M.npy").rename('"odd" #name; é.npy')
    first = symnmf.solve(name, "-r 3 --max-sweeps 5", method)
    Path("again.ini").write_text(first.config)
    second = symnmf.solve("--config again.ini")
    assert_same_run(first, second)
    assert first.config == second.config
    assert "\ntolerance = " in first.config and "\nstorage = " in first.config


@pytest.mark.parametrize("processes", [1, 3])
def test_from_named_edges_to_scored_labels(symnmf, processes):
    rng = np.random.default_rng(3)
    names = ["=1+1", *(f"n{i}" for i in range(1, 45))]
    pairs = [(i, j) for i in range(45) for j in range(i) if i % 3 == j % 3]
    Path("edges.csv").write_text("".join(f"{names[i]},{names[j]}\n" for i, j in pairs))
    truth = {name: "abc"[i % 3 if rng.random() < 0.8 else 0] for i, name in enumerate(names)}
    Path("truth.csv").write_text("id,label\n" + "".join(f"{k},{v}\n" for k, v in truth.items()))
    command = "solve edges.csv -r 3 --restarts 3 --truth truth.csv --labels-out l.csv -o r.h5"
    summary, result = symnmf.json(command, processes=processes), load("r.h5")

    classes = [truth[name] for name in result.ids]
    assert summary["cluster_sizes"] == [15, 15, 15]
    assert summary["objective"] == pytest.approx(min(summary["restart_objectives"]))
    assert result.nmi == pytest.approx(metrics.normalized_mutual_info_score(classes, result.labels))
    assert result.ari == pytest.approx(metrics.adjusted_rand_score(classes, result.labels))
    assert result.accuracy == np.mean([truth[n] == "abc"[i % 3] for i, n in enumerate(names)])
    header, *rows = csv.reader(Path("l.csv").read_text().splitlines())
    assert header[:2] == ["id", "label"]
    assert [row[0] for row in rows] == [name.replace("=", "'=") for name in result.ids]
    assert [int(row[1]) for row in rows] == list(result.labels)


def test_the_summary_names_what_went_wrong_and_nothing_else(symnmf):
    np.save("M.npy", scipy.linalg.block_diag(*(np.ones((k, k)) for k in (7, 5, 3))))
    good = symnmf("solve M.npy -r 3 --restarts 2").out
    assert "Cluster sizes" in good and "of 2 starts" in good and "Not saved" in good
    assert "Note" not in good
    np.save("M.npy", np.pad(np.load("M.npy"), 1))
    notes = symnmf("solve M.npy -r 3").out
    assert "2 rows are unassigned" in notes and "5 connected components, more than r = 3" in notes
    assert "3 clusters are empty" in symnmf("solve M.npy -r 3 --l1 1e6").out


def test_an_unsymmetric_matrix_becomes_its_mean_with_one_warning(symnmf, M):
    np.save("U.npy", 2 * np.triu(M, 1) + np.diag(np.diag(M)))
    run = symnmf("solve U.npy -r 4 --max-sweeps 5 --quiet -o u.h5", processes=3)
    assert run.out == "" and len(run.err.splitlines()) == 1 and "symmetric" in run.err
    np.testing.assert_allclose(
        load("u.h5").X, symnmf.solve("M.npy -r 4 --max-sweeps 5").X, atol=1e-7
    )
