#!/usr/bin/python3
"""Measures the choice of r and the consensus, on planted matrices.

tests/bench/rank.py choice      how often the planted r is found, and pure noise
tests/bench/rank.py stability   of planted and of spare columns, with five too many
tests/bench/rank.py speed       beside pysrf's cross-validation, on one core; needs pysrf
"""

import argparse
import itertools
import json
import tempfile
import time
from pathlib import Path
from typing import Any

from harness import HERE, output_of  # isort: skip  # It limits NumPy's threads.
import h5py
import numpy as np
from scipy.optimize import linear_sum_assignment

KINDS = ("sparse", "dirichlet", "uniform", "uneven")


def planted(kind: str, n: int, rank: int, noise: float, missing: float, seed: int) -> tuple[Any, Any]:
    """M and its factor. The noise is a share of the deviation of M's pairs."""
    random = np.random.default_rng([seed, n, rank, KINDS.index(kind)])
    if kind == "dirichlet":
        X = random.dirichlet(np.full(rank, 0.2), n)
    elif kind == "uniform":
        X = random.random((n, rank))
    else:
        X = random.exponential(size=(n, rank)) * (random.random((n, rank)) < 0.5)
        X *= np.geomspace(1, 0.5 if kind == "uneven" else 1, rank)
    M = X @ X.T
    errors = np.triu(random.normal(size=(n, n)))
    M += noise * M[np.triu_indices(n, 1)].std() * (errors + np.triu(errors, 1).T)
    is_missing = np.triu(random.random((n, n)) < missing, 1)
    M[is_missing | is_missing.T] = np.nan
    return M, X


def solve(program: Path, M: Any, *options: object) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        np.save(f"{folder}/M.npy", M)
        command = [program, "solve", f"{folder}/M.npy", "--missing", "skip", "--threads", 1, *options]
        summary: dict[str, Any] = json.loads(output_of(*command, "--json", "-o", f"{folder}/X.h5"))
        with h5py.File(f"{folder}/X.h5") as result:
            return summary | {"X": result["X"][...]}


def choice(arguments: argparse.Namespace) -> None:
    hits = []
    for n, rank, missing in itertools.product(arguments.sizes, arguments.ranks, (0, 0.3)):
        line = f"n = {n}, r = {rank}, {missing:.0%} missing:"
        for kind in KINDS:
            M, _ = planted(kind, n, rank, arguments.noise, missing, arguments.seed)
            found = solve(arguments.program, M, "-r", "2:60")
            hits.append(found["rank"] == rank)
            line += f"  {kind} {found['rank']} in {found['rank_seconds']:.1f} s"
        print(line, flush=True)
    print(f"The planted r in {sum(hits)} of {len(hits)}")
    for n, mean in itertools.product(arguments.sizes[:2], (0, 1)):
        errors = np.random.default_rng([arguments.seed, n]).normal(mean, 1, (n, n))
        found = solve(arguments.program, (errors + errors.T) / 2, "-r", "2:60")
        print(f"Noise about {mean}, n = {n}: r = {found['rank']}, structure {found['has_structure']}")


def stability(arguments: argparse.Namespace) -> None:
    for n, rank, kind in itertools.product(arguments.sizes, arguments.ranks, KINDS):
        M, X = planted(kind, n, rank, arguments.noise, 0, arguments.seed)
        found = solve(arguments.program, M, "-r", rank + 5, "--restarts", 10, "--consensus")
        likeness = np.nan_to_num(np.corrcoef(X.T, found["X"].T)[:rank, rank:])
        rows, columns = linear_sum_assignment(likeness, maximize=True)
        values = np.array(found["stability"])
        print(
            f"n = {n}, r = {rank}, {kind}: planted from {values[columns].min():.3f},",
            f"spare up to {np.delete(values, columns).max():.3f};",
            f"least correlation with the truth {likeness[rows, columns].min():.3f};",
            f"objective {found['objective'] / min(found['restart_objectives']):.5f} of the best",
            flush=True,
        )


def speed(arguments: argparse.Namespace) -> None:
    import pysrf

    for rank in arguments.ranks:
        M, _ = planted("sparse", 1000, rank, arguments.noise, 0, arguments.seed)
        ours = solve(arguments.program, M, "-r", f"2:{2 * rank}")
        begun = time.perf_counter()
        theirs = pysrf.cross_val_score(M, range(2, 2 * rank + 1), n_jobs=1)
        seconds = time.perf_counter() - begun
        print(
            f"r = {rank}: symnmf {ours['rank']} in {ours['solve_seconds']:.2f} s, with its last solve;",
            f"pysrf {theirs.model_rank} in {seconds:.1f} s: {seconds / ours['solve_seconds']:.0f} times",
            flush=True,
        )


def main() -> None:
    measures = {measure.__name__: measure for measure in (choice, stability, speed)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("measure", choices=measures)
    parser.add_argument("--program", type=Path, default=HERE.parents[1] / "build/symnmf")
    parser.add_argument("--sizes", type=int, nargs="+", default=[200, 500, 2000])
    parser.add_argument("--ranks", type=int, nargs="+", default=[3, 8, 20, 40])
    parser.add_argument("--noise", type=float, default=0.3)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    measures[arguments.measure](arguments)


if __name__ == "__main__":
    main()
