"""The scripts of jobs/ that need no SLURM."""

import csv
import os
import shutil
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest
from driver import MPIEXEC, WITH_MPICH

JOBS = Path(__file__).resolve().parents[2] / "jobs"


def run(script, *arguments, **environment):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("SLURM_")}
    if WITH_MPICH:
        inherited["SYMNMF_MPIRUN"] = MPIEXEC
    return subprocess.run(
        [JOBS / script, *map(str, arguments)],
        env=inherited | {"OMPI_MCA_mpi_yield_when_idle": "1"} | environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )


def launch(route, processes, *command, path=""):
    """Starts a command as the job scripts or the tests do, and returns the lines it prints."""
    script = {
        "jobs": 'source "$0/common.sh"; launch "$@"',
        "tests": 'set -a; source "$0/../tests/support/mpi.env"; mpirun -np "$1" env "${@:2}"',
    }[route]
    settings = ("SLURM_", "OMPI_", "PRTE_", "SYMNMF_")
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(settings)}
    return subprocess.check_output(
        ["bash", "-c", script, JOBS, str(processes), *command],
        env=inherited | {"SYMNMF": shutil.which("env"), "PATH": path + os.environ["PATH"]},
        stdin=subprocess.DEVNULL,
        text=True,
    ).splitlines()


def column(file, name):
    with open(file) as lines:
        return [row[name] for row in csv.DictReader(lines)]


@pytest.mark.parametrize("route", ["jobs", "tests"])
@pytest.mark.parametrize("processes", [1, os.cpu_count() + 1])
def test_local_processes_are_unbound_and_may_outnumber_the_cores(route, processes):
    affinity = ["grep", "Cpus_allowed_list", "/proc/self/status"]
    ours = subprocess.check_output(affinity, text=True).splitlines()
    assert launch(route, processes, *affinity) == ours * processes


@pytest.mark.parametrize("route", ["jobs", "tests"])
def test_mpirun_gets_the_settings_of_open_mpi_4_and_5(route, tmp_path):
    """The test above sees only the version that is installed."""
    (tmp_path / "mpirun").write_text("#!/bin/sh\nenv\n")
    (tmp_path / "mpirun").chmod(0o755)
    assert set(launch(route, 1, path=f"{tmp_path}:")) >= {
        "OMPI_MCA_rmaps_base_oversubscribe=1",
        "OMPI_MCA_hwloc_base_binding_policy=none",
        "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe",
        "PRTE_MCA_hwloc_default_binding_policy=none",
    }


def test_the_batch_scripts_differ_only_in_their_header_and_last_line():
    """tests/slurm/run.sh can then try each way of submitting on one of them."""
    texts = [script.read_text() for script in JOBS.glob("*.sbatch")]
    bootstraps = {tuple(text.rpartition("\n#SBATCH")[2].splitlines()[1:-1]) for text in texts}
    assert len(bootstraps) == 1


def test_a_strong_sweep_gives_results_and_a_table(M):
    done = run("scaling.sh", "strong", "out put", "M.npy", "-r", 4, PROCESSES="1 2 3")
    assert done.returncode == 0, done.stderr
    assert column("out put/scaling.csv", "processes") == ["1", "2", "3"]
    assert column("out put/scaling.csv", "sweeps") == ["20"] * 3
    assert {"processes-3.h5", "scaling.html"} <= set(os.listdir("out put"))


@pytest.mark.parametrize("kind, rows", [("ck", "200"), ("planted", "400")])
def test_a_weak_sweep_keeps_each_share_of_nonzeros(symnmf, kind, rows):
    done = run("scaling.sh", "weak", "out", kind, 100, 4, "--max-sweeps", 3, PROCESSES="1 4")
    assert done.returncode == 0, done.stderr
    assert column("out/scaling.csv", "n") == ["100", rows]
    assert column("out/scaling.csv", "sweeps") == ["3", "3"]


def test_the_quick_reproduction_draws_every_figure(symnmf):
    done = run("reproduce.sh", "--quick", "out", PROCESSES="1 2")
    assert done.returncode == 0, done.stderr
    for figure in "2a 2b 2c 3 4 5 6 7 8 9".split():
        assert ElementTree.parse(f"out/figure{figure}-error.svg").getroot().tag.endswith("svg")
        assert all(0 <= float(e) <= 1 for e in column(f"out/figure{figure}.csv", "relative_error"))
    assert column("out/figure3.csv", "instances") == ["2"] * 4
    assert column("out/figure9.csv", "name")[2:] == ["anls", "newton", "revd"]


@pytest.mark.parametrize(
    "arguments, advice",
    [
        (["scaling.sh", "strong"], "strong FOLDER INPUT"),
        (["reproduce.sh"], "FOLDER [FIGURE...]"),
        (["reproduce.sh", "out", "10"], "no figure '10'"),
        (["install-packages.sh", "everything"], "no group 'everything'"),
    ],
)
def test_a_wrong_command_gets_advice(symnmf, arguments, advice):
    done = run(*arguments)
    assert done.returncode == 2
    assert advice in done.stderr


def test_a_host_without_apt_is_told_what_is_missing(tmp_path):
    for tool in "bash", "cat", "dirname", "sed":
        (tmp_path / tool).symlink_to(shutil.which(tool))
    done = run("install-packages.sh", "build", PATH=str(tmp_path))
    assert done.returncode == 1
    assert "libeigen3-dev" in done.stderr and "load modules" in done.stderr
