"""What users hold: graphs, data frames, and NumPy's and pandas's scalars."""

import sys
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import symnmf
from numpy.testing import assert_allclose, assert_array_equal

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
EDGES = [("b", "a", 2.0), ("a", "c", 0.5), ("c", "c", 3.0), ("d", "b", 1.0)]
ADJACENCY = np.array([[0, 2, 0, 1], [2, 0, 0.5, 0], [0, 0.5, 3, 0], [1, 0, 0, 0]])
HALVES = np.arange(20) // 10


def networkx_graph(kind):
    graph = kind()
    graph.add_weighted_edges_from((u, v, np.float32(w)) for u, v, w in EDGES)
    return graph


def barbell():
    return nx.relabel_nodes(nx.barbell_graph(10, 0), lambda i: f"v{i}")


def assert_same_clusters(a, b):
    assert_array_equal(np.equal.outer(a, a), np.equal.outer(b, b))


def assert_factorizes(given, M, **options):
    result, expected = (symnmf.solve(m, 2, init="random", **options) for m in (given, M))
    assert_allclose(result.history["objective"][:3], expected.history["objective"][:3], 1e-9)
    return result


@pytest.mark.parametrize(
    "given",
    [
        *map(networkx_graph, (nx.Graph, nx.DiGraph, nx.MultiGraph)),
        igraph.Graph.TupleList(EDGES, weights=True),
        igraph.Graph.TupleList(EDGES, weights=True, directed=True),
        pd.DataFrame(EDGES),
        pd.DataFrame(EDGES, columns=["gene1", "gene2", "score"]).convert_dtypes(),
        pd.DataFrame(EDGES, columns=["From_ID", "To_ID", "Weight"]).assign(year=2000).iloc[:, [3, 2, 0, 1]],
        pd.DataFrame(ADJACENCY, [*"bacd"], [*"bacd"])[[*"abcd"]],
    ],
)
def test_each_form_gives_the_weighted_graph_and_its_names(given):
    assert assert_factorizes(given, ADJACENCY).ids == [*"bacd"]


def test_repeated_edges_add_up_only_with_weights():
    plain = pd.DataFrame({"source": [7, 7, 3, 5], "target": [3, 3, 7, 7]})
    assert assert_factorizes(plain, [[0, 0, 1], [0, 0, 1], [1, 1, 0]]).ids == [3, 5, 7]
    assert_factorizes(plain.assign(weight=[1, 2, 1, -1]), [[0, 0, 3], [0, 0, -1], [3, -1, 0]])


def test_nodes_may_be_any_objects_and_are_saved_as_text():
    graph = nx.grid_2d_graph(5, 5)
    graph.add_node("=1+1")
    result = symnmf.cluster(graph, output="r.h5", levels_out="levels.csv")
    assert result.ids == list(graph) and result.labels[-1] == -1
    assert symnmf.load("r.h5").ids == [*map(str, graph)]
    assert [*pd.read_csv("levels.csv")["id"].iloc[[0, -1]]] == ["(0, 0)", "'=1+1"]


def test_bad_graphs_are_refused_with_the_cause():
    with pytest.raises(ValueError, match="weights of the edges must be real"):
        symnmf.cluster(nx.Graph([(0, 1, {"weight": "heavy"})]))
    with pytest.raises(ValueError, match="row 1 of the table of edges lacks an end"):
        symnmf.cluster(pd.DataFrame({"source": ["a", None], "target": ["b", "a"]}))
    with pytest.raises(ValueError, match="column 'name'.*make it the index"):
        symnmf.cluster(pd.DataFrame({"name": [*"abc"], "x": [1, 2, 3]}))
    with pytest.raises(ValueError, match="column 'b' in the place of 'a'"):
        symnmf.solve(pd.DataFrame(np.eye(3), [*"abc"], [*"bax"]), 1)
    with pytest.raises(ValueError):
        symnmf.cluster(nx.Graph())
    with pytest.warns(match="if 'cost' is the weight"):
        symnmf.solve(nx.Graph([(0, 1, {"cost": 3})]), 1)


def test_edges_are_never_silently_samples():
    edges = nx.to_pandas_edgelist(nx.barbell_graph(10, 0))
    assert_same_clusters(symnmf.cluster(edges).labels, HALVES)
    assert_same_clusters(symnmf.SymNMFClustering(affinity="precomputed").fit_predict(edges), HALVES)
    with pytest.raises(ValueError, match="affinity='precomputed'"):
        symnmf.SymNMFClustering().fit(edges)
    for fit in symnmf.cluster, symnmf.SymNMFClustering().fit:
        with pytest.warns(match="look like edges"):
            fit(edges.to_numpy(float))
    assert symnmf.cluster(edges, similarity="auto").n == len(edges)


def test_samples_are_not_taken_for_edges():
    rng = np.random.default_rng(1)
    assert symnmf.cluster(pd.DataFrame(rng.random((50, 2)), columns=["u", "v"])).n == 50
    assert symnmf.cluster(rng.integers(1, 6, (200, 3)), 2).n == 200


@pytest.mark.parametrize("affinity", ["auto", "precomputed"])
def test_the_estimators_take_graphs(affinity):
    model = symnmf.SymNMFClustering(affinity=affinity).fit(barbell())
    assert_same_clusters(model.labels_, HALVES)
    assert_array_equal(model.predict(barbell()), model.labels_)
    assert symnmf.SymNMF(affinity=affinity).fit_transform(barbell()).shape == (20, 2)


def test_columns_and_classes_are_matched_to_the_rows():
    frame = nx.to_pandas_adjacency(barbell())
    shuffled = frame[sorted(frame)]
    truth = pd.Series(HALVES, frame.index).sort_index()
    assert symnmf.cluster(shuffled, 2, truth=truth).ari == 1
    assert symnmf.cluster(barbell(), 2, truth=truth.to_dict()).ari == 1
    model = symnmf.SymNMFClustering(2, affinity="precomputed").fit(shuffled)
    assert_same_clusters(model.predict(shuffled), HALVES)
    numbered = pd.DataFrame(ADJACENCY, columns=[*"0123"])[[*"3120"]]  # As read_csv gives it.
    assert assert_factorizes(numbered, ADJACENCY).ids is None


def test_samples_keep_their_names_either_way_round():
    frame = pd.DataFrame(np.c_[HALVES * 50 + np.arange(20) / 9, HALVES], [*barbell()], ["x", "y"])
    assert symnmf.cluster(frame, 2).ids == symnmf.cluster(frame.T, 2, transpose=True).ids == [*barbell()]
    assert symnmf.SymNMFClustering(2).fit(frame).result_.ids == [*barbell()]


def test_scalars_of_numpy_and_pandas_are_options_and_classes(M):
    given = {"seed": np.uint8(3), "tolerance": np.float32(0.5), "momentum": np.False_, "l1": pd.NA}
    given |= {"sparse_x": np.False_, "algorithm": np.str_("vbsum"), "max_sweeps": np.array(5)}
    plain = {"seed": 3, "tolerance": 0.5, "momentum": False, "algorithm": "vbsum", "max_sweeps": 5}
    assert symnmf.solve(M, np.int64(3), **given).settings == symnmf.solve(M, 3, **plain).settings
    truth = pd.array([pd.NA, *HALVES[1:]], "Int64")
    assert symnmf.cluster(barbell(), np.array([2, 3]), truth=truth).ari == 1
    gaps = pd.DataFrame(ADJACENCY).convert_dtypes().mask(ADJACENCY == 2)
    assert_factorizes(gaps, np.where(ADJACENCY == 2, np.nan, ADJACENCY), missing="skip")


def test_a_starts_name_is_a_keyword_though_a_file_has_it(graph):
    Path("local").touch()
    assert symnmf.solve(graph, 3, init="local").settings["init"] == "local"


ON_PROCESSES = """
import networkx as nx, numpy as np, pytest, symnmf
from mpi4py import MPI
comm = MPI.COMM_WORLD
graph = nx.relabel_nodes(nx.barbell_graph(10, 0), lambda i: f"v{i}")
frame = nx.to_pandas_adjacency(graph)
mine = frame[sorted(frame)].iloc[np.array_split(range(20), comm.size)[comm.rank]]
for given in graph, mine:
    result = symnmf.cluster(given, comm=comm, truth=np.arange(20) // 10)
    assert result.ari == 1 and result.ids == list(graph)
with pytest.raises(ValueError, match="the same graph"):
    symnmf.cluster(nx.path_graph(5 + comm.rank), comm=comm)
"""


@pytest.mark.parametrize("processes", [2, 3])
def test_graphs_and_frames_on_several_processes(run, processes):
    assert "done" in run(processes, sys.executable, "-m", "mpi4py", "-c", ON_PROCESSES + "print('done')")
