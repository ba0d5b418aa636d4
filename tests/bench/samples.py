#!/usr/bin/python3
"""Measures `cluster` on tables of samples.

tests/bench/samples.py fashion   all of Fashion-MNIST on one core, beside PCA, pynndescent and Leiden
tests/bench/samples.py memory    a million samples in 50 dimensions, on 1 and on 8 processes
tests/bench/samples.py blobs     how often r is right for Gaussian blobs
"""

import argparse
import gzip
import json
import os
import tempfile
import time
from pathlib import Path
from typing import Any

from harness import HERE, MPIRUN, output_of  # isort: skip  # It limits NumPy's threads.
import h5py
import numpy as np
from sklearn.metrics import adjusted_mutual_info_score, adjusted_rand_score

FASHION = Path("/usr/share/datasets/fashion-mnist")


def read_fashion(kind: str, offset: int) -> Any:
    parts = (FASHION / f"{part}-{kind}-ubyte.gz" for part in ("train", "t10k"))
    return np.concatenate(
        [np.frombuffer(gzip.decompress(part.read_bytes()), np.uint8, offset=offset) for part in parts]
    )


def labels_of_peers(samples: Any) -> Any:
    import igraph
    from pynndescent import NNDescent
    from sklearn.decomposition import PCA

    features = PCA(50, random_state=1).fit_transform(samples.astype(np.float32))
    near = NNDescent(features, n_neighbors=16, random_state=1, n_jobs=1).neighbor_graph[0][:, 1:]
    graph = igraph.Graph(edges=np.c_[np.repeat(np.arange(len(near)), 15), near.ravel()].tolist())
    return graph.simplify().community_leiden("modularity").membership


def fashion(program: Path) -> None:
    images, classes = read_fashion("images-idx3", 16).reshape(-1, 784), read_fashion("labels-idx1", 8)
    np.save("images.npy", images)
    labels_of_peers(images[:5000])  # So that compiling isn't timed.

    def ours() -> Any:
        output_of(program, *"cluster images.npy -o result.h5 --threads 1".split())
        with h5py.File("result.h5") as result:
            return result["labels"][...]

    for name, run in ("symnmf", ours), ("peers", lambda: labels_of_peers(np.load("images.npy"))):
        begun = time.perf_counter()
        labels = run()
        seconds = time.perf_counter() - begun
        score = adjusted_mutual_info_score(classes, labels)
        print(f"{name:8}{seconds:7.1f} s  AMI {score:.3f}  {max(labels) + 1} clusters", flush=True)


def memory(program: Path) -> None:
    rng = np.random.default_rng(1)
    classes = rng.integers(0, 100, 10**6)
    np.save("samples.npy", rng.normal(size=(100, 50))[classes] + rng.normal(size=(10**6, 50)))
    for processes in 1, 8:
        peaks = Path(f"peaks-{processes}")
        launch = [*MPIRUN, "-np", processes, "/usr/bin/time", "-a", "-f", "%M", "-o", peaks, program]
        command = "cluster samples.npy -o result.h5 --threads 1 --json".split()
        summary = json.loads(output_of(*launch, *command))
        with h5py.File("result.h5") as result:
            score = adjusted_rand_score(classes, result["labels"][...])
        megabytes = sorted(int(peak) // 1024 for peak in peaks.read_text().split())
        seconds = [round(summary[step], 1) for step in ("load_seconds", "solve_seconds")]
        print(f"{processes}: peaks {megabytes} MiB, {seconds} s, ARI {score:.3f}", flush=True)


def blobs(program: Path) -> None:
    rng = np.random.default_rng(1)
    for dimensions in 2, 3, 5, 10, 30, 100:
        right = {"one": 0, "several": 0}
        for kind in [*right] * 10:
            count = 1 if kind == "one" else rng.integers(3, 13)
            centres: list[Any] = []
            while len(centres) < count:
                centre = rng.uniform(-1, 1, dimensions) * 8 * count ** (1 / dimensions)
                if all(np.linalg.norm(centre - other) > 7 for other in centres):
                    centres.append(centre)
            rows = np.array(centres)[np.arange(rng.integers(300, 3000)) % count]
            np.save("samples.npy", rows + rng.normal(size=rows.shape))
            right[kind] += json.loads(output_of(program, "cluster", "samples.npy", "--json"))["rank"] == count
        print(f"{dimensions:4} dimensions, of 10 draws: {right}", flush=True)


def main() -> None:
    benches = {bench.__name__: bench for bench in (fashion, memory, blobs)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bench", choices=benches)
    parser.add_argument("--program", type=Path, default=HERE.parents[1] / "build/symnmf")
    given = parser.parse_args()
    program = given.program.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        benches[given.bench](program)


if __name__ == "__main__":
    main()
