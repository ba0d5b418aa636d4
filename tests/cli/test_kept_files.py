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
CHECKPOINTS = [1]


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
@pytest.mark.parametrize("version", CHECKPOINTS)
def test_a_kept_checkpoint_resumes_in_its_second_start(symnmf, version, processes):
    shutil.copyfile(KEPT / f"checkpoint-{version}.h5", "c.h5")
    symnmf(*SOLVE, "--checkpoint c.h5 --resume -o resumed.h5", processes=processes)
    before = restart_objectives(KEPT / f"result-{version}.h5")
    after = restart_objectives("resumed.h5")
    # A fresh run would not have cut the first start short.
    assert after[0] == before[0]
    assert after[1] < before[1]
    assert load("resumed.h5").stop_reason == "converged"
