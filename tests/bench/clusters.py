#!/usr/bin/env python3
"""Times `cluster` on one graph, beside igraph's Leiden on one core.

  tests/bench/clusters.py EDGES [--truth FILE] [--layouts 1x1,1x2,2x1,8x1] [--no-leiden]

EDGES lists pairs of whole numbers; tests/bench/communities.py writes such graphs. A layout is
processes x threads. Times include X and exclude reading. The peak is that of the largest process,
reading included.
"""

import argparse
import json
import random
import tempfile
import time
from pathlib import Path

import igraph
import numpy as np
from harness import HERE, MPIRUN, output_of
from sklearn.metrics import adjusted_rand_score


def print_row(name: str, seconds: float, peak: str, *scores: float) -> None:
    clusters, modularity, ari = scores
    print(
        f"| {name} | {seconds:.3g} | {peak} | {clusters} | {modularity:.4f} | {ari:.3f} |",
        flush=True,
    )


def time_layout(chosen: argparse.Namespace, layout: str) -> None:
    processes, threads = layout.split("x")
    truth = ["--truth", chosen.truth] if chosen.truth else []
    with tempfile.NamedTemporaryFile("r") as peak:
        command = ["/usr/bin/time", "-f", "%M", "-o", peak.name, *MPIRUN, "--bind-to", "none"]
        command += ["-np", processes, chosen.program, "cluster", chosen.edges, *truth]
        summary = json.loads(output_of(*command, "--threads", threads, "--json"))
        gigabytes = f"{int(peak.read()) * 1024 / 1e9:.2f}"
    scores = summary["rank"], summary["modularity"], summary.get("ari", np.nan)
    print_row(layout, summary["solve_seconds"], gigabytes, *scores)


def time_leiden(chosen: argparse.Namespace) -> None:
    ids, ends = np.unique(np.loadtxt(chosen.edges, np.int64), return_inverse=True)
    graph = igraph.Graph(len(ids), ends.reshape(-1, 2))
    random.seed(1)
    begun = time.perf_counter()
    found = graph.community_leiden("modularity")
    seconds = time.perf_counter() - begun
    ari = np.nan
    if chosen.truth:
        ari = adjusted_rand_score(np.loadtxt(chosen.truth, np.int64)[:, 1], found.membership)
    print_row("Leiden", seconds, "", len(found), graph.modularity(found), ari)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("edges", type=Path)
    parser.add_argument("--truth", type=Path, help="each id and its class, by ascending id")
    parser.add_argument("--program", type=Path, default=HERE.parent.parent / "build/symnmf")
    parser.add_argument("--layouts", default="1x1,1x2,2x1")
    parser.add_argument("--no-leiden", action="store_true")
    chosen = parser.parse_args()
    print("| Run | Seconds | Peak GB | Clusters | Modularity | ARI |\n|---" + "|--:" * 5 + "|")
    for layout in chosen.layouts.replace(",", " ").split():
        time_layout(chosen, layout)
    if not chosen.no_leiden:
        time_leiden(chosen)


if __name__ == "__main__":
    main()
