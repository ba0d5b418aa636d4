"""info, convert, generate, compare, scaling and report; and every printed example."""

import csv
import html
import re
import signal
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from driver import PATIENCE, ROOT, environment, fault, load, read_matrix


def read_csv(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


@pytest.mark.parametrize("processes", [1, 3])
def test_info(symnmf, processes):
    np.save("M.npy", [[0, 4, 0, 0], [2, -1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 5]])
    facts = symnmf.json("info M.npy --storage dense", processes=processes)
    expected = {"n": 4, "nonzeros": 4, "symmetric": False, "minimum": -1, "maximum": 5}
    expected |= {"empty_rows": 1, "components": 3, "squared_norm": 44, "memory_bytes": 128}
    assert expected.items() <= facts.items()
    assert symnmf.json("info M.npy --storage dense -r 2")["memory_bytes"] > 128
    assert re.search(r"Size +4 x 4\n", symnmf("info M.npy --quiet").out)


@pytest.mark.parametrize("processes", [1, 3])
@pytest.mark.parametrize("storage", ["auto", "dense", "sparse", "factored"])
def test_convert_writes_the_matrix_that_the_solver_sees(symnmf, processes, storage):
    A = sp.random(23, 9, 0.2, random_state=1)
    scipy.io.mmwrite("A.mtx", A, precision=17)
    gram = (A @ A.T).toarray()
    facts = symnmf.json(
        "convert A.mtx M.h5 --similarity gram --storage", storage, processes=processes
    )
    assert (facts["n"], facts["nonzeros"]) == (23, np.count_nonzero(gram))
    for name in ["M.mtx", "M.npy"]:
        symnmf("convert M.h5 -o", name, processes=processes)
        np.testing.assert_allclose(read_matrix(name), gram, atol=1e-15)


def test_convert_keeps_names(symnmf):
    Path("edges.txt").write_text("b a\na c\nc b\nc d\n")
    symnmf("convert edges.txt M.h5", processes=2)
    assert symnmf.solve("M.h5 -r 1").ids == ["b", "a", "c", "d"]


@pytest.mark.parametrize("problem", ["ck -s 0.3 --noise 0.2 -m 5", "sgk", "planted --degree 8"])
def test_generate_does_not_depend_on_the_processes(symnmf, problem):
    command = f"generate {problem} -n 50 -r 3"
    assert symnmf.json(command, "-o a.npy")["n"] == 50
    symnmf(command, "-o b.mtx", processes=3)
    symnmf(command, "-o c.npy --seed 2")
    np.testing.assert_allclose(read_matrix("a.npy"), read_matrix("b.mtx"), atol=1e-14)
    assert not np.allclose(read_matrix("a.npy"), read_matrix("c.npy"))


def test_planted_clusters_come_with_their_labels(symnmf):
    symnmf("generate planted -n 300 -r 3 -o g.mtx", processes=2)
    assert symnmf.json("solve g.mtx -r 3 --truth g_labels.csv")["accuracy"] > 0.99
    symnmf("generate planted -n 300 -r 3 -o g.h5")
    with h5py.File("g.h5") as file:
        assert list(file["labels"]) == [int(row["label"]) for row in read_csv("g_labels.csv")]
    assert symnmf.json("solve g.h5 -r 3 --truth g.h5 -o r.h5", processes=3)["accuracy"] > 0.99
    assert symnmf.json("solve g.h5 -r 3 --truth r.h5")["accuracy"] == 1
    symnmf("generate planted -n 30 -r 3 -o small.h5")
    assert "each of the 300 rows" in symnmf.error("solve g.h5 -r 3 --truth small.h5")
    with h5py.File("g.h5", "r+") as file:
        file["labels"][7] = -2
    assert "the label -2" in symnmf.error("solve g.h5 -r 3 --truth g.h5", processes=2)


@pytest.mark.parametrize(
    "items, processes", [("vbsum,vbsum:cyclic,newton", 1), ("vbsum,sbsum,anls", 3)]
)
def test_compare_shares_a_start_and_a_budget(symnmf, M, items, processes):
    options = "--init random --max-sweeps 4 --tolerance 0 --rounds 2 --inner-iterations 3"
    command = f"compare M.npy -r 4 --algorithms {items} {options} -o a/runs"
    runs = symnmf.json(command, processes=processes)["runs"]
    table = read_csv("a/runs/compare.csv")
    assert [run["name"] for run in runs] == [row["name"] for row in table] == items.split(",")
    start = symnmf.solve("M.npy -r 4 --init random --max-sweeps 0")
    for run, row in zip(runs, table):
        result = load(f"a/runs/{run['name'].replace(':', '-')}.h5")
        assert result.history["objective"][0] == pytest.approx(start.objective)
        assert result.objective == run["objective"] == float(row["objective"])
        assert result.sweeps == 4
        assert ("rounds = 2" in result.config) == (run["schedule"] == "parallel")
        Path("again.ini").write_text(result.config)
        np.testing.assert_allclose(symnmf.solve("--config again.ini").X, result.X, atol=1e-7)


def test_a_signal_to_compare_keeps_the_runs_so_far(symnmf, M):
    usr1 = fault("fsync", f"signal:{signal.SIGUSR1}", "vbsum.h5")
    symnmf("compare M.npy -r 4 --algorithms vbsum,sbsum,bcd -o runs", env=usr1, code=75)
    assert [row["stop_reason"] for row in read_csv("runs/compare.csv")] == ["converged", "signal"]


def set_figures(path, **figures):
    with h5py.File(path, "r+") as file:
        file.attrs.update(figures)


def test_scaling_is_strong_or_weak(symnmf, M):
    np.save("big.npy", np.kron(np.ones((2, 2)), M))
    for name, matrix, processes, seconds in [
        ("p4.h5", "M.npy", 4, 4.0),
        ("p1.h5", "M.npy", 1, 12.0),
        ("w4.h5", "big.npy", 4, 15.0),
    ]:
        symnmf("solve -r 2 --max-sweeps 2 --tolerance 0", matrix, "-o", name)
        set_figures(name, processes=processes, solve_seconds=seconds)
    assert "Strong scaling" in symnmf("scaling p4.h5 p1.h5 -o t.csv").out
    figures = [(row["processes"], row["speedup"], row["efficiency"]) for row in read_csv("t.csv")]
    assert figures == [("1", "1", "1"), ("4", "3", "0.75")]
    weak = symnmf.json("scaling p1.h5 w4.h5")["runs"][1]
    assert (weak["scaling"], weak["efficiency"]) == ("weak", pytest.approx(0.8))
    set_figures("p4.h5", sweeps=3, solve_seconds=0.0)
    assert "different numbers of sweeps" in symnmf("scaling .").err
    assert symnmf.json("scaling p1.h5 p4.h5")["runs"][1]["speedup"] is None


def test_report(symnmf, M):
    symnmf("compare M.npy -r 4 --algorithms vbsum,bcd -o runs")
    assert symnmf.json("report runs -o r.html --title <b>", processes=2)["results"] == 2
    page = Path("r.html").read_text()
    assert "<svg" in page and "<b>" in html.unescape(page) and "<b>" not in page and "bcd" in page


@pytest.fixture
def shell(symnmf):
    """Runs printed commands, among the files that they name."""
    rng = np.random.default_rng(0)
    np.savetxt("edges.txt", rng.integers(40, size=(300, 2)), "%d")
    np.savetxt("samples.csv", rng.random((60, 5)), delimiter=",")
    scipy.io.mmwrite("counts.mtx", sp.random(60, 30, 0.3, random_state=0))
    scipy.io.savemat("20news_w100.mat", {"documents": sp.random(30, 60, 0.3), "other": np.eye(3)})
    Path("configs").symlink_to(ROOT / "configs")
    symnmf("generate planted -n 200 -r 4 -o M.h5")

    def run(lines):
        assert lines
        for line in lines:
            done = subprocess.run(
                line,
                shell=True,
                env=environment(),
                capture_output=True,
                text=True,
                timeout=PATIENCE,
            )
            assert done.returncode == 0 and "no use for" not in done.stderr, line + done.stderr

    return run


def test_the_examples_of_the_help_run(symnmf, shell):
    symnmf("solve M.h5 -r 4 -o p1.h5")
    symnmf("solve M.h5 -r 4 -o p2.h5", processes=2)
    for command in ["solve", "info", "convert", "generate", "compare", "report", "scaling"]:
        shell(symnmf(command, "--help").out.split("Examples:\n")[1].splitlines()[1::2])


def test_the_commands_of_the_manual_run(symnmf, shell):
    page = (ROOT / "docs/command-line.md").read_text()
    shell("".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL)).splitlines())
    Path("c.ini").write_text(re.search(r"```ini\n(.*?)```", page, re.DOTALL)[1])
    symnmf("solve --config c.ini")
    assert load("run #1.h5").rank == 4


@pytest.mark.parametrize("name", ["clustering", "samples", "rank"])
def test_the_first_example_of_a_guide_runs(shell, name):
    shell(re.search(r"```sh\n(.*?)```", (ROOT / f"docs/{name}.md").read_text(), re.DOTALL)[1].splitlines())
    assert "<svg" in Path("report.html").read_text()


def test_the_commands_of_the_readme_run(shell):
    Path("samples.csv").unlink()
    commands = re.findall(r"^\$ (?!sbatch)(.*)", (ROOT / "README.md").read_text(), re.MULTILINE)
    shell(commands)
    assert load("result.h5").rank == 4


@pytest.mark.parametrize("config", sorted(ROOT.glob("configs/*.ini")), ids=lambda path: path.name)
def test_each_config_runs_as_its_comment_says(shell, config):
    shell(re.findall(r"^#   (.*symnmf .*)", config.read_text(), re.MULTILINE))
