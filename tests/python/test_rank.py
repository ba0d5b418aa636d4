import json
import pickle
import sys

import numpy as np
import pytest
import symnmf
from numpy.testing import assert_allclose, assert_array_equal

ARRAYS = "stability", "ranks_tried", "rank_scores", "rank_standard_errors"


def test_a_range_and_a_consensus_give_what_the_program_gives(M, program):
    np.save("M.npy", M)
    result = symnmf.solve(M, (2, 9), folds=4, restarts=3, consensus=True, output="own.h5")
    words = "solve M.npy -r 2:9 --folds 4 --restarts 3 --consensus --json -o its.h5"
    summary = json.loads(program(2, words))
    assert result.rank == result.X.shape[1] == summary["rank"] == 4
    for name in ARRAYS:
        assert_allclose(result.summary[name], summary[name], rtol=5e-3)
        assert_array_equal(getattr(symnmf.load("own.h5"), name), getattr(result, name))
        assert_array_equal(getattr(symnmf.load("its.h5"), name), summary[name])
    program(1, "report own.h5 -o own.html")
    with open("own.html") as page:
        assert "Stability of each column" in page.read()


def test_the_program_resumes_a_search_that_python_began(M, program):
    np.save("M.npy", M)
    begun = symnmf.solve(M, (2, 9), checkpoint="state.h5", time_limit=1e-9)
    assert begun.stop_reason == "time_limit"
    assert "cut short" in begun.remarks[0]
    assert symnmf.solve(M, (2, 9), checkpoint="state.h5", resume=True, time_limit=0.01).rank >= 2
    summary = json.loads(program(3, "solve M.npy -r 2:9 --checkpoint state.h5 --resume --json"))
    assert_allclose(summary["rank_scores"], symnmf.solve(M, (2, 9)).rank_scores, rtol=5e-3)


def test_processes_choose_together(M, run):
    np.save("M.npy", M)
    script = """
import numpy as np, symnmf
from mpi4py.MPI import COMM_WORLD as comm
rows = np.array_split(np.load("M.npy"), comm.size)[comm.rank]
result = symnmf.solve(rows, (2, 9), restarts=2, consensus=True, comm=comm, checkpoint="c.h5")
assert result.X.shape == (61, 4) and result.stability.min() > 0.99
print("chose", result.rank)
"""
    assert run(3, sys.executable, "-c", script).count("chose") == 3


def test_the_estimator_chooses_and_places(M):
    model = symnmf.SymNMF((2, 9), n_init=3, consensus=True, n_folds=3, random_state=0)
    X = model.fit_transform(M)
    assert X.shape[1] == model.n_components_ == len(model.get_feature_names_out()) == 4
    assert model.ranks_tried_[model.rank_scores_.argmin()] >= 4
    assert model.stability_.min() > 0.99
    assert_allclose(pickle.loads(pickle.dumps(model)).transform(M), X, atol=1e-2)
    assert symnmf.SymNMF(4).fit(M).stability_ is None


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda M: symnmf.solve(M, (5, 2)), "must ascend"),
        (lambda M: symnmf.solve(M, (2, 3, 4)), "a pair"),
        (lambda M: symnmf.solve(M, 4, folds=3), "folds"),
        (lambda M: symnmf.cluster(M, consensus=True, restarts=2), "only to solve"),
        (lambda M: symnmf.SymNMF(4, consensus=True).fit(M), "n_init"),
    ],
)
def test_bad_options_are_named(M, call, words):
    with pytest.raises(ValueError, match=words):
        call(M)
