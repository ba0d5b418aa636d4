"""The choice of r by hidden pairs, and the consensus of several starts."""

import signal
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from driver import SANITIZED, finish, load, wait_for
from scipy.optimize import linear_sum_assignment


def plant(n, rank, noise=0.3, missing=0.0, zeros=0.5):
    """Saves M.npy, with noise as a share of its deviation, and returns it and its factor."""
    rng = np.random.default_rng([n, rank])
    X = rng.random((n, rank)) * (rng.random((n, rank)) >= zeros)
    errors = np.triu(rng.normal(0, noise * np.std(X @ X.T), (n, n)))
    is_missing = np.triu(rng.random((n, n)) < missing)
    M = np.where(is_missing | is_missing.T, np.nan, X @ X.T + errors + np.triu(errors, 1).T)
    np.save("M.npy", M)
    return M, X


def choose(symnmf, *options, **more):
    summary = symnmf.json("solve M.npy -o r.h5", *options, **more)
    return summary, load("r.h5")


@pytest.mark.skipif(SANITIZED, reason="the smaller tests take the same paths")
@pytest.mark.parametrize(
    ("rank", "noise", "missing", "zeros"),
    [(3, 0.3, 0, 0.5), (8, 0.5, 0.3, 0.5), (13, 0.3, 0.3, 0.7), (6, 0, 0, 0.5), (7, 0.02, 0, 0)],
)
def test_the_planted_rank_is_found(symnmf, rank, noise, missing, zeros):
    plant(200, rank, noise, missing, zeros)
    summary, result = choose(symnmf, "-r 1:30 --missing skip")
    assert summary["rank"] == result.X.shape[1] == rank
    assert summary["has_structure"]
    assert {rank - 1, rank} < set(summary["ranks_tried"])
    assert len(summary["ranks_tried"]) < 15


@pytest.mark.parametrize("missing", [0, 0.3])
def test_the_score_is_the_noise_of_the_known_pairs(symnmf, missing):
    M, X = plant(150, 3, missing=missing)
    summary, _ = choose(symnmf, "-r 2:5 --missing skip --folds 10")
    known = np.isfinite(M) & ~np.eye(len(M), dtype=bool)
    noise = np.linalg.norm((M - X @ X.T)[known]) / np.linalg.norm(M[known])
    scores, spreads = np.array(summary["rank_scores"]), np.array(summary["rank_standard_errors"])
    # A fit that had seen its pairs would come out below the noise.
    assert noise < scores.min() < 1.06 * noise
    best = scores.argmin()
    assert summary["rank"] == summary["ranks_tried"][(scores <= scores[best] + spreads[best]).argmax()]


@pytest.mark.parametrize(
    ("options", "processes"),
    [("", 2), ("--precision single --threads 2", 1), ("--storage sparse", 3), ("--shares 1,0,3", 3)],
)
def test_all_of_m_is_solved_as_if_r_were_given_on_any_processes(symnmf, options, processes):
    plant(70, 4, missing=0.2)
    alone, _ = choose(symnmf, "-r 2:9 --missing skip")
    summary, result = choose(symnmf, "-r 2:9 --missing skip", options, processes=processes)
    assert summary["ranks_tried"] == alone["ranks_tried"]
    # A spare column is barely determined, so rounding grows in its fit. Other folds would differ by more.
    assert summary["rank_scores"] == pytest.approx(alone["rank_scores"], rel=0.02 if "single" in options else 5e-3)
    assert summary["rank_scores"][0] == pytest.approx(alone["rank_scores"][0], rel=1e-4)
    given = symnmf.solve("M.npy -r 4 --missing skip", options, processes=processes)
    np.testing.assert_array_equal(result.X, given.X)
    assert result.objective == given.objective


def test_a_factored_m_gets_the_scores_of_the_dense_one(symnmf):
    rng = np.random.default_rng(1)
    np.save("M.npy", 300 * rng.random((80, 5)) * (rng.random((80, 5)) < 0.5))
    dense, _ = choose(symnmf, "-r 2:9 --similarity gram --storage dense")
    factored, _ = choose(symnmf, "-r 2:9 --similarity gram", processes=2)
    assert (factored["storage"], factored["rank"]) == ("factored", 5)
    assert factored["rank_scores"] == pytest.approx(dense["rank_scores"], abs=1e-3)


@pytest.mark.parametrize("mean", [0, 2])
def test_noise_gets_the_lowest_rank_and_a_note(symnmf, mean):
    errors = np.random.default_rng(0).normal(mean, 1, (80, 80))
    np.save("M.npy", errors + errors.T)
    out = " ".join(symnmf("solve M.npy -r 2:20 -o r.h5").out.split())
    assert (load("r.h5").rank, load("r.h5").has_structure) == (2, 0)
    assert "no more than noise" in out


@pytest.mark.parametrize(("ranks", "words"), [("2:3", "3, is the high end"), ("4:99", "4, is the low end")])
def test_an_end_of_the_range_is_told(symnmf, M, ranks, words):
    assert words in " ".join(symnmf("solve M.npy -r", ranks, processes=2).out.split())
    assert "end of the range" not in " ".join(symnmf("solve M.npy -r 2:8").out.split())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-r 5:2", "rising range"),
        ("-r 62:70", "from 1 to n = 61"),
        ("-r 2:5 --folds 1", "--folds is 1"),
        ("-r 4 --folds 3", "needs a range"),
        ("-r 2:5 --init X.npy", "a start sets"),
        ("-r 4 --consensus", "at least 2 for a --consensus"),
    ],
)
def test_bad_options_are_named(symnmf, M, options, words):
    np.save("X.npy", np.ones((61, 4)))
    assert words in " ".join(symnmf.error("solve M.npy", options, processes=2).split())


def test_a_sparse_graph_is_sent_to_cluster_and_a_tiny_m_is_refused(symnmf):
    symnmf("generate planted -n 400 -r 4 -o g.mtx")
    assert "command cluster" in " ".join(symnmf.error("solve g.mtx -r 2:8", processes=3).split())
    np.save("M.npy", np.ones((3, 3)))
    assert "3 known pairs" in symnmf.error("solve M.npy -r 1:2", processes=2)
    assert symnmf.json("solve M.npy -r 1:3 --folds 3")["rank"] == 1


@pytest.mark.parametrize("processes", [1, 2])
def test_an_interrupted_search_resumes_to_the_same_result(symnmf, processes):
    plant(100 if SANITIZED else 250, 6)
    whole, result = choose(symnmf, "-r 2:12")
    resume = "-r 2:12 --checkpoint state.h5 --resume"
    job = symnmf.start("solve M.npy --checkpoint-every 0", resume)
    wait_for("state.h5")
    job.send_signal(signal.SIGUSR1)
    assert "cut short" in " ".join(finish(job, 75).out.split())
    limit = whole["rank_seconds"] / 3
    assert choose(symnmf, resume, f"--time-limit {limit}")[0]["stop_reason"] == "time_limit"
    for _ in range(2):  # The second time, the search is over.
        summary, resumed = choose(symnmf, resume, processes=processes)
        assert summary["rank_scores"] == pytest.approx(whole["rank_scores"], rel=5e-3 * (processes - 1))
        np.testing.assert_allclose(resumed.X, result.X, atol=1e-7 * (processes - 1), rtol=0)
    assert "--folds was 5" in symnmf.error("solve M.npy --folds 4", resume)


def test_limits_keep_the_settings_and_dont_starve_the_fits(symnmf, M):
    whole, _ = choose(symnmf, "-r 2:8")
    assert choose(symnmf, "-r 2:8 --max-sweeps 0")[0]["rank_scores"] == whole["rank_scores"]
    summary, _ = choose(symnmf, "-r 2:8 --restarts 3 --consensus --time-limit 1e-9")
    assert summary["stop_reason"] == "time_limit"
    with h5py.File("r.h5") as file:
        assert "consensus" in file.attrs["config"] and "restarts = 3" in file.attrs["config"]


def test_info_counts_the_runs_of_a_consensus(symnmf):
    symnmf("generate planted -n 20000 -r 4 -o g.h5")
    plain, more = (symnmf.json("info g.h5 -r 50 --restarts 50", flag)["memory_bytes"] for flag in ("", "--consensus"))
    assert 1 <= (more - plain) / (8 * 20000 * 50 * 50) < 1.2


@pytest.mark.parametrize(("options", "processes"), [("", 1), ("--sparse-x --storage sparse", 2), ("", 3)])
def test_planted_columns_are_stable_and_spare_ones_are_not(symnmf, options, processes):
    M, X = plant(120, 6, zeros=0.7)
    summary, result = choose(symnmf, "-r 11 --restarts 6 --consensus", options, processes=processes)
    likeness = np.corrcoef(X.T, result.X.T)[:6, 6:]
    rows, planted = linear_sum_assignment(likeness, maximize=True)
    stability = np.array(summary["stability"])
    assert likeness[rows, planted].min() > 0.95
    assert 0 <= stability.min() and np.delete(stability, planted).max() < 0.9 < stability[planted].min() <= 1
    # X is a minimum itself, and no mere mean of minima.
    assert summary["stop_reason"] == "converged"
    assert summary["objective"] == pytest.approx(np.sum((M - result.X @ result.X.T) ** 2))
    assert summary["objective"] < 1.01 * min(summary["restart_objectives"])
    assert len(summary["restart_objectives"]) == summary["restarts"] == 6
    with h5py.File("r.h5") as file:
        np.testing.assert_array_equal(file["stability"], stability)


def test_a_column_without_variance_is_stable(symnmf):
    np.save("M.npy", np.full((20, 20), 3.0))
    assert choose(symnmf, "-r 1 --restarts 3 --consensus --tolerance 1e-8")[0]["stability"] == pytest.approx([1])


def test_the_report_plots_the_errors_and_the_stabilities(symnmf, M):
    run = symnmf("solve M.npy -r 2:9 --restarts 3 --consensus -o r.h5")
    assert "Stability        1.00, 1.00, 1.00, 1.00" in run.out
    assert "trying r = 2  fold 1/5" in run.err
    symnmf("report r.h5 -o r.html")
    page = Path("r.html").read_text()
    plots = [ElementTree.fromstring(part.partition("</svg>")[0].join(["<svg", "</svg>"])) for part in page.split("<svg")[1:]]
    texts = [" ".join(plot.itertext()) for plot in plots]
    assert all(words in texts[0] for words in ("hidden pairs", "a standard error", "chosen: 4"))
    assert "Stability of each column" in texts[2]
