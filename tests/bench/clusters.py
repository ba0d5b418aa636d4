#!/usr/bin/env python3
"""Clusters labelled data sets, beside Leiden and spectral clustering on the same graphs.

  tests/bench/clusters.py FOLDER [--sets cora,tdt2]

FOLDER holds the public files that docs/clustering.md lists. It needs igraph and scikit-learn.
Prints a Markdown table of medians over seeds. All get one core, and no time includes building the graph.
"""

import argparse
import json
import random
import tempfile
import time
from pathlib import Path
from typing import Any

import h5py
import igraph
import numpy as np
import scipy.io
import scipy.sparse as sp
from harness import HERE, output_of
from scipy.optimize import linear_sum_assignment
from scipy.sparse.linalg import eigsh
from sklearn.cluster import KMeans
from sklearn.datasets import load_digits
from sklearn.metrics import adjusted_mutual_info_score
from sklearn.metrics.cluster import contingency_matrix
from sklearn.preprocessing import normalize
from threadpoolctl import threadpool_limits

GRAPHS = ["football", "polbooks", "polblogs", "email", "cora", "pubmed", "wiki"]
SETS = [*GRAPHS, "lastfm", "coil20", "tdt2", "digits", "pbmc"]
COLUMNS = {
    "Accuracy": ".3f",
    "Spectral": ".3f",
    "Leiden": ".3f",
    "Chosen r": "g",
    "AMI": ".3f",
    "Leiden's AMI": ".3f",
    "Seconds, r given": ".2g",
    "r chosen": ".2g",
    "Leiden's": ".2g",
}


def input_of(folder: Path, name: str, scratch: Path) -> tuple[list[object], Any]:
    """The arguments that make a set's graph, and its classes."""
    if name in GRAPHS:
        return [folder / f"graphs/{name}.edges"], np.loadtxt(folder / f"graphs/{name}.labels", str)
    if name == "lastfm":
        pairs = np.loadtxt(folder / "lastfm/target.csv", delimiter=",", skiprows=1)
        return [folder / "lastfm/edges.csv"], pairs[:, 1].astype(int)
    if name == "digits":
        samples, classes = load_digits(return_X_y=True)
        np.save(scratch / "digits.npy", samples)
        return [scratch / "digits.npy", "--similarity", "knn-gaussian"], classes
    if name == "pbmc":
        path = folder / "formats/h5ad/10x_pbmc68k_reduced.h5ad"
        with h5py.File(path) as file:
            column = file["obs"]["bulk_labels"]
            return [path], (column["codes"] if isinstance(column, h5py.Group) else column)[:]
    file_name, rows, column, kind = {
        "coil20": ("coil20/COIL20.mat", "X", "Y", "knn-gaussian"),
        "tdt2": ("tdt2/TDT2.mat", "fea", "gnd", "knn-cosine"),
    }[name]
    classes = scipy.io.loadmat(folder / file_name)[column].ravel()
    return [folder / file_name, "--dataset", rows, "--similarity", kind], classes


def accuracy(labels: Any, classes: Any) -> float:
    shared = contingency_matrix(labels, classes)
    return float(shared[linear_sum_assignment(-shared)].sum() / len(classes))


def run_symnmf(program: Path, graph: Path, *options: object) -> tuple[Any, int, float]:
    result = graph.with_name("result.h5")
    command = [program, "cluster", graph, "-o", result, "--threads", 1, "--json", *options]
    summary = json.loads(output_of(*command))
    with h5py.File(result) as file:
        return (
            file["labels"][:],
            summary["rank"],
            summary["load_seconds"] + summary["solve_seconds"],
        )


def run_spectral(A: Any, rank: int, seed: int) -> Any:
    """k-means on the unit rows of the leading eigenvectors of the regularised matrix (τ = 1)."""
    degrees = np.asarray(A.sum(axis=1)).ravel()
    scales = sp.diags(1 / np.sqrt(degrees + degrees.mean()))
    vectors = eigsh(scales @ A @ scales, rank, which="LA", tol=1e-4)[1]
    return KMeans(rank, n_init=5, random_state=seed).fit_predict(normalize(vectors))


def run_leiden(A: Any, seed: int) -> tuple[Any, float]:
    upper = sp.triu(A).tocoo()
    graph = igraph.Graph(A.shape[0], np.c_[upper.row, upper.col])
    weights = upper.data.tolist()
    random.seed(seed)
    begun = time.perf_counter()
    labels = graph.community_leiden("modularity", weights=weights).membership
    return labels, time.perf_counter() - begun


def measure(program: Path, folder: Path, name: str, seeds: range, scratch: Path) -> Any:
    words, classes = input_of(folder, name, scratch)
    graph, rank = scratch / "graph.mtx", len(set(classes))
    output_of(program, "convert", words[0], graph, *words[1:], "--normalize", "none")
    A = sp.csr_matrix(scipy.io.mmread(graph))
    runs = []
    for seed in seeds:
        given, _, given_seconds = run_symnmf(program, graph, "--seed", seed, "-r", rank)
        chosen, chosen_rank, chosen_seconds = run_symnmf(program, graph, "--seed", seed)
        leiden, leiden_seconds = run_leiden(A, seed)
        accuracies = [accuracy(x, classes) for x in (given, run_spectral(A, rank, seed), leiden)]
        amis = [adjusted_mutual_info_score(classes, x) for x in (chosen, leiden)]
        runs.append(
            [*accuracies, chosen_rank, *amis, given_seconds, chosen_seconds, leiden_seconds]
        )
    return len(classes), rank, np.median(runs, axis=0)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--program", type=Path, default=HERE.parent.parent / "build/symnmf")
    parser.add_argument("--sets", default=",".join(SETS))
    parser.add_argument("--seeds", type=int, default=3)
    chosen = parser.parse_args()
    seeds = range(1, chosen.seeds + 1)
    print("| Set | n | r |", " | ".join(COLUMNS), "|\n|---" + "|--:" * (len(COLUMNS) + 2) + "|")
    rows, time_ratios = [], []
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        for name in chosen.sets.split(","):
            n, rank, row = measure(chosen.program, chosen.folder, name, seeds, Path(scratch))
            print(f"| {name} | {n} | {rank} |", " | ".join(map(format, row, COLUMNS.values())), "|")
            rows.append(row)
            if n > 5000:
                time_ratios.append(row[-3:-1] / row[-1])
    means = zip(np.mean(rows, axis=0), COLUMNS.values())
    print("| Mean | | |", " | ".join(f"{x:.3f}" if form == ".3f" else "" for x, form in means), "|")
    if time_ratios:
        given, free = np.exp(np.log(time_ratios).mean(axis=0))
        print(
            f"\nTimes Leiden's, for n > 5,000: {given:.2f} with r given, {free:.2f} with r chosen"
        )


if __name__ == "__main__":
    main()
