"""Fitting only the known entries."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from driver import SANITIZED, assert_same_run, load


def hide(n, rank, share, noise=0.0):
    """Saves M with a share of its pairs hidden, and returns it whole and as saved."""
    rng = np.random.default_rng(3)
    A = rng.exponential(size=(n, rank)) * (rng.random((n, rank)) < 0.6)
    errors = np.triu(rng.normal(0, noise, (n, n)))
    whole = A @ A.T + errors + np.triu(errors, 1).T
    hidden = np.triu(rng.random((n, n)) < share)
    holed = np.where(hidden | hidden.T, np.nan, whole)
    np.save("M.npy", holed)
    return whole, holed


@pytest.mark.skipif(SANITIZED, reason="the smaller tests take the same paths")
def test_hidden_entries_are_recovered(symnmf):
    whole, holed = hide(1000, 10, 0.3)
    X = symnmf.solve("M.npy -r 10 --missing skip", processes=2).X
    hidden = np.isnan(holed)
    assert np.linalg.norm((X @ X.T - whole)[hidden]) < 0.01 * np.linalg.norm(whole[hidden])


@pytest.mark.parametrize(
    ("options", "processes"),
    [
        ("--algorithm bcd --schedule cyclic", 1),
        ("--algorithm sbsum --init random", 2),
        ("--algorithm vbsum --restarts 2", 3),
        ("--storage sparse --threads 2", 1),
        ("--storage sparse --exchange neighbors --init local", 3),
    ],
)
def test_the_error_is_that_of_the_known_entries_and_never_rises(symnmf, options, processes):
    _, holed = hide(61, 4, 0.4, noise=0.1)
    options += " -r 4 --missing skip --max-sweeps 25"
    result = symnmf.solve("M.npy", options, processes=processes)
    residual = np.nan_to_num(holed - result.X @ result.X.T)
    assert result.objective == pytest.approx(np.sum(residual**2))
    assert result.relative_error == pytest.approx(np.sqrt(result.objective / np.nansum(holed**2)))
    gradient = -4 * residual @ result.X
    assert result.optimality_gap == pytest.approx(np.abs(np.minimum(result.X, gradient)).max())
    assert (np.diff(result.history["objective"]) <= 0).all()
    if processes > 1:
        alone = symnmf.solve("M.npy", options.replace("--exchange neighbors", ""))
        np.testing.assert_allclose(result.X, alone.X, atol=1e-7)


def test_a_checkpoint_continues_to_the_bit(symnmf):
    hide(61, 4, 0.3, noise=0.1)
    solve = "M.npy -r 4 --tolerance 0 --missing skip"
    whole = symnmf.solve(solve, "--max-sweeps 8", processes=2)
    symnmf("solve", solve, "--max-sweeps 3 --checkpoint c.h5", processes=2)
    assert "--missing" in symnmf.error("solve M.npy -r 4 --missing zero --checkpoint c.h5 --resume")
    rest = symnmf.solve(solve, "--max-sweeps 8 --checkpoint c.h5 --resume", processes=2)
    assert_same_run(whole, rest)


@pytest.mark.parametrize("command", ["solve --init random", "cluster"])
def test_a_wholly_missing_row_is_unassigned(symnmf, command):
    classes = np.arange(45) % 3
    M = 0.1 + (classes[:, None] == classes)
    M[np.random.default_rng(1).random(M.shape) < 0.5] = np.nan
    M[7] = M[:, 7] = np.nan
    M[7, 7] = 1
    np.save("M.npy", M)
    run = symnmf(command, "M.npy -r 3 --missing skip -o r.h5", processes=3)
    labels = load("r.h5").labels
    assert "nothing is known of 1 row" in run.err
    assert np.flatnonzero(labels < 0).tolist() == [7]
    known, classes = np.delete(labels, 7), np.delete(classes, 7)
    assert ((known[:, None] == known) == (classes[:, None] == classes)).all()


def test_every_form_of_file_marks_the_same_entries(symnmf):
    _, holed = hide(12, 2, 0.2)
    sp.save_npz("M.npz", sp.csr_matrix(holed))
    scipy.io.mmwrite("M.mtx", sp.coo_matrix(holed), symmetry="general", precision=17)
    np.savetxt("M.csv", holed, delimiter=",")
    for file in "M.npy", "M.npz", "M.mtx", "M.csv":
        assert "--missing skip" in symnmf.error("solve", file, "-r 2")
        symnmf("convert", file, "out.npy --missing skip", processes=2)
        np.testing.assert_allclose(np.load("out.npy"), holed)
    symnmf("convert M.csv out.npy --missing zero")
    np.testing.assert_allclose(np.load("out.npy"), np.nan_to_num(holed))


def test_what_cannot_skip_is_refused(symnmf):
    hide(12, 2, 0.2)
    skip = "solve M.npy -r 2 --missing skip"
    assert "--algorithm revd" in symnmf.error(skip, "--algorithm revd", processes=2)
    assert "samples" in symnmf.error(skip, "--similarity cosine")
    np.save("start.npy", np.full((12, 2), np.nan))
    assert "finite" in symnmf.error(skip, "--init start.npy")
