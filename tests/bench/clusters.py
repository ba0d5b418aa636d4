#!/usr/bin/python3
"""Clusters labelled data sets, beside scikit-learn's SpectralClustering on the same graphs.

  tests/bench/clusters.py FOLDER
  tests/bench/clusters.py FOLDER --sets orl,tdt2

FOLDER holds the public files that docs/clustering.md lists. Prints a Markdown table of medians over
seeds. Both programs get one core, and neither's time includes building the graph.
"""

import argparse
import json
import tempfile
import time
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
from harness import HERE, output_of
from scipy.optimize import linear_sum_assignment
from sklearn.cluster import SpectralClustering
from sklearn.metrics import normalized_mutual_info_score
from sklearn.metrics.cluster import contingency_matrix
from threadpoolctl import threadpool_limits


@dataclass(frozen=True)
class DataSet:
    file: str
    classes: str  # A text file whose last column is the class, or a variable of `file`.
    options: str = ""
    normalize: str = "ncut"


KNN = "--similarity knn-gaussian"
SETS = {
    "kuang": DataSet("toy/kuang.data", "toy/kuang_labels.txt", KNN),
    "zelnik1": DataSet("toy/zelnik1.csv", "toy/zelnik1_labels.txt", KNN),
    "zelnik3": DataSet("toy/zelnik3.csv", "toy/zelnik3_labels.txt", KNN),
    "zelnik5": DataSet("toy/zelnik5.csv", "toy/zelnik5_labels.txt", KNN),
    "orl": DataSet("orl/knn.mtx", "orl/knn_labels.txt", normalize="none"),
    "coil20": DataSet("coil20/COIL20.mat", "Y", f"--dataset X {KNN}"),
    "tdt2": DataSet("tdt2/knn.mtx", "tdt2/knn_labels.txt", normalize="none"),
    "email": DataSet("email/email-Eu-core.txt", "email/email-Eu-core-department-labels.txt"),
    "lastfm": DataSet("lastfm/edges.csv", "lastfm/target.csv"),
}

Figures = tuple[float, float, float]  # Accuracy, NMI and seconds.


def read_classes(folder: Path, data: DataSet) -> Any:
    if "/" not in data.classes:
        return scipy.io.loadmat(folder / data.file)[data.classes].ravel()
    path = folder / data.classes
    is_csv = path.suffix == ".csv"
    return np.loadtxt(path, delimiter="," if is_csv else None, skiprows=int(is_csv), ndmin=2)[:, -1]


def run_symnmf(program: Path, graph: Path, classes: Any, restarts: int, seed: int) -> Figures:
    truth = graph.with_name("classes.txt")
    np.savetxt(truth, classes, fmt="%d")
    options = f"-r {len(set(classes))} --restarts {restarts} --seed {seed} --threads 1 --json"
    summary = json.loads(output_of(program, "solve", graph, "--truth", truth, *options.split()))
    return summary["accuracy"], summary["nmi"], summary["solve_seconds"]


def run_spectral(affinity: Any, classes: Any, seed: int) -> Figures:
    model = SpectralClustering(len(set(classes)), affinity="precomputed", random_state=seed)
    begun = time.perf_counter()
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        labels = model.fit_predict(affinity)
    seconds = time.perf_counter() - begun
    shared = contingency_matrix(labels, classes)
    accuracy = shared[linear_sum_assignment(-shared)].sum() / len(classes)
    return accuracy, normalized_mutual_info_score(classes, labels), seconds


def medians(runs: list[Figures]) -> str:
    accuracy, nmi, seconds = np.median(runs, axis=0)
    return f"{accuracy:.3f} | {nmi:.3f} | {float(f'{seconds:.2g}'):g}"


def table_row(program: Path, folder: Path, name: str, seeds: range, graph: Path) -> str:
    data = SETS[name]
    classes = read_classes(folder, data)
    convert = [program, "convert", folder / data.file, graph, *data.options.split()]
    output_of(*convert, "--normalize", data.normalize)
    cells = [name, str(len(classes)), str(len(set(classes)))]
    for restarts in 1, 10:
        cells.append(medians([run_symnmf(program, graph, classes, restarts, s) for s in seeds]))
    # SpectralClustering normalises the graph itself.
    output_of(*convert, "--normalize", "none")
    affinity = scipy.sparse.csr_matrix(scipy.io.mmread(graph))
    cells.append(medians([run_spectral(affinity, classes, seed) for seed in seeds]))
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--program", type=Path, default=HERE.parent.parent / "build/symnmf")
    parser.add_argument("--sets", default=",".join(SETS))
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    seeds = range(1, arguments.seeds + 1)
    runs = ("One start", "10 starts", "Spectral")
    print("| Set | n | r |", " ".join(f"{run}: accuracy | NMI | s |" for run in runs))
    print("|---" + "|--:" * 11 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.sets.split(","):
            graph = Path(scratch) / "graph.mtx"
            print(table_row(arguments.program, arguments.folder, name, seeds, graph), flush=True)


if __name__ == "__main__":
    main()
