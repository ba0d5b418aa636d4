import pickle

import numpy as np
import pytest
import scipy.sparse as sp
import symnmf
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.datasets import make_blobs
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.estimator_checks import parametrize_with_checks


AFFINITIES = "auto knn-gaussian knn-cosine gaussian cosine gram correlation abs-correlation".split()
ESTIMATORS = [
    kind(affinity=affinity)
    for kind in (symnmf.SymNMF, symnmf.SymNMFClustering)
    for affinity in ("precomputed", *AFFINITIES)
]


@parametrize_with_checks(ESTIMATORS)
def test_scikit_learns_checks(estimator, check):
    # This check passes points in the plane as they are: no matrix, and with correlations of ±1.
    is_exempt = estimator.affinity in ("precomputed", "correlation", "abs-correlation")
    if is_exempt and "check_clustering" in repr(check):
        pytest.skip("listed in docs/python.md")
    check(estimator)


def test_a_seed_gives_the_x_of_solve(M):
    model = clone(symnmf.SymNMF(4, init="random", random_state=3, options={"l1": 0.1}))
    expected = symnmf.solve(M, 4, init="random", seed=3, l1=0.1, tolerance=1e-5).X
    assert_array_equal(model.fit_transform(M), expected)


@pytest.mark.parametrize("normalize", ["none", "ncut"])
def test_the_fitted_rows_are_placed_where_they_are(graph, normalize):
    model = symnmf.SymNMF(3, normalize=normalize, tol=1e-8).fit(graph)
    model = pickle.loads(pickle.dumps(model))
    assert_allclose(model.transform(graph[:50]), model.embedding_[:50], atol=1e-6)


@pytest.mark.parametrize("affinity", AFFINITIES)
@pytest.mark.parametrize("form", [np.asarray, sp.csr_matrix])
def test_new_samples_join_their_clusters(affinity, form):
    samples, classes = make_blobs(330, centers=20 * np.eye(3) + 2, random_state=1)
    model = symnmf.SymNMFClustering(3, affinity=affinity, random_state=1).fit(form(samples[:300]))
    label_of = dict(zip(classes[:300], model.labels_))
    assert len(set(label_of.values())) == 3
    assert model.predict(form(samples[300:])).tolist() == [label_of[k] for k in classes[300:]]


def raw_table(kind):
    rng = np.random.default_rng(1)
    classes = np.arange(330) % 3
    if kind == "scale":
        return (12 * np.eye(4)[classes] + rng.normal(size=(330, 4))) * [1, 1, 1, 1e4], classes
    columns = 300 if kind == "counts" else 6000
    rates = rng.lognormal(0, 1, columns) * np.where(np.arange(columns) % 10 == classes[:, None], 8, 1)
    depths = (900 if kind == "counts" else 220) * rng.lognormal(0, 0.4, (330, 1))
    return sp.csr_matrix(rng.poisson(depths * rates / rates.sum(axis=1, keepdims=True))), classes


@pytest.mark.parametrize("kind", ["scale", "counts", "words"])
def test_new_rows_get_the_fitted_preparation(kind):
    table, classes = raw_table(kind)
    model = symnmf.SymNMFClustering(3, random_state=1).fit(table[:300])
    assert model.result_.settings["prepare"] == kind
    assert_array_equal(model.predict(table[:300]), model.labels_)
    assert_array_equal(model.transform(table[:300]), model.embedding_)
    model = pickle.loads(pickle.dumps(model))
    expected = model.labels_[classes[300:]]
    other_form = table[300:].toarray() if sp.issparse(table) else sp.csr_matrix(table[300:])
    assert_array_equal(model.predict(other_form), expected)
    assert_array_equal(model.transform(table[300:]).argmax(axis=1), expected)
    assert model.predict(table[300:301]).tolist() == [expected[0]]


@pytest.mark.parametrize("affinity", ["gram", "cosine", "correlation", "abs-correlation"])
def test_a_row_beside_a_fitted_one_is_placed_beside_it(affinity):
    samples, _ = make_blobs(90, centers=9 * np.eye(3, 6) + 3, random_state=1)
    options = {"normalize": "none" if affinity == "correlation" else "regularized", "tol": 1e-9}
    model = symnmf.SymNMF(3, affinity=affinity, random_state=1, max_iter=9999, **options).fit(samples)
    assert_allclose(model.transform(samples + 1e-9), model.embedding_, atol=1e-4)


def test_a_graphs_own_rows_get_their_labels(graph):
    model = symnmf.SymNMFClustering(5, affinity="precomputed", random_state=1).fit(graph)
    assert_array_equal(model.predict(graph), model.labels_)


def test_messages_use_the_estimators_names(M):
    with pytest.warns(ConvergenceWarning, match="max_iter"):
        symnmf.SymNMF(4, max_iter=1, init="random").fit(M)
    with pytest.raises(ValueError, match="n_init is 0"):
        symnmf.SymNMF(n_init=0).fit(M)
    with pytest.raises(ValueError, match="n_neighbors is 99"):
        symnmf.SymNMFClustering(2, n_neighbors=99).fit(M)
