"""Dense matrices: the sketch, and correlations between the rows of a table."""

import shutil

import h5py
import numpy as np
import pytest
import scipy.sparse as sp
from driver import ROOT, load, measures, read_matrix


def kernel(n):
    points = np.random.default_rng(1).random((n, 2)) @ [1, 1j]
    M = np.exp(-6 * abs(points[:, None] - points)).astype(np.float32)
    np.save("M.npy", M)
    return M


@pytest.mark.parametrize("processes", [1, 3])
def test_a_large_matrix_is_sketched_and_resumes(symnmf, processes):
    M = kernel(2200)
    words = "solve M.npy -r 4 --checkpoint c.h5 --resume"
    assert "passes over M" in symnmf(words, "--max-sweeps 1").out
    summary = symnmf.json(words, "-o resumed.h5", processes=processes)
    whole = symnmf.json("solve M.npy -r 4 -o whole.h5")
    assert summary["passes"] == whole["passes"] < whole["sweeps"] + 4
    X = load("whole.h5").X
    np.testing.assert_allclose(load("resumed.h5").X, X, atol=1e-7)
    assert whole["relative_error"] == pytest.approx(measures(M.astype(float), X)["relative_error"])


def test_a_checkpoint_that_names_no_sketch_goes_on_without(symnmf):
    kernel(2200)
    words = "solve M.npy -r 4 --tolerance 0 --max-sweeps"
    symnmf(words, "2 --sketch off --checkpoint c.h5")
    with h5py.File("c.h5") as file:
        assert "sketch" not in file["options"].attrs
    assert "sketch" in symnmf.error(words, "4 --sketch on --checkpoint c.h5 --resume")
    symnmf(words, "4 --checkpoint c.h5 --resume -o resumed.h5")
    symnmf(words, "4 --sketch off -o whole.h5")
    np.testing.assert_array_equal(load("resumed.h5").X, load("whole.h5").X)


@pytest.mark.parametrize("processes", [1, 3])
def test_a_kept_checkpoint_of_a_sketch_resumes(symnmf, processes):
    kept = ROOT / "tests/compatibility"
    shutil.copyfile(kept / "checkpoint-2-sketch.h5", "c.h5")
    with h5py.File("c.h5") as file:
        assert "model" in file["rows"]
    words = ("solve", kept / "graph.txt", "--config", kept / "sample.ini")
    words += ("--storage dense --sketch on --tolerance 1e-6 --max-sweeps 500",)
    resumed = symnmf.json(*words, "--checkpoint c.h5 --resume", processes=processes)
    assert resumed["objective"] == pytest.approx(symnmf.json(*words)["objective"])


@pytest.mark.parametrize("processes", [1, 2])
def test_a_sketch_fits_only_the_known_entries(symnmf, processes):
    rng = np.random.default_rng(1)
    A = rng.random((200, 3))
    hidden = np.triu(rng.random((200, 200)) < 0.2, 1)
    np.save("M.npy", np.where(hidden | hidden.T, np.nan, A @ A.T))
    symnmf("solve M.npy -r 3 --missing skip --sketch on -o r.h5", processes=processes)
    X = load("r.h5").X
    np.testing.assert_allclose(X @ X.T, A @ A.T, atol=0.01)


def test_compare_sketches_only_where_it_applies(symnmf):
    kernel(60)
    symnmf("compare M.npy -r 2 --algorithms vsbsum,anls --sketch on --max-sweeps 2 -o runs")
    starts = []
    for name in ("vsbsum", "anls"):
        with h5py.File(f"runs/{name}.h5") as file:
            starts.append(file["history/objective"][0])
    assert starts[0] == pytest.approx(starts[1])


@pytest.mark.parametrize("processes", [1, 3])
@pytest.mark.parametrize("kind", ["correlation", "abs-correlation"])
@pytest.mark.parametrize("form", ["offset", "sparse"])
def test_correlations_are_pearsons(symnmf, form, kind, processes):
    rng = np.random.default_rng(1)
    A = rng.normal(size=(40, 200))
    A = A + 1e6 if form == "offset" else A * (rng.random(A.shape) < 0.05)
    expected = np.pad(np.corrcoef(A), (0, 1))
    A = np.vstack([A, np.full(200, 0.1 if form == "offset" else 0)])
    if form == "offset":
        np.save("A.npy", A)
    else:
        sp.save_npz("A.npz", sp.csr_matrix(A))
    words = ("A.npy" if form == "offset" else "A.npz", "--similarity", kind, "--precision single")
    run = symnmf("convert", *words, "M.npy", processes=processes)
    assert "1 sample is constant" in run.err
    np.testing.assert_allclose(
        read_matrix("M.npy"), expected if kind == "correlation" else abs(expected), atol=1e-6
    )


def test_correlations_stay_factored(symnmf):
    A = np.random.default_rng(1).normal(size=(300, 6))
    np.save("A.npy", A)
    summary = symnmf.json("solve A.npy -r 3 --similarity correlation -o r.h5", processes=2)
    assert summary["storage"] == "factored"
    truth = measures(np.corrcoef(A), load("r.h5").X)
    assert summary["relative_error"] == pytest.approx(truth["relative_error"])
    assert "factored" in symnmf.error("solve A.npy -r 3 --similarity abs-correlation --storage factored")
    np.save("A.npy", A[:, :1])
    assert "two values" in symnmf.error("solve A.npy -r 3 --similarity correlation")


def test_series_are_clustered_by_their_correlations(symnmf):
    rng = np.random.default_rng(1)
    classes = np.arange(120) % 4
    signs = rng.choice([-1, 1], (120, 1))
    np.save("A.npy", signs * rng.normal(size=(4, 300))[classes] + rng.normal(size=(120, 300)))
    np.savetxt("truth.txt", classes, fmt="%d")
    assert symnmf.json("cluster A.npy --similarity abs-correlation --truth truth.txt")["ari"] == 1
