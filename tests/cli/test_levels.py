"""The options of `cluster`, and its hierarchy in files and in the closing summary."""

import csv
import re
from pathlib import Path

import h5py
import numpy as np
import pytest
from driver import load


@pytest.fixture
def names(symnmf):
    """Writes edges.csv: 3 groups of 4 cliques of 7 nodes, whose names need quotes or look like numbers."""
    names = [f"00{i}" if i % 2 else f'a "{i}", b' for i in range(84)]
    edges = [(i, j) for i in range(84) for j in range(i) if i // 7 == j // 7]
    edges += [
        (i, j) for i in range(84) for j in range(i) if i // 28 == j // 28 and (i - j) % 7 == 0
    ]
    edges += [(0, 28), (29, 56), (57, 1)]
    with open("edges.csv", "w", newline="") as file:
        rows = [(names[i], names[j]) for i, j in edges]
        csv.writer(file).writerows([("source", "target"), *rows])
    return names


def levels_of(path):
    with h5py.File(path) as file:
        return file["levels"][...]


def rows_of(path):
    with open(path, newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("processes, options", [(1, ""), (2, "--sparse-x"), (3, "--resolution 2")])
def test_every_output_has_the_same_nested_levels(symnmf, names, processes, options):
    outputs = "-o r.h5 --levels-out levels.csv --labels-out labels.csv"
    summary = symnmf.json("cluster edges.csv", outputs, options, processes=processes)
    result, levels = load("r.h5"), levels_of("r.h5")
    assert levels.dtype.kind == "i" and len(levels) == len(names)
    assert summary["level"] == result.level
    np.testing.assert_array_equal(levels[:, result.level], result.labels)
    assert summary["level_clusters"] == [len(set(level) - {-1}) for level in levels.T]
    for coarse, fine in zip(levels.T, levels.T[1:]):
        assert len(set(zip(coarse, fine))) == len(set(fine)) > len(set(coarse))

    header, *rows = rows_of("levels.csv")
    assert header == ["id", *(f"level_{k}" for k in range(levels.shape[1]))]
    assert [row[0] for row in rows] == [row[0] for row in rows_of("labels.csv")[1:]] == result.ids
    assert sorted(result.ids) == sorted(names)
    np.testing.assert_array_equal(np.array([row[1:] for row in rows], int), levels)


def test_levels_are_written_whole_for_many_rows_without_names(symnmf):
    symnmf("generate planted -n 70000 -r 2 --degree 8 --mixing 0.01 -o M.h5")
    symnmf("cluster M.h5 -r 2 --max-sweeps 1 -o r.h5 --levels-out levels.csv", processes=2)
    table = np.loadtxt("levels.csv", int, delimiter=",", skiprows=1)
    np.testing.assert_array_equal(table, np.c_[np.arange(70000), levels_of("r.h5")])
    result = load("r.h5")
    np.testing.assert_array_equal(table[:, 1 + result.level], result.labels)


def test_the_closing_summary_counts_the_clusters_of_each_level(symnmf, names):
    out = symnmf("cluster edges.csv -o r.h5 --levels-out levels.csv", processes=3).out
    line = re.search(r"^Levels(.*?)cluster", out, re.M | re.S)[1]
    assert re.findall(r"\d+", line) == [str(count) for count in levels_of("r.h5").max(axis=0) + 1]
    assert "r.h5 and levels.csv" in out


def test_the_candidates_reach_json_and_the_file(symnmf, names):
    summary = symnmf.json("cluster edges.csv -o r.h5")
    with h5py.File("r.h5") as file:
        assert summary["ranks_tried"] == sorted(file["clusters/ranks_tried"])
        assert summary["rank_scores"] == list(file["clusters/rank_scores"])
        assert summary["rank_savings"] == list(file["rank_savings"])
    assert summary["rank"] in summary["ranks_tried"]


def test_a_solve_has_no_levels(symnmf, names):
    symnmf.solve("edges.csv -r 3")
    with h5py.File("solved.h5") as file:
        assert "levels" not in file and "level" not in file.attrs


@pytest.mark.parametrize(
    "options", ["", "-r 2:9", "-r 3", "--resolution 2.5", "--prune 0 --exchange allgather"]
)
def test_a_results_config_repeats_the_run(symnmf, names, options):
    symnmf("cluster edges.csv -o first.h5", options)
    first = load("first.h5")
    words = options.replace("-r ", "--rank ").split()
    for flag, value in zip(words[::2], words[1::2]):
        assert f"{flag[2:]} = {value}" in first.config.splitlines()
    Path("run.ini").write_text(first.config)
    symnmf("cluster --config run.ini -o second.h5")
    second = load("second.h5")
    assert second.config == first.config.replace("first.h5", "second.h5")
    np.testing.assert_array_equal(second.X, first.X)
    np.testing.assert_array_equal(levels_of("second.h5"), levels_of("first.h5"))


def test_only_solve_is_advised_on_the_exchange(symnmf):
    Path("ring.txt").write_text("".join(f"{i} {(i + 1) % 400}\n" for i in range(400)))
    for command, is_advised in ("solve", True), ("cluster", False):
        said = symnmf(command, "ring.txt -r 2 --max-sweeps 1", processes=2).err
        assert ("this run would send" in said) == is_advised


@pytest.mark.parametrize("processes", [1, 3])
@pytest.mark.parametrize(
    "command, words",
    [
        ("cluster absent.csv -r 3 --resolution 1", "-r and --resolution"),
        ("cluster absent.csv --resolution -1", "--resolution"),
        ("cluster absent.csv --resolution high", "--resolution must be a finite number"),
        ("cluster edges.csv --levels-out levels.h5", "name it FILE.csv"),
        ("cluster edges.csv --levels-out edges.csv", "would overwrite the input"),
        ("cluster edges.csv --levels-out a.csv --labels-out a.csv", "both name"),
        ("cluster edges.csv --levels-out none/a.csv", "does not exist"),
        ("solve edges.csv -r 2 --levels-out a.csv", "It belongs to cluster"),
        ("solve edges.csv -r 2 --resolution 1", "It belongs to cluster"),
        ("info edges.csv --resolution 1", "add --cluster"),
        ("info edges.csv -r 2:9", "a whole number"),
    ],
)
def test_mistakes_are_named_before_any_work(symnmf, names, command, words, processes):
    assert words in symnmf.error(command, processes=processes)
    assert [path.name for path in Path().iterdir()] == ["edges.csv"]


@pytest.mark.parametrize("processes, options", [(1, ""), (2, "-r 2:9"), (3, "--resolution 2")])
def test_info_builds_as_cluster_does_and_counts_its_memory(symnmf, names, processes, options):
    said = symnmf("info edges.csv --cluster", options, processes=processes).out
    assert "single precision" in said and "in all, for cluster on" in said
    alone = symnmf.json("info edges.csv")
    facts = symnmf.json("info edges.csv --cluster", options, processes=processes)
    assert facts["maximum"] < alone["maximum"] and facts["memory_bytes"] > alone["memory_bytes"]
