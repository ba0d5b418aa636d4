"""The scikit-learn estimators."""

import numbers
import warnings
from typing import Any

import numpy as np
from joblib import effective_n_jobs
from numpy.typing import NDArray
from sklearn.base import (
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    ClusterMixin,
    TransformerMixin,
)
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state, validation

from . import _frames, _graphs
from ._affinity import Affinity
from ._core import InputError
from ._inputs import plain
from ._solve import TAKEN_FOR_SAMPLES, Call

_SIMILARITIES = {
    "precomputed": "none",
    "nearest_neighbors": "knn-gaussian",
    **{name: name for name in ("knn-gaussian", "knn-cosine", "gaussian", "cosine", "gram")},
    **{name: name for name in ("correlation", "abs-correlation", "auto")},
}
# The library's fields, and scikit-learn's names for them.
_PARAMETERS = {
    "neighbors": "n_neighbors",
    "normalize": "normalize",
    "max_sweeps": "max_iter",
    "tolerance": "tol",
    "restarts": "n_init",
    "folds": "n_folds",
    "consensus": "consensus",
}
_TRANSLATED = {"similarity": "affinity", "seed": "random_state", "threads": "n_jobs"}


class _Estimator(TransformerMixin, ClassNamePrefixFeaturesOutMixin, BaseEstimator):
    _rank_name: str

    def _validated(self, X: Any, reset: bool) -> Any:
        checks = {"accept_sparse": "csr", "dtype": [np.float64, np.float32], "reset": reset}
        is_finite = not reset or (self.options or {}).get("missing", "refuse") == "refuse"
        if hasattr(validation, "validate_data"):
            return validation.validate_data(self, X, ensure_all_finite=is_finite, **checks)
        return self._validate_data(X, force_all_finite=is_finite, **checks)  # Before 1.6.

    def _options(self, n_samples: int, affinity: str) -> dict[str, Any]:
        rank, seed, n_jobs = plain([getattr(self, self._rank_name), self.random_state, self.n_jobs])
        least = max(rank if isinstance(rank, int) else 1, 1 + (affinity != "precomputed"))
        if n_samples < least:
            raise InputError(f"n_samples={n_samples} is too few for {self._rank_name}={rank}")
        if not isinstance(seed, numbers.Integral):
            seed = check_random_state(seed).randint(2**31)
        return {
            "rank": rank,
            "similarity": _SIMILARITIES[affinity],
            "for_clustering": isinstance(self, ClusterMixin),
            "seed": seed,
            "threads": None if n_jobs in (None, -1) else effective_n_jobs(n_jobs),
            **{name: getattr(self, parameter, None) for name, parameter in _PARAMETERS.items()},
            **(self.options or {}),
        }

    def _unwrapped(self, X: Any) -> tuple[Any, list[Any] | None, str, bool]:
        """The rows, their names, the affinity, and whether they are a directed graph's."""
        if not isinstance(self.affinity, str) or self.affinity not in _SIMILARITIES:
            raise InputError(f"affinity must be one of {[*_SIMILARITIES]}, not {self.affinity!r}")
        if self.affinity == "auto" and _graphs.end_columns(X):
            raise InputError(
                "X is a table of edges; pass affinity='precomputed' to take it for a graph, or "
                "name another affinity if its rows are samples"
            )
        graph = _graphs.as_graph(X, (self.options or {}).get("values"), not self._has_samples)
        if graph is not None:
            affinity = "precomputed" if self.affinity == "auto" else self.affinity
            return graph.matrix, graph.ids, affinity, graph.is_directed
        if not _frames.is_frame(X):
            return X, None, self.affinity, False
        ids = X.index.tolist()
        rows = X if self._has_samples else _frames.with_columns_as(ids, X)
        return rows, _frames.names_or_none(ids), self.affinity, False

    def _fit(self, X: Any) -> None:
        X, ids, affinity, is_directed = self._unwrapped(X)
        X = self._validated(X, reset=True)
        keywords = {**_PARAMETERS, **_TRANSLATED, "rank": self._rank_name}
        options = {**self._options(X.shape[0], affinity), "is_edge_list": is_directed}
        if affinity == "precomputed" and X.shape[0] != X.shape[1]:
            raise InputError(f"affinity='precomputed' needs a square matrix, not {X.shape}")
        if "correlation" in affinity and X.shape[1] == 1:
            raise InputError("n_features=1 is too few for a correlation")
        if affinity == "auto" and _graphs.looks_like_edges(X):
            warnings.warn(f"{TAKEN_FOR_SAMPLES}; if not, name an affinity", stacklevel=3)
        call = Call(options, init=self.init, verbose=bool(self.verbose), keywords=keywords, ids=ids)
        call.feature_names = getattr(self, "feature_names_in_", None)
        result = self.result_ = call.run(X)
        self.embedding_ = result.X.astype(X.dtype, copy=False)
        self.n_iter_ = max(result.sweeps, 1)
        self._n_features_out = result.rank
        # A clustering keeps a given M too, since its labels don't follow from X alone.
        keeps_rows = affinity != "precomputed" or options["for_clustering"]
        self._affinity = Affinity(X if keeps_rows else None, call.scales, options["threads"])
        if result.stop_reason in ("max_sweeps", "time_limit"):
            warnings.warn(
                f"{type(self).__name__} stopped after {result.sweeps} sweeps without converging; "
                "raise max_iter or tol",
                ConvergenceWarning,
                stacklevel=3,
            )

    def _place(self, X: Any) -> tuple[NDArray[Any], NDArray[Any]]:
        validation.check_is_fitted(self)
        if graph := _graphs.as_graph(X, (self.options or {}).get("values"), not self._has_samples):
            places = _frames.places_of(self.result_.ids or [], graph.ids)
            if places is None:
                raise InputError("a graph can be placed only if it has the nodes of the fitted one")
            X = graph.matrix[:, places]
        elif _frames.is_frame(X) and not self._has_samples:
            X = _frames.with_columns_as(self.result_.ids or [*range(self.result_.n)], X)
        X = self._validated(X, reset=False)
        placed, labels = self._affinity.place(X, self.result_)
        return placed.astype(X.dtype, copy=False), labels

    def transform(self, X: Any) -> NDArray[Any]:
        """Place new rows, with the factor fixed.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_new, n_features)
            New samples or, with ``affinity='precomputed'``, their similarities to the fitted ones.

        Returns
        -------
        ndarray of shape (n_new, rank)
            For each, the nonnegative row whose products with the factor fit those similarities best.
            New samples are prepared as the fitted ones were, and one of those gets its own row.
        """
        return self._place(X)[0]

    @property
    def _has_samples(self) -> bool:
        return bool(self.affinity != "precomputed")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.pairwise = not self._has_samples
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags

    def _more_tags(self) -> dict[str, Any]:  # Before scikit-learn 1.6.
        return {"pairwise": not self._has_samples, "preserves_dtype": [np.float64, np.float32]}


class SymNMF(_Estimator):
    """Symmetric nonnegative matrix factorization, M ≈ XXᵀ with X ≥ 0.

    Parameters
    ----------
    n_components : int or pair of int, default=2
        The number of columns of X, or a range to choose it from by the error on hidden pairs.
    affinity : str, default='precomputed'
        With 'precomputed', the input is M. Otherwise its rows are samples, and M is their
        'knn-gaussian' (or 'nearest_neighbors'), 'knn-cosine', 'gaussian', 'cosine', 'gram',
        'correlation' or 'abs-correlation' similarity. 'auto' prepares them as their kind needs, and
        takes the 'knn' that suits.
    n_neighbors : int, optional
        For the 'knn' affinities. The default is floor(log2 n) + 1.
    normalize : {'none', 'ncut', 'regularized'}, optional
        The default is 'ncut' for 'gaussian' and the 'knn' affinities.
    init : {'auto', 'local', 'spectral', 'random'} or array-like, default='auto'
    max_iter : int, default=1000
        The most sweeps for each start.
    tol : float, default=1e-5
        Stop when the relative projected gradient is at most this. It is a tenth of the default of
        `solve`, since `transform` agrees with the fit only as far as that has converged.
    n_init : int, default=1
        The number of starts, of which the best is kept.
    random_state : int, RandomState or None
        An int gives the X that the program gives for that seed and tolerance.
    n_jobs : int, optional
        Threads. The default is all that this process has to itself.
    verbose : bool, default=False
    options : dict, optional
        Further options of `solve`, such as ``{'l1': 0.1}``.
    n_folds : int, optional
        For a range of `n_components`. The default is 5.
    consensus : bool, default=False
        Solve once more from what the `n_init` starts share, and measure `stability_`.

    Attributes
    ----------
    embedding_ : ndarray of shape (n_samples, n_components)
        X.
    n_components_ : int
    ranks_tried_, rank_scores_ : ndarray or None
        If `n_components` is a range, those that were tried, and their errors on hidden pairs.
    stability_ : ndarray of shape (n_components,) or None
        With `consensus`, how well the starts agree on each column, from 0 to 1.
    reconstruction_err_ : float
        The Frobenius norm of M - XXᵀ, over that of M.
    n_iter_ : int
        The sweeps that were made; 1 if the start had already converged.
    result_ : Result
    n_features_in_ : int
    """

    _rank_name = "n_components"
    # For estimators that earlier releases pickled.
    n_folds: int | None = None
    consensus: bool = False

    def __init__(
        self,
        n_components: int | tuple[int, int] = 2,
        *,
        affinity: str = "precomputed",
        n_neighbors: int | None = None,
        normalize: str | None = None,
        init: Any = "auto",
        max_iter: int = 1000,
        tol: float = 1e-5,
        n_init: int = 1,
        random_state: Any = None,
        n_jobs: int | None = None,
        verbose: bool = False,
        options: dict[str, Any] | None = None,
        n_folds: int | None = None,
        consensus: bool = False,
    ) -> None:
        self.n_components = n_components
        self.n_folds = n_folds
        self.consensus = consensus
        self.affinity = affinity
        self.n_neighbors = n_neighbors
        self.normalize = normalize
        self.init = init
        self.max_iter = max_iter
        self.tol = tol
        self.n_init = n_init
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.options = options

    def fit(self, X: Any, y: Any = None) -> "SymNMF":
        """Factorize the matrix or the samples `X`, and return self. `y` is ignored."""
        self._fit(X)
        self.reconstruction_err_ = self.result_.relative_error
        self.n_components_ = self.result_.rank
        self.ranks_tried_, self.rank_scores_, self.stability_ = map(
            self.result_.summary.get, ("ranks_tried", "rank_scores", "stability")
        )
        return self

    def fit_transform(self, X: Any, y: Any = None) -> NDArray[Any]:
        """Factorize the matrix or the samples `X`, and return the factor. `y` is ignored."""
        return self.fit(X).embedding_


class SymNMFClustering(ClusterMixin, _Estimator):
    """Clustering of samples or of a graph by symmetric nonnegative matrix factorization.

    Parameters
    ----------
    n_clusters : int, pair of int or None, default=None
        The number of clusters, or the range to choose it from. None chooses among all.
    affinity : str, default='auto'
        As for `SymNMF`. With 'precomputed', the input is a graph's adjacency matrix, or a DataFrame
        of its edges. A graph of NetworkX or igraph needs no affinity.
    n_neighbors, normalize, init, max_iter, tol, n_init, random_state, n_jobs, verbose, options
        As for `SymNMF`, but with the defaults of `cluster`.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        Each row's cluster, or -1 for none.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        X, whose rows say how strongly each sample belongs to each cluster.
    n_clusters_ : int
    modularity_ : float
    n_iter_ : int
    result_ : Result
    n_features_in_ : int
    """

    _rank_name = "n_clusters"

    def __init__(
        self,
        n_clusters: int | tuple[int, int] | None = None,
        *,
        affinity: str = "auto",
        n_neighbors: int | None = None,
        normalize: str | None = None,
        init: Any = "auto",
        max_iter: int = 1000,
        tol: float | None = None,
        n_init: int = 1,
        random_state: Any = None,
        n_jobs: int | None = None,
        verbose: bool = False,
        options: dict[str, Any] | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.affinity = affinity
        self.n_neighbors = n_neighbors
        self.normalize = normalize
        self.init = init
        self.max_iter = max_iter
        self.tol = tol
        self.n_init = n_init
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.options = options

    def fit(self, X: Any, y: Any = None) -> "SymNMFClustering":
        """Cluster the samples or the graph `X`, and return self. `y` is ignored."""
        self._fit(X)
        self.labels_ = self.result_.labels
        self.n_clusters_, self.modularity_ = self.result_.rank, self.result_.modularity
        return self

    def predict(self, X: Any) -> NDArray[Any]:
        """The cluster of each row: a fitted row's own, or else that which its neighbours weigh most
        for, or without neighbours its largest entry in `transform`; -1 if it resembles none.
        """
        return self._place(X)[1]

    def __sklearn_tags__(self) -> Any:
        # ClusterMixin empties this, though `transform` keeps the type.
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
