import numpy as np
import pytest
from driver import DATA, Program


@pytest.fixture
def symnmf(tmp_path, monkeypatch):
    """The program, in an empty working folder."""
    monkeypatch.chdir(tmp_path)
    program = Program()
    yield program
    program.end_all()


@pytest.fixture
def M(symnmf):
    """A noisy 61 x 61 matrix of rank 4, saved as M.npy."""
    rng = np.random.default_rng(7)
    A = rng.exponential(size=(61, 4)) * (rng.random((61, 4)) < 0.6)
    noise = rng.normal(0, 0.1, (61, 61))
    matrix = A @ A.T + noise
    matrix = (matrix + matrix.T) / 2
    np.save("M.npy", matrix)
    return matrix


@pytest.fixture
def data():
    if not DATA.is_dir():
        pytest.skip(f"no public data in {DATA}")
    return DATA
