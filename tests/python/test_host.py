"""The package as a guest in a Python process, and what its wheel carries."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import symnmf
from threadpoolctl import threadpool_limits

PREAMBLE = """
import multiprocessing, threading, numpy as np, symnmf
A = np.random.default_rng(0).random((900, 50))
def solve(**options): return symnmf.solve(A @ A.T, 20, threads=2, **options).relative_error
"""


def python(code):
    words = [sys.executable, "-W", "ignore::DeprecationWarning", "-c", PREAMBLE + code]
    done = subprocess.run(words, capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_the_child_of_a_fork_solves_with_threads():
    printed = python("""
error = solve(max_sweeps=3)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(solve, (), {"max_sweeps": 3}).get(100) == error == solve(max_sweeps=3))
""")
    assert printed == "True\n"


@pytest.mark.parametrize("work", ["solve(max_sweeps=10**9, tolerance=0)", "symnmf.cluster(A)"])
def test_the_interpreter_ends_quietly_under_a_daemon_thread(work):
    printed = python(f"""
import time
def work():
    while True: {work}
threading.Thread(target=work, daemon=True).start()
time.sleep(0.5)
print("ends")
""")
    assert printed == "ends\n"


def test_threadpoolctl_limits_the_default_but_not_a_named_count(M):
    with threadpool_limits(1):
        assert symnmf.solve(M, 2).threads == 1
        assert symnmf.SymNMF().fit(M).result_.threads == 1
        assert symnmf.solve(M, 2, threads=2).threads == 2


@pytest.mark.skipif(not os.path.exists("/etc/debian_version"), reason="the notices are Debian's")
def test_the_wheel_has_the_notices_of_what_it_carries():
    notices = Path(symnmf._core.__file__).parent / "notices"
    for name in "eigen", "highway", "fmt", "libgomp", "nanobind", "robin-map":
        assert "copyright" in (notices / f"{name}.txt").read_text().lower()
    assert "Apache License" in (notices / "Apache-2.0").read_text()
