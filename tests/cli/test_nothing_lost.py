"""Signals, checkpoints and injected failures."""

import errno
import os
import resource
import signal
import time
from pathlib import Path

import numpy as np
import pytest
from driver import (
    ENDLESS,
    WITH_MPICH,
    Program,
    assert_same_run,
    fault,
    finish,
    load,
    wait_for,
    workers,
)

RUN = "M.npy -r 4 --init random --tolerance 0 --max-sweeps 12"
RESUME = "--checkpoint state.h5 --resume"
FULL = f"errno:{errno.ENOSPC}"


def interrupt(symnmf, command, checkpoints, processes=1):
    """Signals the last process while it writes that many-th checkpoint."""
    usr1 = fault("fsync", f"signal:{signal.SIGUSR1}", "state.h5", processes - 1, checkpoints - 1)
    return symnmf.solve(
        command, RESUME, "--checkpoint-every 0", processes=processes, env=usr1, code=75
    )


@pytest.mark.parametrize(
    "number, processes, target",
    [
        (signal.SIGUSR1, 1, None),
        (signal.SIGTERM, 1, None),
        (signal.SIGINT, 1, None),
        (signal.SIGUSR1, 2, None),
        (signal.SIGTERM, 3, 2),
        (signal.SIGINT, 2, 0),
    ],
)
def test_a_signal_to_any_process_stops_all(symnmf, M, number, processes, target):
    job = symnmf.start("solve M.npy -r 4 -o r.h5", ENDLESS, RESUME, processes=processes)
    wait_for("state.h5")
    os.kill(job.pid if target is None else workers(job)[target], number)
    # After it has passed a signal on, MPICH's launcher sometimes loses the processes' code.
    code = 0 if WITH_MPICH and processes > 1 and target is None and job.wait(60) == 0 else 75
    assert finish(job, code).err.count("stopped by a signal") == 1
    stopped = load("r.h5")
    assert stopped.stop_reason == "signal" and stopped.sweeps > 0
    longer = f"M.npy -r 4 {ENDLESS} --max-sweeps {stopped.sweeps + 3}"
    resumed = symnmf.solve(longer, RESUME, processes=processes)
    assert_same_run(resumed, symnmf.solve(longer, processes=processes))
    np.testing.assert_array_equal(resumed.history["seconds"][:2], stopped.history["seconds"][:2])


@pytest.mark.parametrize("processes", [1, 2])
def test_a_signal_while_loading_saves_the_start(symnmf, M, processes):
    term = fault("read", f"signal:{signal.SIGTERM}", "M.npy", processes - 1)
    result = symnmf.solve(RUN, env=term, processes=processes, code=75)
    assert (result.stop_reason, result.sweeps) == ("signal", 0)


def test_a_signal_ends_a_long_load(symnmf, M):
    stall = fault("read", f"stall:{signal.SIGINT}", "M.npy", 0)
    run = symnmf("solve", RUN, RESUME, "-o r.h5", env=stall, processes=2, code=75)
    assert run.err.count("before the solve began") == 1
    assert os.listdir() == ["M.npy"]


@pytest.mark.parametrize(
    "method, processes, checkpoints",
    [
        ("", 1, 5),
        ("", 2, 5),
        ("--storage sparse --precision single --shares 1,0,2", 3, 5),
        ("--algorithm sbsum --step diminishing --momentum off", 2, 5),
        ("--algorithm vbsum --schedule permuted", 1, 5),
        ("--similarity gram --storage factored --init spectral", 2, 5),
        ("--algorithm anls", 2, 5),
        ("--algorithm newton", 1, 5),
        ("--algorithm revd", 2, 2),
        ("--restarts 3", 1, 12),
        ("--restarts 3", 1, 13),
        ("--restarts 3 --init spectral", 2, 18),
    ],
)
def test_resuming_gives_the_same_bits(symnmf, M, method, processes, checkpoints):
    command = f"{RUN} {method}"
    assert interrupt(symnmf, command, checkpoints, processes).stop_reason == "signal"
    interrupt(symnmf, command, 2, processes)
    resumed = symnmf.solve(command, RESUME, processes=processes)
    assert_same_run(resumed, symnmf.solve(command, processes=processes))


@pytest.mark.parametrize("before, after", [(2, 3), (3, 1)])
def test_resuming_on_other_processes_agrees_to_rounding(symnmf, M, before, after):
    command = f"{RUN} --similarity knn-gaussian --restarts 2"
    interrupt(symnmf, command, 17, before)
    resumed, unbroken = symnmf.solve(command, RESUME, processes=after), symnmf.solve(command)
    np.testing.assert_allclose(resumed.X, unbroken.X, atol=1e-7)
    np.testing.assert_allclose(resumed.history["objective"], unbroken.history["objective"], 1e-9)


@pytest.mark.parametrize("limits", ["", "--restarts 2", "--tolerance 1e-3 --max-sweeps 999"])
def test_a_finished_run_stays_finished(symnmf, M, limits):
    first = symnmf.solve(RUN, RESUME, limits)
    for _ in range(2):
        again = symnmf.solve(RUN, RESUME, limits)
        assert_same_run(first, again)
        assert again.history["seconds"][-2] == first.history["seconds"][-2]


def test_a_finished_run_goes_on_under_new_limits(symnmf, M):
    short = symnmf.solve(RUN, RESUME)
    longer = symnmf.solve(RUN, RESUME, "--max-sweeps 20")
    assert_same_run(longer, symnmf.solve(RUN, "--max-sweeps 20"))
    assert longer.history["seconds"][11] == short.history["seconds"][11]


def test_another_problem_is_refused_by_name(symnmf, M):
    symnmf.solve(RUN, RESUME)
    saved = Path("state.h5").read_bytes()
    for option in ["--seed 9", "--rank 3", "--algorithm bcd", "--l1 0.5", "--precision single"]:
        assert option.split()[0] in symnmf.error("solve", RUN, RESUME, option)
    M[3, 3] += 0.01
    np.save("M.npy", M)
    assert "another matrix" in symnmf.error("solve", RUN, RESUME, processes=2)
    assert Path("state.h5").read_bytes() == saved
    assert "add --resume" in symnmf("solve", RUN, "--checkpoint state.h5").err
    Path("state.h5").write_bytes(saved[: len(saved) // 2])
    assert "state.h5" in symnmf.error("solve", RUN, RESUME)


@pytest.mark.parametrize("processes, writes", [(1, 20), (1, 21), (1, 22), (2, 9)])
def test_a_kill_in_the_middle_of_a_write_leaves_a_checkpoint(symnmf, M, processes, writes):
    kill = fault("write", f"signal:{signal.SIGKILL}", "state.h5", processes - 1, writes)
    code = -signal.SIGKILL if processes == 1 else signal.SIGKILL + (0 if WITH_MPICH else 128)
    symnmf("solve", RUN, RESUME, "--checkpoint-every 0", env=kill, processes=processes, code=code)
    assert "Resuming from" in symnmf("solve", RUN, RESUME, "-o r.h5", processes=processes).err
    assert_same_run(load("r.h5"), symnmf.solve(RUN, processes=processes))
    assert sorted(os.listdir()) == ["M.npy", "r.h5", "solved.h5", "state.h5"]


@pytest.mark.parametrize(
    "call, name, processes, culprit",
    [
        ("write", "r.h5", 1, 0),
        ("fsync", "r.h5", 2, 0),
        ("write", "l.csv", 2, 0),
        ("write", "state.h5", 1, 0),
        ("write", "state.h5", 3, 2),
        ("fsync", "state.h5", 2, 1),
    ],
)
def test_a_full_disk_leaves_earlier_files_whole(symnmf, M, call, name, processes, culprit):
    command = f"solve {RUN} {RESUME} -o r.h5 --labels-out l.csv"
    symnmf(command)
    earlier = Path(name).read_bytes()
    full = fault(call, FULL, name, culprit)
    message = symnmf.error(command, "--max-sweeps 20", env=full, processes=processes, code=1)
    assert name in message and "No space left" in message
    assert Path(name).read_bytes() == earlier
    assert not list(Path().glob(".*"))


@pytest.mark.parametrize(
    "action, processes, culprit",
    [
        ("corrupt:100", 1, 0),  # In the head, which the checksum doesn't cover.
        ("corrupt:-1", 1, 0),
        ("corrupt:100", 2, 0),
        ("corrupt:0", 2, 1),
        ("corrupt:-1", 3, 1),
        ("drop:0", 3, 2),
    ],
)
@pytest.mark.usefixtures("M")
def test_a_silently_wrong_checkpoint_does_not_replace_the_last(
    symnmf: Program, action: str, processes: int, culprit: int
) -> None:
    symnmf("solve", RUN, RESUME)
    earlier = Path("state.h5").read_bytes()
    longer = f"solve {RUN} {RESUME} --max-sweeps 20"
    wrong = fault("write", action, "state.h5", culprit)
    message = symnmf.error(longer, env=wrong, processes=processes, code=1)
    assert "state.h5: the new file failed its verification" in message
    assert f"process {culprit} wrote" in message
    assert Path("state.h5").read_bytes() == earlier
    assert not list(Path().glob(".*"))


@pytest.mark.usefixtures("M")
def test_a_checkpoint_that_cannot_be_read_back_is_not_kept(symnmf: Program) -> None:
    broken = fault("read", f"errno:{errno.EIO}", "state.h5", 1)
    message = symnmf.error("solve", RUN, RESUME, env=broken, processes=2, code=1)
    assert "failed its verification" in message and "Input/output error" in message
    assert not list(Path().glob("*state.h5*"))


@pytest.mark.usefixtures("M")
def test_a_checkpoint_may_go_to_a_device(symnmf: Program) -> None:
    symnmf("solve", RUN, "--checkpoint /dev/null", processes=2)


@pytest.mark.parametrize("skew", [-3600, 3600])
@pytest.mark.usefixtures("M")
def test_leftovers_are_judged_by_the_file_systems_clock(symnmf: Program, skew: int) -> None:
    left, in_use = Path(".C.npy.partial-1"), Path(".C.npy.partial-2")
    for path, seconds in [(left, time.time() - 600), (in_use, time.time() + 600)]:
        path.touch()
        os.utime(path, (seconds, seconds))
    symnmf("convert M.npy C.npy", env=fault("clock", f"skew:{skew}"))
    assert list(Path().glob(".*")) == [in_use]


def test_a_limit_on_file_size_is_an_error_and_no_crash(symnmf, M):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    assert "cannot write C.npy" in symnmf.error("convert M.npy C.npy", preexec_fn=limit, code=1)
    assert os.listdir() == ["M.npy"]


@pytest.mark.parametrize("outputs", ["-o full/r.h5", "--checkpoint full/state.h5"])
def test_a_long_solve_is_rescued_from_a_full_disk(symnmf, M, outputs):
    Path("full").mkdir()
    Path("full/state.h5").touch()
    command = f"solve M.npy -r 4 {ENDLESS} --time-limit 2 {outputs}"
    message = symnmf.error(command, env=fault("write", FULL, "/full/"), code=1)
    assert load(message.split("rescued as ")[1].strip()).sweeps > 0


@pytest.mark.parametrize("name", ["M.npy", "M.h5", "M.mtx"])
def test_a_failed_read_on_one_process_ends_all(symnmf, M, name):
    if name != "M.npy":
        symnmf("convert M.npy", name)
    broken = fault("read", f"errno:{errno.EIO}", name, "0" if name == "M.mtx" else "2")
    assert name in symnmf.error("solve -r 4", name, env=broken, processes=3)


@pytest.mark.parametrize("culprits", ["0", "12"])
def test_a_failure_while_solving_ends_all(symnmf, M, culprits):
    broken = fault("reduce", "throw:0", processes=culprits, after=2000)
    message = symnmf.error("solve M.npy -r 4", ENDLESS, env=broken, processes=3, code=1)
    assert "an injected failure" in message


def test_a_file_system_that_refuses_locks(symnmf, M):
    options = {"env": fault("lock", f"errno:{errno.ENOLCK}"), "processes": 2}
    symnmf("convert M.npy M.h5", **options)
    for _ in range(2):
        symnmf("solve M.h5 -r 4 -o r.h5", RESUME, **options)
    assert symnmf.solve("M.h5 -r 4 --init r.h5", **options).stop_reason == "converged"
