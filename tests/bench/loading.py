#!/usr/bin/python3
"""Times the loading of edge lists, from the file to a symmetric M, and measures its memory.

loading.py PROGRAM EDGES... [--against EARLIER_PROGRAM]
"""

import argparse
import json
import tempfile
from dataclasses import dataclass
from pathlib import Path

from harness import MPIRUN, output_of


@dataclass(frozen=True, order=True)
class Load:
    seconds: float
    cpu_seconds: float  # Of the busiest process.
    peak_bytes: int  # Of the largest.


def load(program: Path, edges: Path, processes: int = 1, threads: int = 1) -> Load:
    with tempfile.NamedTemporaryFile("r") as usage:
        command = [*MPIRUN, "--bind-to", "none", "-np", processes]
        command += ["/usr/bin/time", "-a", "-f", "%U %S %M", "-o", usage.name]
        command += [program, "solve", edges, "-r", 1, "--init", "random", "--max-sweeps", 0]
        summary = json.loads(output_of(*command, "--threads", threads, "--json"))
        used = [[float(word) for word in line.split()] for line in usage]
    return Load(
        seconds=summary["load_seconds"],
        cpu_seconds=max(user + system for user, system, _ in used),
        peak_bytes=1024 * int(max(peak for _, _, peak in used)),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("edges", type=Path, nargs="+")
    parser.add_argument("--against", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    for edges in arguments.edges:
        with edges.open("rb") as file:
            count = sum(block.count(b"\n") for block in iter(lambda: file.read(1 << 24), b""))
        runs = {"earlier program": (arguments.against, 1, 1)} if arguments.against else {}
        for processes, threads in (1, 1), (1, 2), (2, 1), (8, 1):
            runs[f"{processes} x {threads} threads"] = (arguments.program, processes, threads)
        for name, (program, processes, threads) in runs.items():
            best = min(load(program, edges, processes, threads) for _ in range(arguments.repeats))
            print(
                f"{edges.name}, {name}: {best.seconds:.2f} s, {best.cpu_seconds:.2f} s of CPU,",
                f"{best.peak_bytes / count:.1f} bytes an edge",
                flush=True,
            )


if __name__ == "__main__":
    main()
