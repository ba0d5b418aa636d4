import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def M():
    rng = np.random.default_rng(7)
    A = rng.exponential(size=(61, 4)) * (rng.random((61, 4)) < 0.6)
    noise = rng.normal(0, 0.1, (61, 61))
    return A @ A.T + noise + noise.T


@pytest.fixture
def graph():
    """Three planted clusters, as node number modulo 3."""
    nodes = np.arange(600)
    chances = np.where(nodes[:, None] % 3 == nodes % 3, 0.08, 0.004)
    upper = np.triu(np.random.default_rng(1).random(chances.shape) < chances, 1)
    return sp.csr_array((upper + upper.T).astype(float))


@pytest.fixture
def run():
    """Runs a command on some processes, and returns its output."""
    lines = (ROOT / "tests/support/mpi.env").read_text().splitlines()
    settings = dict(line.split("=", 1) for line in lines if line[:1].isupper())

    def run(processes, *words, **more):
        command = ["mpirun", "-np", str(processes), *map(str, words)]
        environment = {**os.environ, **settings, "OMP_NUM_THREADS": "1", **more}
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=200)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture
def program(run):
    path = Path(os.environ.get("SYMNMF_BUILD", ROOT / "build")) / "symnmf"
    if not path.exists():
        pytest.skip("the program is not built")
    return lambda processes, words: run(processes, path, *words.split())
