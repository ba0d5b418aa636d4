#!/usr/bin/python3
"""Times the neighbour search on Fashion-MNIST against scikit-learn's brute force, on one core.

  tests/bench/neighbors.py          the 10,000 test images
  tests/bench/neighbors.py --all    the time and peak memory for all 70,000, with no rival

symnmf's time includes reading the samples and weighting the graph; scikit-learn's doesn't.
"""

import argparse
import gzip
import json
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from harness import HERE, output_of
from sklearn.neighbors import NearestNeighbors
from threadpoolctl import threadpool_limits


def read_images(folder: Path, part: str) -> Any:
    with gzip.open(folder / f"{part}-images-idx3-ubyte.gz") as file:
        return np.frombuffer(file.read(), np.uint8, offset=16).reshape(-1, 784).astype(float)


def run_symnmf(program: Path, samples: Any) -> tuple[float, int]:
    """The seconds until M is built, and the peak bytes of the whole run."""
    options = "--similarity knn-gaussian -r 10 --max-sweeps 0 --threads 1 --json".split()
    with tempfile.TemporaryDirectory() as scratch:
        file, peak = Path(scratch) / "samples.npy", Path(scratch) / "peak"
        np.save(file, samples)
        measured = ["/usr/bin/time", "-f", "%M", "-o", peak]
        output = output_of(*measured, program, "solve", file, *options)
        return json.loads(output)["load_seconds"], 1024 * int(peak.read_text())


def run_brute_force(samples: Any) -> float:
    search = NearestNeighbors(n_neighbors=len(samples).bit_length(), algorithm="brute")
    begun = time.perf_counter()
    with threadpool_limits(1):
        search.fit(samples).kneighbors()
    return time.perf_counter() - begun


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--all", action="store_true")
    parser.add_argument("--images", type=Path, default="/usr/share/datasets/fashion-mnist")
    parser.add_argument("--program", type=Path, default=HERE.parent.parent / "build/symnmf")
    arguments = parser.parse_args()
    parts = ["train", "t10k"] if arguments.all else ["t10k"]
    samples = np.vstack([read_images(arguments.images, part) for part in parts])
    seconds, peak = run_symnmf(arguments.program, samples)
    print(f"symnmf: {seconds:.2f} s for {len(samples)} images, peak {peak / 1e9:.2f} GB (bar: 2)")
    if not arguments.all:
        rival = run_brute_force(samples)
        print(f"scikit-learn: {rival:.2f} s; ratio {seconds / rival:.2f} (bar: 1)")


if __name__ == "__main__":
    main()
