"""Graph files and workbooks that are easy to misread without an error."""

import resource
from pathlib import Path

import h5py
import numpy as np
import pytest
from driver import ROOT, SANITIZED, read_matrix

CASES = ROOT / "tests/cli/cases/files"


def edges_of(symnmf, path, options="", processes=1):
    """By their ends' numbers from 1."""
    symnmf("convert", path, "M.mtx", options, processes=processes)
    M = np.triu(read_matrix("M.mtx"))
    return {10 * (i + 1) + j + 1: M[i, j] for i, j in zip(*M.nonzero())}


def written(name, text):
    Path(name).write_text(text)
    return name


@pytest.mark.parametrize("processes", [1, 3])
@pytest.mark.parametrize(
    ("name", "options", "edges"),
    [
        ("networkx.gml", "--symmetrize mean", {12: 0.1, 14: 0.9, 23: 0.9, 34: 0.1}),
        ("na_first.graphml", "--missing zero", {23: 0.2, 34: 0.3, 14: 0.4}),
        ("two_attrs.graphml", "--symmetrize mean", {12: 1, 23: 20, 34: 30, 14: 40}),
        ("long_comment.net", "", {12: 1, 23: 1, 34: 1}),
        ("partition_first.paj", "", {12: 1, 23: 1}),
        ("neglist.net", "", {12: 1, 13: 1, 23: 1, 34: 1}),
        ("out.multi", "", {12: 3, 23: 1, 34: 2, 14: 1}),
        ("out.dynamic", "", {23: 1, 34: 1, 14: 1}),
        ("w.graph", "--symmetrize mean", {12: 4, 23: 6}),
        ("case.xlsx", "", {11: 1, 22: 1}),
    ],
)
def test_the_right_edges(symnmf, name, options, edges, processes):
    assert edges_of(symnmf, CASES / name, options, processes) == edges


@pytest.mark.parametrize(
    ("name", "cause"),
    [("na_first.graphml", "missing"), ("out.cut", "cut short"), ("uncalculated.xlsx", "calculated")],
)
@pytest.mark.parametrize("processes", [1, 2])
def test_refusals(symnmf, name, cause, processes):
    assert cause in symnmf.error("info", CASES / name, processes=processes)


@pytest.mark.parametrize(
    ("name", "first"), [("yed.graphml", "ash"), ("entities.gml", "Müller"), ("escape.xlsx", "a")]
)
def test_names(symnmf, name, first):
    symnmf("convert", CASES / name, "M.h5")
    with h5py.File("M.h5") as file:
        ids = list(file["ids"].asstr()[...])
    assert ids[0] == first and (name != "escape.xlsx" or "c_x0041_" in ids)


def test_many_names_reach_every_output_from_any_number_of_processes(symnmf):
    names = [f"{'é' * (i % 7)}n{i}" for i in range(9000)]
    edges = [(i, (i + step) % 900 + i // 900 * 900) for step in (0, 1, 30, 211) for i in range(9000)]
    Path("g.edges").write_text("".join(f"{names[i]} {names[j]}\n" for i, j in edges))
    Path("truth.txt").write_text("".join(f"{names[i]} {i // 900}\n" for i in range(9000)[::-1]))
    outputs = "-o r.h5 --labels-out l.csv --levels-out v.csv --communities-out c.txt --sparse-x"
    texts = set()
    for processes in 1, 2, 3:
        command = f"cluster g.edges -r 10 --truth truth.txt {outputs}"
        assert symnmf.json(command, processes=processes)["ari"] == 1
        texts.add((Path("v.csv").read_text(), Path("c.txt").read_text()))
        assert [line.split(",")[0] for line in Path("l.csv").read_text().splitlines()[1:]] == names
        with h5py.File("r.h5", "r+") as file:
            file["ids"][4000] = "a longer name"  # HDF5 itself must accept the heap.
            file["notes"] = ["some", "more"]
        with h5py.File("r.h5") as file:
            assert list(file["ids"].asstr()[...]) == [*names[:4000], "a longer name", *names[4001:]]
            assert file["X/indptr"][-1] == len(file["X/data"])
    assert len(texts) == 1


def test_warnings(symnmf):
    assert "several relations" in symnmf("info", CASES / "relations.net").err
    assert "left out" in symnmf("info", CASES / "date31.xlsx", "--similarity gram").err


def test_weights_are_chosen_by_name_and_must_parse(symnmf):
    def gml(*attributes):
        edges = "".join(f"edge [ source 0 target {k + 1} {a} ]" for k, a in enumerate(attributes))
        return written("g.gml", f"graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ] {edges} ]")

    assert edges_of(symnmf, gml("value 7", "value 8 weight 2")) == {12: 1, 13: 2}
    assert edges_of(symnmf, gml('value "kin"', 'value "foe"')) == {12: 1, 13: 1}
    assert "heavy" in symnmf.error("info", gml('weight "heavy"', 'weight "light"'))
    assert "kin" in symnmf.error("info", gml('value "kin"', "value 2"), processes=2)


def test_undirected_pairs_have_no_order(symnmf):
    pajek = "%" * 9000 + "\n*Date 2020\n*Vertices 3\n*Edges\n1 2 2\n2 1 np.float64(3)\n2 3 1 é\n"
    assert edges_of(symnmf, written("g.txt", pajek), "--symmetrize mean") == {12: 5, 23: 1}
    assert edges_of(symnmf, written("g.txt", pajek.replace("Edges", "Arcs"))) == {12: 3, 23: 1}
    assert "two weights" in symnmf.error("info", written("g.graph", "3 2 001\n2 4\n1 5 3 6\n2 6\n"))


def test_the_last_event_decides_on_any_processes(symnmf):
    events = "".join(f"{2 - k % 2} {1 + k % 2} {(-1) ** k} {k}\n" for k in range(3001))
    path = written("out.x", f"% sym dynamic\n2 3 1 0\n{events}3 2 -1 9999\n")
    assert edges_of(symnmf, path, processes=3) == {12: 1}


@pytest.mark.parametrize("name", ["one_long_tag.xlsx", "long_key.graphml.gz"])
def test_small_files_take_little_memory(symnmf, name):
    def limit():
        if not SANITIZED:
            resource.setrlimit(resource.RLIMIT_DATA, (2**29, 2**29))

    job = symnmf.start("info", CASES / name, preexec_fn=limit)
    said = job.communicate()[1]
    assert job.returncode in (0, 2) and "memory" not in said
