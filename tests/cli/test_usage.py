"""Options, configs, messages and the program's description of itself."""

import os
import pty
import re
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from driver import ENDLESS, PROGRAM, ROOT, WITH_MPICH, environment, finish

COMMANDS = ["cluster", "solve", "info", "convert", "generate", "compare", "report", "scaling"]
SOLVE = "solve M.npy -r 2"


@pytest.mark.parametrize(
    "command, words",
    [
        ("", "a command is needed"),
        ("slove M.npy", "Did you mean solve?"),
        ("M.npy -r 2", "Did you mean 'symnmf solve M.npy -r 2'?"),
        ("solve -r 2", "missing INPUT"),
        ("solve M.npy", "missing -r, --rank R"),
        ("solve M.npy -r", "--rank needs a value"),
        ("solve M.npy -rank 2", "Did you mean --rank?"),
        ("solve M.npy -k 2", "Did you mean --rank?"),
        ("solve M.npy -r 2.5", '--rank must be a whole number, but is "2.5"'),
        (f"{SOLVE} -o --json", "--output needs a value"),
        (f"{SOLVE} out.h5", '"out.h5" is one word too many. Did you mean -o out.h5?'),
        ("solve M.npy 2", "Did you mean -r 2?"),
        ("solve M.npy –r 2", "Type its dash again"),
        ("--quiet solve", "Options follow the command"),
        (f"{SOLVE} --resume state.h5", "--resume takes no value"),
        (f"{SOLVE} --shares 1, 2", "without blanks"),
        (f"{SOLVE} --tol 1e-3", "Did you mean --tolerance?"),
        (f"{SOLVE} --max_sweeps=3", "Did you mean --max-sweeps?"),
        (f"{SOLVE} --algorithms vbsum", "Did you mean --algorithm?"),
        (f"{SOLVE} --noise 1", "It belongs to generate"),
        (f"{SOLVE} -np 2", "mpirun -np"),
        (f"{SOLVE} --algorithm vbsun", "Did you mean vbsum?"),
        (f"{SOLVE} --init randm", "Did you mean random?"),
        (f"{SOLVE} --step fast", "search, diminishing or a number"),
        (f"{SOLVE} --momentum maybe", "on or off"),
        (f"{SOLVE} --tolerance nan", "--tolerance must be a finite number"),
        (f"{SOLVE} --seed -1", "--seed must be 0 or more"),
        (f"{SOLVE} --restarts 1e10", "at most 2147483647"),
        (f"{SOLVE} --threads 0", "--threads must be"),
        (f"{SOLVE} --algorithm anls --rounds 2", "--rounds"),
        (f"{SOLVE} --neighbors 5", "knn"),
        (f"{SOLVE} --shares 1,2", "--shares has 2 values"),
        (f"{SOLVE} --resume", "add --checkpoint"),
        (f"{SOLVE} -o labels.csv", "--labels-out"),
        (f"{SOLVE} -o a.h5 --checkpoint ./a.h5", "both name"),
        (f"{SOLVE} --truth none.txt", "none.txt"),
        (f"{SOLVE} --init M.npy", "is 61 x 61, but the start must be n x r = 61 x 2"),
        (f"{SOLVE} --config none.ini", "none.ini"),
        ("convert M.npy ./M.npy", "would overwrite the input"),
        ("convert M.npy M.csv", ".mtx"),
        ("generate planetd -n 9 -r 2 -o g.h5", "Did you mean planted?"),
        ("generate ck -n 9 -r 2 -o g.h5 --labels-out l.csv", "only to planted"),
        ("compare M.npy -r 2 -o runs --algorithms vbsum:cylic", "Did you mean cyclic?"),
        ("compare M.npy -r 2 -o runs --algorithms bcd,bcd:parallel", "twice"),
        ("compare M.npy -r 2 -o runs --algorithms anls,revd --rounds 2", "--rounds"),
        ("report M.npy -o r.html", "M.npy"),
        ("scaling .", "no .h5 result files"),
    ],
)
def test_a_wrong_command_says_what_to_do(symnmf, M, command, words):
    assert words in symnmf.error(command)
    assert os.listdir() == ["M.npy"]


@pytest.fixture
def bad_files(M):
    Path("cut.npy").write_bytes(Path("M.npy").read_bytes()[:-100])
    Path("cut.mtx").write_text("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 1 1\n")
    np.save("wide.npy", M[:5])
    np.save("zero.npy", 0 * M)
    np.save("negative.npy", np.where(np.arange(122).reshape(61, 2) == 121, -1.0, 1))
    for name, value in [("nan", np.nan), ("inf", np.inf)]:
        np.save(f"{name}.npy", np.where(np.arange(M.size).reshape(M.shape) == 59 * 61, value, M))
    Path("link.h5").symlink_to("M.npy")


@pytest.mark.parametrize("processes", [1, 3])
@pytest.mark.parametrize(
    "command, pattern",
    [
        ("none.npy", "none.npy.*No such file"),
        ("cut.npy", "cut.npy"),
        ("cut.mtx", "cut.mtx"),
        ("nan.npy", "(?i)(?=.*nan).*(59|60)"),
        ("inf.npy", "(?i)(?=.*infini).*(59|60)"),
        ("wide.npy", "5.*61.*not square"),
        ("zero.npy", "zero"),
        ("M.npy -r 0", "rank|-r"),
        ("M.npy -r 62", "61.*62"),
        ("M.npy --colour", "--colour"),
        ("M.npy --init negative.npy", "negative value -1 in row 61, column 2"),
        ("M.npy -o none/r.h5", "none.*does not exist"),
        ("M.npy -o /proc/r.h5", "cannot write /proc/r.h5"),
        ("M.npy -o link.h5", "would overwrite the input"),
        ("M.npy --labels-out .", "folder"),
    ],
)
def test_bad_input_ends_all_before_solving(symnmf, bad_files, command, pattern, processes):
    Path("old.h5").write_text("an earlier result")
    assert re.search(pattern, symnmf.error("solve -r 2 -o old.h5", command, processes=processes))
    assert Path("old.h5").read_text() == "an earlier result"


def test_the_spellings_that_people_use(symnmf, M):
    result = symnmf.solve("--algorithm=VBSUM -r=9 -r3 --max-sweeps 1e1 --no-momentum -q M.npy")
    for line in ["algorithm = vbsum", "rank = 3", "max-sweeps = 10", "momentum = off"]:
        assert line in result.config.splitlines()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_config_as_people_type_and_windows_saves_it(symnmf, M, encoding):
    Path("M.npy").rename("données#1.npy")
    text = """; A comment
        input = données#1.npy  # and another
        [Solver]
        Rank: 3
        seed=4
        dataset =
        transpose
        resume = yes
        algorithm = "vbsum"  ; quoted
        max-sweeps = 1
        [solve]
        max-sweeps = 2
        [compare]
        max-sweeps = 3"""
    Path("a.ini").write_text(text, encoding=encoding, newline="\r\n")
    Path("b.ini").write_text("seed = 5\nrank = 4")
    config = symnmf.solve("--config a.ini --config b.ini -r 2 --no-resume", processes=2).config
    expected = ["rank = 2", "seed = 5", "max-sweeps = 2", "transpose = true", "algorithm = vbsum"]
    assert set(expected) <= set(config.splitlines())
    assert "info has no use for seed" in symnmf("info --config a.ini").err


@pytest.mark.parametrize(
    "text, words",
    [
        ("seed = 1\nalgoritm = bcd", 'line 2: unknown key "algoritm". Did you mean algorithm?'),
        ("[compare]\ncolour = red", 'unknown key "colour"'),
        ("seed 3", "write this as 'seed = VALUE'"),
        ("seed = 1\nseed = 2", "seed is set twice"),
        ("tolerance = 0,5", "c.ini, line 1: tolerance must be a finite number"),
        ("truth = 'a.txt", "quotes"),
        ("config = c.ini", "belongs on the command line"),
    ],
)
def test_a_wrong_config_names_its_line(symnmf, M, text, words):
    Path("c.ini").write_text(text)
    assert words in symnmf.error(SOLVE, "--config c.ini")


def test_json_survives_any_bytes_in_a_name(symnmf, M):
    name = Path(os.fsdecode(b'a\xff"\\\n.npy'))
    assert symnmf.json("convert M.npy", name)["file"] == 'a\ufffd"\\\n.npy'
    assert symnmf.solve(name, "-r 2 --max-sweeps 1").n == 61


def test_a_log_gets_plain_lines_once(symnmf, M):
    run = symnmf(SOLVE, ENDLESS, "--time-limit 1.3", processes=2)
    assert run.err.count("Read M.npy") == run.out.count("Relative error") == 1
    assert 2 <= run.err.count("\nsweep ") <= 3 and "\x1b" not in run.err
    assert vars(symnmf(SOLVE, "--quiet", processes=2)) == {"out": "", "err": ""}


@pytest.mark.parametrize("processes", [1] if WITH_MPICH else [1, 2])
def test_a_terminal_gets_a_live_line(symnmf, M, processes):
    ours, theirs = pty.openpty()
    options = {"processes": processes, "stderr": theirs, "env": {"TERM": "xterm"}}
    symnmf(SOLVE, ENDLESS, "--time-limit 0.5", **options)
    shown = os.read(ours, 1 << 16)
    assert shown.count(b"\r\x1b[Ksweep ") >= 2 and shown.endswith(b"\r\x1b[K")


def test_a_closed_pipe_loses_no_result(symnmf, M):
    reader, writer = os.pipe()
    os.close(reader)
    finish(symnmf.start(SOLVE, "-o r.h5", stdout=writer, stderr=writer))
    assert Path("r.h5").exists()


def test_it_runs_alone_with_no_settings_and_no_ssh(M):
    bare = {"PATH": "/none", "ASAN_OPTIONS": environment()["ASAN_OPTIONS"]}
    run = subprocess.run([PROGRAM, *SOLVE.split()], env=bare, capture_output=True, text=True)
    assert run.returncode == 0 and "Relative error" in run.stdout, run.stderr


def test_lone_runs_do_not_disturb_one_another(symnmf, M):
    for job in [symnmf.start("info M.npy") for _ in range(30)]:
        finish(job)


def test_help_manual_and_docs_name_every_option(symnmf):
    assert re.fullmatch(r"symnmf \d+\.\d+\.\d+\n", symnmf("--version", processes=2).out)
    overview, manual = symnmf("--help").out, symnmf("manual").out.replace("\\-", "-")
    docs = (ROOT / "docs/command-line.md").read_text()
    for command in COMMANDS:
        text = symnmf(command, "--help").out
        options = re.findall(r"^  (?:-\w, )?(--[\w-]+)", text, re.MULTILINE)
        assert command in overview and "Examples:" in text and "--config" in options
        assert [option for option in options if option not in manual] == []
        named = set(options) - {"--input", "--output", "--rank", "--size", "--problem", "--results"}
        assert [option for option in named if option not in docs] == []
    if shutil.which("groff"):
        page = symnmf("manual").out.encode()
        assert (
            subprocess.run(["groff", "-man", "-ww", "-z"], input=page, capture_output=True).stderr
            == b""
        )


def test_the_defaults_in_the_help_are_those_of_a_run(symnmf, M):
    text = " ".join(symnmf("solve --help").out.split())

    def default(name):
        return re.search(rf"--{name} [^ ]+ [A-Za-z](?:(?!Default).)*Default: (.*?)\. ", text)[1]

    def config(options):
        lines = symnmf.solve("M.npy -r 2", options).config.splitlines()
        return dict(line.split(" = ") for line in lines)

    used = config("")
    for name in "algorithm schedule rounds step seed restarts max-sweeps tolerance".split():
        assert default(name) == used[name]
    passes = config("--algorithm vbsum")["inner-iterations"], used["inner-iterations"]
    assert default("inner-iterations") == "{} for vbsum, {} for vsbsum".format(*passes)


def test_a_checkpoint_of_a_default_run_names_only_the_released_options(symnmf, M):
    symnmf(SOLVE, "--max-sweeps 1 --checkpoint state.h5")
    with h5py.File("state.h5") as file:
        saved = " ".join(f"{name}={value}" for name, value in sorted(file["options"].attrs.items()))
    assert saved == (
        "algorithm=vsbsum init=spectral inner-iterations=2 l1=0 l1-squared=0 momentum=on "
        "precision=double rank=2 restarts=1 rounds=4 schedule=parallel seed=1 step=search"
    )


@pytest.mark.parametrize(
    "line, expected",
    [
        ("co", "convert compare completion"),
        ("solve --check", "--checkpoint --checkpoint-every"),
        ("solve --algorithm v", "vbsum vsbsum"),
        ("solve --storage = f", "factored"),
        ("solve --quiet M", "M.npy"),
        ("solve --seed M", ""),
        ("generate p", "planted"),
    ],
)
def test_bash_completion(symnmf, M, line, expected):
    script = symnmf("completion").out + f"COMP_WORDS=(symnmf {line}) COMP_CWORD={len(line.split())}"
    shown = subprocess.check_output(["bash", "-c", script + '; _symnmf; echo "${COMPREPLY[*]}"'])
    assert shown.decode().strip() == expected
