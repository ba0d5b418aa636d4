"""Runs the program as a user would, and checks its results by independent arithmetic."""

import collections
import contextlib
import json
import os
import signal
import subprocess
import time
from pathlib import Path
from types import SimpleNamespace

import h5py
import numpy as np
import scipy.io
import scipy.sparse as sp

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SYMNMF_BUILD", ROOT / "build")).resolve()
PROGRAM = BUILD / "symnmf"
MPIEXEC = os.environ.get("SYMNMF_MPIEXEC", "mpirun")
WITH_MPICH = "HYDRA" in subprocess.getoutput(f"{MPIEXEC} --version")
DATA = Path(os.environ.get("SYMNMF_DATA", ROOT.parent / "shared/data")).resolve()
SANITIZED = os.environ.get("SYMNMF_SANITIZED") == "1"
PATIENCE = 300
ENDLESS = "--init random --tolerance 0 --max-sweeps 100000000 --step 0.001 --momentum off"


def environment():
    lines = (ROOT / "tests/support/mpi.env").read_text().splitlines()
    return {
        **os.environ,
        **dict(line.split("=", 1) for line in lines if line[:1].isupper()),
        "PATH": f"{BUILD}:{os.environ['PATH']}",
        "OMP_NUM_THREADS": "1",
        # After a failure, mpirun would otherwise wait for processes that have already ended.
        "OMPI_MCA_odls_base_sigkill_timeout": "0",
        "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
    }


def fault(call, action, path="", processes="", after=0):
    """The environment that makes faults.cpp act."""
    return {
        "LD_PRELOAD": f"{BUILD}/tests/cli/libcli_faults.so {os.environ.get('LD_PRELOAD', '')}",
        "FAULT_CALL": call,
        "FAULT_ACTION": action,
        "FAULT_PATH": path,
        "FAULT_PROCESSES": processes,
        "FAULT_AFTER": after,
    }


class Program:
    """Of the words of a command, strings are split at blanks, and anything else is one word."""

    def __init__(self):
        self.started = []

    def start(self, *words, processes=1, env=None, **streams):
        launcher = [MPIEXEC, "-np", processes] if processes > 1 else []
        settings = ["env", *(f"{name}={value}" for name, value in (env or {}).items())]
        arguments = [w for word in words for w in (word.split() if type(word) is str else [word])]
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
        job = subprocess.Popen(
            [str(word) for word in [*launcher, *settings, PROGRAM, *arguments]],
            env=environment(),
            stdin=subprocess.DEVNULL,
            errors="replace",
            **streams,
        )
        self.started.append(job)
        return job

    def __call__(self, *words, code=0, **options):
        return finish(self.start(*words, **options), code)

    def json(self, *words, **options):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        return json.loads(self(*words, "--json", **options).out, parse_constant=refuse)

    def error(self, *words, code=2, **options):
        """The one message of a command that must fail."""
        run = self(*words, code=code, **options)
        assert run.err.count("symnmf: error: ") == 1, run.err
        assert not run.out
        if code == 2:
            assert "Solving for" not in run.err
        return run.err.split("symnmf: error: ")[1]

    def solve(self, *words, **options):
        self("solve", *words, "-o solved.h5", **options)
        return load("solved.h5")

    def end_all(self):
        for job in self.started:
            if job.poll() is None:
                for pid in [*workers(job), job.pid]:
                    with contextlib.suppress(ProcessLookupError):
                        os.kill(pid, signal.SIGKILL)
                job.communicate()


def finish(job, code=0):
    out, err = job.communicate(timeout=PATIENCE)
    assert job.returncode == code, f"{job.args}\n{out}\n{err}"
    return SimpleNamespace(out=out, err=err)


def workers(job):
    """The ids of the processes under a job's mpirun. MPICH's has a proxy between."""
    children = collections.defaultdict(list)
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            children[int(stat.read_text().rpartition(")")[2].split()[1])].append(int(stat.parent.name))
    return sorted(leaf for child in children[job.pid] for leaf in children[child] or [child])


def wait_for(path):
    deadline = time.monotonic() + PATIENCE
    while not Path(path).exists():
        assert time.monotonic() < deadline, f"{path} never appeared"
        time.sleep(0.01)


def read_x(stored):
    if isinstance(stored, h5py.Dataset):
        return stored[...]
    parts = tuple(stored[part][...] for part in ("data", "indices", "indptr"))
    return sp.csr_matrix(parts, shape=tuple(stored.attrs["shape"])).toarray()


def load(path):
    """A result file's datasets and attributes."""
    with h5py.File(path) as file:
        values = {k: v.decode() if isinstance(v, bytes) else v for k, v in file.attrs.items()}
        return SimpleNamespace(
            X=read_x(file["X"]),
            labels=file["labels"][...],
            ids=list(file["ids"].asstr()[...]) if "ids" in file else None,
            history={name: column[...] for name, column in file["history"].items()},
            **values,
        )


def read_matrix(path):
    M = np.load(path) if str(path).endswith(".npy") else scipy.io.mmread(str(path))
    return M.toarray() if sp.issparse(M) else M


def measures(M, X, l1=0, l1_squared=0):
    R, sums = X @ X.T - M, X.sum(axis=1, keepdims=True)
    gradient = 4 * R @ X + l1 + 2 * l1_squared * sums
    free = (X > 0) | (gradient < 0)
    return {
        "objective": np.sum(R**2) + l1 * X.sum() + l1_squared * np.sum(sums**2),
        "relative_error": np.linalg.norm(R) / np.linalg.norm(M),
        "optimality_gap": np.abs(np.minimum(X, gradient)).max(),
        "stationarity": np.linalg.norm(gradient[free]) / np.linalg.norm(4 * M @ X),
    }


def assert_same_run(a, b):
    np.testing.assert_array_equal(a.X, b.X)
    for name in a.history.keys() - {"seconds"}:
        np.testing.assert_array_equal(a.history[name], b.history[name], err_msg=name)
    assert (a.stop_reason, a.best_restart) == (b.stop_reason, b.best_restart)
