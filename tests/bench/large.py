#!/usr/bin/env python3
"""Times many clusters and many samples, on one core.

  tests/bench/large.py targets FOLDER                 the problems of run.py, to their targets
  tests/bench/large.py sweeps GRAPH                   r = 128 and 512
  tests/bench/large.py tree                           100,000 points in 2 dimensions
  tests/bench/large.py images                         Fashion-MNIST, against exact and pynndescent
  tests/bench/large.py missing                        30 % of the pairs hidden, against pysrf
  tests/bench/large.py growth                         100,000 and a million samples

symnmf's searches include reading the samples and weighting the graph; the rivals' don't.
"""

import argparse
import json
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from harness import HERE, PROBLEMS, output_of
from neighbors import read_images
from sklearn.neighbors import NearestNeighbors
from threadpoolctl import threadpool_limits

APPROXIMATE = "--neighbor-search approximate"


def timed(work: Callable[[], object]) -> float:
    begun = time.perf_counter()
    with threadpool_limits(1):
        work()
    return time.perf_counter() - begun


def run(program: Path, command: str, file: Path, options: str) -> dict[str, Any]:
    """The summary, with the peak memory in GB and the history."""
    with tempfile.TemporaryDirectory() as scratch:
        peak, result = Path(scratch) / "peak", Path(scratch) / "result.h5"
        words = [program, command, file, *options.split(), "--json", "-o", result]
        summary = json.loads(output_of("/usr/bin/time", "-f", "%M", "-o", peak, *words))
        with h5py.File(result) as saved:
            history = {name: saved["history"][name][:] for name in ("seconds", "relative_error")}
            summary["X"] = saved["X"][:] if summary["n"] <= 1000 else None
        return {**summary, "peak": 1024e-9 * int(peak.read_text()), "history": history}


def search(program: Path, samples: Any, options: str = "") -> None:
    options += " --similarity knn-gaussian -r 1 --init random --max-sweeps 0 --threads 1"
    with tempfile.NamedTemporaryFile(suffix=".npy") as file:
        np.save(file.name, samples)
        summary = run(program, "solve", Path(file.name), options)
    print(
        f"symnmf, {len(samples)} samples: {summary['load_seconds']:.2f} s, "
        f"{summary['peak']:.2f} GB, recall {summary.get('neighbor_recall', 1):.3f}"
    )


def seconds_to(program: Path, file: Path, options: str, errors: list[float]) -> list[float]:
    options += " --precision single --threads 1 --tolerance 0 --time-limit 30"
    history = run(program, "solve", file, f"{options} --target-error {errors[-1]}")["history"]
    if len(errors) > 1 and errors[0] < 0.05:  # Only a run's last error is measured in double.
        first = seconds_to(program, file, options.partition(" --precision")[0], errors[:1])
        return [*first, history["seconds"][-1]]
    return [min(history["seconds"][history["relative_error"] <= e], default=np.inf) for e in errors]


def targets(arguments: argparse.Namespace) -> None:
    for name, problem in PROBLEMS.items():
        file, errors = arguments.graph / problem.file, [problem.target, problem.tight_target]
        runs = [
            seconds_to(arguments.program, file, f"-r {problem.rank} --seed {seed}", errors)
            for seed in (1, 2, 3)
        ]
        print(f"{name}, to {errors}: {np.median(runs, axis=0).round(3)} s")


def sweeps(arguments: argparse.Namespace) -> None:
    with tempfile.NamedTemporaryFile(suffix=".mtx") as file:
        output_of(
            arguments.program, "convert", arguments.graph, file.name, "--normalize=regularized"
        )
        for rank in (128, 512):
            for options in "", "--prune 0.1", "--init spectral":
                fixed = f"-r {rank} --precision single --threads 1 --tolerance 0 --max-sweeps 12"
                summary = run(arguments.program, "solve", Path(file.name), f"{fixed} {options}")
                history = summary["history"]
                seconds, errors = history["seconds"], history["relative_error"]
                reached = min(seconds[errors <= arguments.target], default=np.nan)
                print(
                    f"r = {rank} {options}: start {seconds[0]:.2f} s, median sweep "
                    f"{np.median(np.diff(seconds)):.2f} s, target {reached:.1f} s, {errors[-1]:.4f}"
                )


def tree(arguments: argparse.Namespace) -> None:
    samples = np.random.default_rng(1).random((100_000, 2))
    search(arguments.program, samples)
    rival = NearestNeighbors(n_neighbors=len(samples).bit_length())
    print(f"scikit-learn: {timed(lambda: rival.fit(samples).kneighbors()):.2f} s")


def images(arguments: argparse.Namespace) -> None:
    from pynndescent import NNDescent

    samples = np.vstack([read_images(arguments.images, part) for part in ("train", "t10k")])
    search(arguments.program, samples, APPROXIMATE)
    search(arguments.program, samples)
    options = {"n_neighbors": len(samples).bit_length() + 1, "n_jobs": 1}
    NNDescent(samples[:2000], **options)  # Compiles it.
    print(f"pynndescent: {timed(lambda: NNDescent(samples, **options)):.2f} s")


def missing(arguments: argparse.Namespace) -> None:
    """Each is timed with the fewest sweeps that recover the hidden entries to 1 %."""
    from pysrf import SRF

    rng = np.random.default_rng(1)
    A = rng.exponential(size=(1000, 10)) * (rng.random((1000, 10)) < 0.5)
    M, hidden = A @ A.T, np.triu(rng.random((1000, 1000)) < 0.3, 1)
    holed = np.where(hidden | hidden.T, np.nan, M)

    def ours(sweeps: int) -> tuple[float, Any]:
        with tempfile.NamedTemporaryFile(suffix=".npy") as file:
            np.save(file.name, holed)
            options = f"-r 10 --missing skip --threads 1 --tolerance 0 --max-sweeps {sweeps}"
            summary = run(arguments.program, "solve", Path(file.name), options)
        return summary["load_seconds"] + summary["solve_seconds"], summary["X"]

    def theirs(rounds: int) -> tuple[float, Any]:
        model = SRF(rank=10, max_outer=rounds, random_state=1)
        return timed(lambda: model.fit(holed)), model.components_

    for name, fit in ("symnmf", ours), ("pysrf", theirs):
        for count in sorted({round(1.15**k) for k in range(45)}):
            seconds, X = fit(count)
            error = np.linalg.norm((X @ X.T - M)[hidden]) / np.linalg.norm(M[hidden])
            if error <= 0.01:
                break
        print(f"{name}: {seconds:.3f} s for {count} iterations, error {error:.4f}")


def growth(arguments: argparse.Namespace) -> None:
    """100 clusters in 10 dimensions, turned into 50, with a little noise in all."""
    rng = np.random.default_rng(1)
    centres, turn = 2 * rng.normal(size=(100, 10)), rng.normal(size=(10, 50))
    for n in (100_000, 1_000_000):
        points = centres[rng.integers(100, size=n)] + rng.normal(size=(n, 10))
        search(arguments.program, points @ turn + 0.3 * rng.normal(size=(n, 50)), APPROXIMATE)


def main() -> None:
    measures = {measure.__name__: measure for measure in (targets, sweeps, tree, images, missing, growth)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("measure", choices=measures)
    parser.add_argument("graph", type=Path, nargs="?")
    parser.add_argument("--target", type=float, default=0.9365)
    parser.add_argument("--images", type=Path, default="/usr/share/datasets/fashion-mnist")
    parser.add_argument("--program", type=Path, default=HERE.parent.parent / "build/symnmf")
    arguments = parser.parse_args()
    measures[arguments.measure](arguments)


if __name__ == "__main__":
    main()
