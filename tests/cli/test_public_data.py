"""One-command runs on real files. They are skipped where the public data is absent."""

import json
import subprocess
import sys

import numpy as np
import pytest
import scipy.io

PAPER = "--init random --momentum off --algorithm vbsum"


def test_the_problem_of_the_paper(symnmf, data):
    postings = data / "20news/postings_by_words.mtx"
    result = symnmf.solve(postings, "--similarity gram -r 10 --max-sweeps 100", PAPER, processes=2)
    A, X = scipy.io.mmread(str(postings)).tocsr(), result.X
    residual = 115_008_009 - 2 * np.sum((A.T @ X) ** 2) + np.sum((X.T @ X) ** 2)
    assert result.relative_error == pytest.approx(np.sqrt(residual / 115_008_009), rel=1e-9)
    assert result.relative_error < 0.512


def test_the_reference_agrees_with_the_measures(symnmf, data):
    reference, graph = data.parent / "tools/reference.py", data / "toy/kuang_sgk.mtx"
    if not reference.exists():
        pytest.skip(f"no {reference}")
    result = symnmf.solve(graph, "-r 3 --max-sweeps 10", PAPER, processes=3)
    theirs = json.loads(subprocess.check_output([sys.executable, reference, graph, "solved.h5"]))
    assert {name: getattr(result, name) for name in theirs} == pytest.approx(theirs, rel=1e-8)


@pytest.mark.parametrize(
    "name, options, n, first_id",
    [
        ("cora/cora.cites", "", 2708, "35"),
        ("dblp/com-dblp.ungraph.txt.gz", "", 317_080, "0"),
        ("email/email-Eu-core.txt", "", 1005, "0"),
        ("lastfm/edges.csv", "", 7624, "0"),
        ("formats/h5ad/10x_pbmc68k_reduced.h5ad", "", 700, "AAAGCCTGGCTAAC-1"),
        ("tdt2/TDT2.mat", "--dataset fea --similarity knn-cosine", 9394, None),
        (
            "20news/20news_w100.mat",
            "--dataset documents --transpose --similarity gram",
            16242,
            None,
        ),
    ],
)
def test_files_as_users_hold_them(symnmf, data, name, options, n, first_id):
    result = symnmf.solve(data / name, options, "-r 4 --max-sweeps 3", processes=2)
    assert result.n == n and (result.ids and result.ids[0]) == first_id
    assert result.relative_error < 1


@pytest.mark.parametrize("name", ["kuang.data", "zelnik1.csv", "zelnik3.csv", "zelnik5.csv"])
def test_toy_sets_are_clustered(symnmf, data, name):
    truth = data / "toy" / f"{name.split('.')[0]}_labels.txt"
    options = f"--similarity knn-gaussian --restarts 10 -r {len(set(truth.read_text().split()))}"
    assert symnmf.json("solve", data / "toy" / name, options, "--truth", truth)["accuracy"] >= 0.99
