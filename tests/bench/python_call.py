#!/usr/bin/env python3
"""What a Python call costs beyond the library:  python_call.py FOLDER

FOLDER holds the problems of docs/performance.md. Nothing else should be running.
"""

import sys
import time
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import scipy.io
import symnmf


def resident_bytes(field: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(1024 * int(line.split()[1]) for line in lines if line.startswith(field))


def measure(name: str, M: Any, rank: int) -> None:
    symnmf.solve(np.eye(9), 2)  # The code is paged in.
    Path("/proc/self/clear_refs").write_text("5")  # The peak starts anew.
    before = resident_bytes("VmRSS")
    symnmf.solve(M, 1, threads=1, init="random", max_sweeps=1)
    peak = resident_bytes("VmHWM") - before
    size = M.nbytes if isinstance(M, np.ndarray) else 12 * M.nnz + 8 * M.shape[0]
    calls = []
    for _ in range(15):
        begun = time.perf_counter()
        result = symnmf.solve(M, rank, threads=1)
        calls.append((time.perf_counter() - begun, result.load_seconds, result.solve_seconds))
    call, load, solve = map(median, zip(*calls))
    print(
        f"{name}: a call takes {call:.4f} s, {call / (load + solve):.3f} times the library's "
        f"{load:.4f} s to load and {solve:.4f} s to solve; at r = 1 it holds {peak / size:.2f} M"
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    measure("ck2000", np.load(folder / "ck2000.npy"), 50)
    measure("tdt2", scipy.io.mmread(folder / "tdt2.mtx").tocsr(), 30)
