"""The tree and the approximate search, against brute force."""

import numpy as np
import pytest
import scipy.io
from scipy.spatial.distance import cdist

K = 8
GRAPH = f"--similarity knn-gaussian --neighbors {K} --normalize none"


def true_pattern(samples):
    distances = cdist(samples, samples, "sqeuclidean")
    np.fill_diagonal(distances, np.inf)
    pattern = np.zeros(distances.shape, bool)
    np.put_along_axis(pattern, np.argsort(distances, kind="stable")[:, :K], True, axis=1)
    return pattern | pattern.T


def graph(symnmf, samples, options="", processes=1):
    np.save("samples.npy", samples)
    symnmf("convert samples.npy g.mtx", GRAPH, options, processes=processes)
    return scipy.io.mmread("g.mtx").toarray()


@pytest.mark.parametrize(("dimensions", "processes"), [(1, 1), (3, 2), (2, 3)])
def test_the_tree_gives_the_graph_of_the_full_search(symnmf, dimensions, processes):
    """Whole coordinates make many ties and copies, and constant columns rule out the tree."""
    samples = np.random.default_rng(1).integers(1, 14, (2500, dimensions)).astype(float)
    by_tree = graph(symnmf, samples, processes=processes)
    np.testing.assert_array_equal(by_tree != 0, true_pattern(samples))
    np.testing.assert_array_equal(by_tree, graph(symnmf, np.hstack([samples, np.ones((2500, 40))])))


@pytest.mark.parametrize("copies", [0, 1500])
def test_the_approximate_graph_is_close_and_the_same_on_any_processes(symnmf, copies):
    rng = np.random.default_rng(2)
    samples = rng.normal(size=(3500, 6)) @ rng.normal(size=(6, 30))
    samples[:copies] = samples[-1]
    approximate = "--neighbor-search approximate"
    alone = graph(symnmf, samples, approximate)
    truth = true_pattern(samples)
    recall = (alone != 0)[truth].mean()
    assert recall > 0.94
    np.testing.assert_array_equal(graph(symnmf, samples, f"{approximate} --threads 2", 3), alone)
    summary = symnmf.json("solve samples.npy -r 2 --max-sweeps 0", GRAPH, approximate, processes=2)
    assert summary["neighbor_recall"] == pytest.approx(recall, abs=0.04)


def test_an_approximate_search_needs_a_neighbour_graph(symnmf, M):
    assert "knn" in symnmf.error("solve M.npy -r 2 --neighbor-search approximate")
