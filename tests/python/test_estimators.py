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


@parametrize_with_checks([symnmf.SymNMF(), symnmf.SymNMFClustering()])
def test_scikit_learns_checks(estimator, check):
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


@pytest.mark.parametrize(
    "affinity",
    ["knn-gaussian", "knn-cosine", "gaussian", "cosine", "gram", "correlation", "abs-correlation"],
)
@pytest.mark.parametrize("form", [np.asarray, sp.csr_matrix])
def test_new_samples_join_their_clusters(affinity, form):
    samples, classes = make_blobs(330, centers=20 * np.eye(3) + 2, random_state=1)
    model = symnmf.SymNMFClustering(3, affinity=affinity, random_state=1).fit(form(samples[:300]))
    label_of = dict(zip(classes[:300], model.labels_))
    assert len(set(label_of.values())) == 3
    assert model.predict(form(samples[300:])).tolist() == [label_of[k] for k in classes[300:]]


def test_messages_use_the_estimators_names(M):
    with pytest.warns(ConvergenceWarning, match="max_iter"):
        symnmf.SymNMF(4, max_iter=1, init="random").fit(M)
    with pytest.raises(ValueError, match="n_init is 0"):
        symnmf.SymNMF(n_init=0).fit(M)
    with pytest.raises(ValueError, match="n_neighbors is 99"):
        symnmf.SymNMFClustering(2, n_neighbors=99).fit(M)
