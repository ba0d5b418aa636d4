#!/usr/bin/python3
"""Measures how long symnmf takes to write each kind of file.

A write is timed from the creation of its temporary to the rename. Several builds take turns.
"""

import argparse
import ctypes
import os
import select
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

IN_MOVED_TO, IN_CREATE = 0x80, 0x100
EVENT = struct.Struct("iIII")  # struct inotify_event, without the name that follows it.
MPIRUN = (
    "mpirun --allow-run-as-root --oversubscribe --bind-to none --mca mpi_yield_when_idle 1 "
    "--mca plm isolated --mca pml ob1 --mca btl self,vader"
)
INPUTS = {
    "dense": "ck -n 3000 -r 8",
    "sparse": "planted -n 200000 -r 8",
    "small": "planted -n 4000 -r 8",
}
CHECKPOINTS = "--init random --max-sweeps 3 --checkpoint out/state.h5 --checkpoint-every 0"
CASES = {
    "Dense, .h5": "convert dense.h5 out/M.h5",
    "Dense, .npy": "convert dense.h5 out/M.npy",
    "Dense, .mtx": "convert dense.h5 out/M.mtx",
    "Sparse, .h5": "convert sparse.h5 out/M.h5",
    "Sparse, .npy": "convert small.h5 out/M.npy",
    "Sparse, .mtx": "convert sparse.h5 out/M.mtx",
    "Large checkpoint": f"solve sparse.h5 -r 16 {CHECKPOINTS}",
    "Small checkpoint": f"solve small.h5 -r 8 {CHECKPOINTS}",
}


def events(watcher: int, job: subprocess.Popen) -> Iterator[int]:
    """The masks of a watched folder's events, until the job has ended."""
    while True:
        has_ended = job.poll() is not None
        if select.select([watcher], [], [], 0.05)[0]:
            data = os.read(watcher, 4096)
            while data:
                _, mask, _, length = EVENT.unpack_from(data)
                data = data[EVENT.size + length :]
                yield mask
        elif has_ended:
            return


def write_seconds(program: Path, processes: int, words: str) -> tuple[float, int]:
    """The median time of a command's writes to out/, and the size of its file."""
    libc = ctypes.CDLL(None)
    watcher = libc.inotify_init()
    libc.inotify_add_watch(watcher, b"out", IN_CREATE | IN_MOVED_TO)
    command = [*MPIRUN.split(), "-np", str(processes), str(program), *words.split(), "--quiet"]
    seconds, created = [], 0.0
    with subprocess.Popen([*command, "--threads", "1"], stdout=subprocess.DEVNULL) as job:
        for mask in events(watcher, job):
            if mask & IN_CREATE:
                created = time.perf_counter()
            else:
                seconds.append(time.perf_counter() - created)
    os.close(watcher)
    if job.returncode != 0:
        sys.exit(f"{' '.join(command)} failed")
    (file,) = Path("out").iterdir()
    size = file.stat().st_size
    file.unlink()
    return statistics.median(seconds), size


def compare(programs: list[Path], processes: int, name: str, repeats: int) -> None:
    seconds: list[list[float]] = [[] for _ in programs]
    for _ in range(repeats):
        for program, times in zip(programs, seconds):
            taken, size = write_seconds(program, processes, CASES[name])
            times.append(taken)
    medians = "; ".join(f"{1000 * statistics.median(times):.1f}" for times in seconds)
    print(f"| {name} | {size / 1e6:.1f} | {processes} | {medians} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, nargs="+")
    parser.add_argument("--folder", default=".", help="on the disk to measure")
    parser.add_argument("--processes", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--only", default="", help="a part of the names of the cases to run")
    options = parser.parse_args()
    programs = [program.resolve() for program in options.programs]
    with tempfile.TemporaryDirectory(dir=Path(options.folder).resolve()) as folder:
        os.chdir(folder)
        os.mkdir("out")
        for name, problem in INPUTS.items():
            words = f"generate {problem} -o {name}.h5 --quiet".split()
            launch = [*MPIRUN.split(), "-np", "1", str(programs[0]), *words]
            subprocess.run(launch, check=True, stdout=subprocess.DEVNULL)
        print("| File | MB | Processes | Median ms |\n" + "|---" * 4 + "|")
        for name in CASES:
            if options.only in name:
                for processes in options.processes:
                    compare(programs, processes, name, options.repeats)


if __name__ == "__main__":
    main()
