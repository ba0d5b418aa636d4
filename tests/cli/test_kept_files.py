"""Results and checkpoints of every format version must keep working."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from driver import ROOT, load

KEPT = ROOT / "tests/compatibility"
SOLVE = ("solve", KEPT / "graph.txt", "--config", KEPT / "sample.ini")
RESULTS = [1, 2]
CHECKPOINTS = [1, 2]
SPARSE = "--prune 0.05 --sparse-x"


def restart_objectives(path):
    with h5py.File(path) as file:
        return file["restart_objectives"][...]


def test_the_current_version_has_samples(symnmf):
    result = symnmf.solve(*SOLVE[1:], "--sparse-x --checkpoint c.h5 --checkpoint-every 0")
    with h5py.File("c.h5") as checkpoint:
        assert checkpoint.attrs["format_version"] == CHECKPOINTS[-1]
    assert result.format_version == RESULTS[-1]


@pytest.mark.parametrize("version", RESULTS)
def test_a_kept_result_is_reported_and_serves_as_a_start(symnmf, version):
    path = KEPT / f"result-{version}.h5"
    kept = load(path)
    symnmf("report", path, "-o report.html")
    assert "<svg" in Path("report.html").read_text()
    again = symnmf.solve(KEPT / "graph.txt", "-r 3 --max-sweeps 0 --init", path)
    np.testing.assert_array_equal(again.X, kept.X)
    assert again.objective == pytest.approx(kept.objective, rel=1e-12)
    assert again.ids == kept.ids


@pytest.mark.parametrize("processes", [1, 3])
@pytest.mark.parametrize(("name", "options"), [("1", ""), ("1-sparse", SPARSE), ("2", SPARSE)])
def test_a_kept_checkpoint_resumes_in_its_second_start(symnmf, name, options, processes):
    shutil.copyfile(KEPT / f"checkpoint-{name}.h5", "c.h5")
    with h5py.File("c.h5") as file:
        before = [file["shared/restart_objectives"][0], file["shared/history"][-4]]
    symnmf(*SOLVE, options, "--checkpoint c.h5 --resume -o resumed.h5", processes=processes)
    after = restart_objectives("resumed.h5")
    # A fresh run would not have cut the first start short.
    assert after[0] == before[0]
    assert after[1] < before[1]
    assert load("resumed.h5").stop_reason in ("converged", "stalled" if options else "")
    # The second start goes on as if it had never stopped.
    symnmf(*SOLVE, options, "-o unbroken.h5")
    assert after[1] == pytest.approx(restart_objectives("unbroken.h5")[1], rel=1e-9)
