"""Runs the program and the two baselines, and times them."""

import functools
import json
import os
import statistics
import subprocess
import sys
import timeit
from dataclasses import dataclass
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Read when NumPy loads.

import h5py
import numpy as np
import scipy.io

HERE = Path(__file__).resolve().parent
MPIRUN = (
    "mpirun --allow-run-as-root --oversubscribe --mca plm isolated --mca pml ob1 --mca btl self,vader"
).split()


@dataclass(frozen=True)
class Problem:
    file: str
    rank: int
    target: float
    tight_target: float  # Nine tenths of the way on to where the default solve ends.
    rcppml_products: float  # RcppML 1.0 in single precision, on an AMD EPYC (Zen 5).


PROBLEMS = {
    "ck2000": Problem("ck2000.npy", 50, 0.001, 0.00054, 32),
    "news": Problem("news.npy", 10, 0.506, 0.50265, 19),
    "fashion10k": Problem("fashion10k.mtx", 10, 0.9898, 0.98962, 125),
    "tdt2": Problem("tdt2.mtx", 30, 0.9727, 0.97236, 175),
    "dblp": Problem("dblp.mtx", 32, 0.9835, 0.98329, 49),
}


@dataclass(frozen=True)
class Run:
    seconds: float  # Of the solve, the start included and reading excluded.
    sweep_seconds: float  # The mean, without the start.
    sweeps: int
    relative_error: float
    peak_bytes: int  # Of the largest process.
    bytes_sent: int


def output_of(*command: object) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{' '.join(words)} failed:\n{done.stderr}")
    return done.stdout


@dataclass(frozen=True)
class Bench:
    program: Path
    folder: Path
    scratch: Path
    seeds: int
    news_factor: Path

    def path(self, name: str) -> Path:
        return self.folder / PROBLEMS[name].file

    def solve_file(self, file: Path, rank: int, options: str, processes: int = 1) -> Run:
        """One solve, with one thread for each process."""
        peak, result = self.scratch / "peak", self.scratch / "result.h5"
        command = ["/usr/bin/time", "-f", "%M", "-o", peak, *MPIRUN, "-np", processes]
        command += [self.program, "solve", file, "-r", rank, "-o", result, *options.split()]
        summary = json.loads(output_of(*command, *"--threads 1 --tolerance 0 --json".split()))
        with h5py.File(result) as saved:
            seconds = saved["history/seconds"][:]
        return Run(
            seconds=summary["solve_seconds"],
            sweep_seconds=(seconds[-1] - seconds[0]) / max(summary["sweeps"], 1),
            sweeps=summary["sweeps"],
            relative_error=summary["relative_error"],
            peak_bytes=1024 * int(peak.read_text()),
            bytes_sent=summary["bytes_sent"],
        )

    def solve(self, name: str, options: str, processes: int = 1) -> Run:
        return self.solve_file(self.path(name), PROBLEMS[name].rank, options, processes)

    @functools.cache
    def product_seconds(self, name: str) -> float:
        """The median time of M @ X in NumPy or SciPy, in double precision on one thread."""
        path = self.path(name)
        M = np.load(path) if path.suffix == ".npy" else scipy.io.mmread(path).tocsr()
        X = np.random.default_rng(0).random((M.shape[0], PROBLEMS[name].rank))
        timer = timeit.Timer(lambda: M @ X)
        repeats = max(5, int(0.5 / timer.timeit(1)))
        return statistics.median(timer.repeat(repeats, 1))

    def read_seconds(self, size: int) -> float:
        """The least time in which one core reads `size` bytes of memory."""
        reader = self.scratch / "read_memory"
        output_of("c++", "-O3", "-march=native", HERE / "read_memory.cpp", "-o", reader)
        return float(output_of(reader, size))
