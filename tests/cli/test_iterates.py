"""The program follows the iterates of the paper's updates."""

import numpy as np
import pytest
from driver import ROOT, read_matrix


def follow(symnmf, name, storage, method, processes=1):
    folder = ROOT / "tests/solver/iterates"
    algorithm = name.split("_")[1]
    inner = "--inner-iterations 3" if algorithm.startswith("v") else ""
    options = f"-r 3 --max-sweeps 5 --tolerance 0 --momentum off --algorithm {algorithm} {inner}"
    start = ["--init", folder / "X0.mtx", "--storage", storage]
    result = symnmf.solve(folder / "M.mtx", *start, options, method, processes=processes)
    np.testing.assert_allclose(result.X, read_matrix(folder / f"{name}.mtx"), rtol=0, atol=1e-9)


@pytest.mark.parametrize("storage", ["dense", "sparse"])
@pytest.mark.parametrize("algorithm", ["sbsum", "vbsum", "vsbsum", "bcd"])
def test_cyclic_iterates(symnmf, algorithm, storage):
    follow(symnmf, f"cyclic_{algorithm}", storage, "--schedule cyclic")


@pytest.mark.parametrize("processes", [1, 2, 3])
@pytest.mark.parametrize("storage", ["dense", "sparse"])
@pytest.mark.parametrize("name", ["sbsum_half", "sbsum_search", "vbsum_half", "vbsum_search"])
def test_parallel_iterates(symnmf, name, storage, processes):
    step = "0.5" if name.endswith("half") else "search"
    follow(symnmf, f"parallel_{name}", storage, f"--rounds 1 --step {step}", processes)
