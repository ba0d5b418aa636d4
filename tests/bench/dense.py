#!/usr/bin/env python3
"""Times default solves in single precision on one core, in turn with other ways to solve.

tests/bench/dense.py FOLDER [--other PROGRAM] [--only NAME...]

The others are plain sweeps and two processes, or else the build that --other names.
FOLDER has the problems of docs/performance.md. Each figure is a mean over the seeds.
"""

import argparse
import json
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path

import h5py
from harness import HERE, MPIRUN, output_of


@dataclass(frozen=True)
class Case:
    file: str
    rank: int
    targets: tuple[float, ...] = ()  # Errors that are timed on the way to the stop.
    options: str = ""


CASES = {
    "news": Case("news.npy", 10, (0.506, 0.50265)),
    "gauss8k": Case("gauss8k.npy", 10),
    "corr8k": Case("corr8k.npy", 20),
    "groups10k": Case("groups10k.npy", 100),
    "ck2000": Case("ck2000.npy", 50, options="--target-error 0.00054 --tolerance 0"),
    "noise": Case("noise.npy", 8),
    "fashion10k": Case("fashion10k.mtx", 10),
    "tdt2": Case("tdt2.mtx", 30),
    "dblp": Case("dblp.mtx", 32),
}


def solve(launch: list[object], folder: Path, case: Case, seed: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as scratch:
        result = Path(scratch) / "result.h5"
        options = f"-r {case.rank} --seed {seed} --precision single --threads 1 {case.options}"
        words = [*launch, folder / case.file, *options.split(), "--json", "-o", result]
        summary = json.loads(output_of(*words))
        with h5py.File(result) as saved:
            seconds, errors = (saved["history"][name][:] for name in ("seconds", "relative_error"))
    figures = {f"to {t}": min(seconds[errors <= t], default=float("inf")) for t in case.targets}
    return {
        **figures,
        "seconds": summary["solve_seconds"],
        "sweeps": summary["sweeps"],
        "passes": summary.get("passes", float("nan")),
        "error": summary["relative_error"],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--program", default=HERE.parents[1] / "build/symnmf")
    parser.add_argument("--other")
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--seeds", type=int, default=5)
    given = parser.parse_args()
    ours = [given.program, "solve"]
    others: dict[str, list[object]] = (
        {"other": [given.other, "solve"]}
        if given.other
        else {"plain": [*ours, "--sketch=off"], "two processes": [*MPIRUN, "-np", 2, *ours]}
    )
    for name in given.only:
        runs = [
            [solve(launch, given.folder, CASES[name], seed) for launch in (ours, *others.values())]
            for seed in range(1, given.seeds + 1)
        ]
        for figure in runs[0][0]:
            first, *rest = (statistics.mean(run[figure] for run in way) for way in zip(*runs))
            beside = (f"{way} {value:.6g} ({value / first:.3g})" for way, value in zip(others, rest))
            print(f"{name:11}{figure:11}{first:12.6g}", *beside, sep="   ", flush=True)


if __name__ == "__main__":
    main()
