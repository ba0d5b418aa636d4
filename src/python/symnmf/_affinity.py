"""The similarities of new rows to those of a fit, as the library would have built them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from sklearn.metrics.pairwise import cosine_similarity, euclidean_distances
from sklearn.neighbors import NearestNeighbors
from sklearn.utils import gen_batches
from sklearn.utils.extmath import safe_sparse_dot

from . import _core

_WIDTH_NEIGHBOR = 7
_BATCH_VALUES = 2**24


def _inverse_roots(values: NDArray[Any]) -> NDArray[Any]:
    return np.divide(1, np.sqrt(np.abs(values)), out=np.zeros(len(values)), where=values > 0)


def _centred(rows: Any) -> Any:
    dense = np.asarray(rows.toarray() if sp.issparse(rows) else rows, dtype=np.float64)
    shifted = dense - dense[:, :1]  # So a constant row becomes exactly zero.
    return shifted - shifted.mean(axis=1, keepdims=True)


@dataclass
class Affinity:
    """What a fit knew of its rows."""

    settings: dict[str, str]
    samples: Any  # None if M was given.
    widths: NDArray[Any]
    degrees: NDArray[Any]
    shift: float

    def place(self, rows: Any, X: Any) -> NDArray[Any]:
        """The nonnegative rows that fit best beside X."""
        X = X.astype(np.float64)
        weighted = sp.diags(_inverse_roots(self.degrees)) @ X if len(self.degrees) else X
        is_dense = self.samples is not None and "neighbors" not in self.settings
        batch_rows = 1 + _BATCH_VALUES // X.shape[0] if is_dense else rows.shape[0]
        products = []
        for batch in gen_batches(rows.shape[0], batch_rows):
            B = self._similarities(rows[batch])
            products.append(safe_sparse_dot(B, weighted, dense_output=True))
            if len(self.degrees):
                sums = (abs(B) if self.settings["normalize"] == "regularized" else B).sum(axis=1)
                products[-1] *= _inverse_roots(np.asarray(sums).ravel() + self.shift)[:, None]
        return _core.place_rows(safe_sparse_dot(X.T, X, dense_output=True), np.vstack(products))

    def _similarities(self, rows: Any) -> Any:
        kind = self.settings["similarity"]
        if kind == "none":
            return self._weights(rows)
        if kind == "gram":
            return safe_sparse_dot(rows, self.samples.T)
        if kind == "cosine":
            return cosine_similarity(rows, self.samples)
        if kind in ("correlation", "abs-correlation"):
            correlations = cosine_similarity(_centred(rows), _centred(self.samples))
            return correlations if kind == "correlation" else np.abs(correlations)
        if kind == "gaussian":
            distances = euclidean_distances(rows, self.samples)
            return self._gaussian(distances, self.widths, np.sort(distances, axis=1))
        n, count = self.samples.shape[0], int(self.settings["neighbors"])
        search = NearestNeighbors(metric="cosine" if kind == "knn-cosine" else "euclidean")
        if sp.issparse(rows) and not sp.issparse(self.samples):
            search.set_params(algorithm="brute")
        found = search.fit(self.samples).kneighbors(rows, min(max(count, _WIDTH_NEIGHBOR), n))
        distances, indices = (array[:, :count] for array in found)
        if kind == "knn-cosine":
            weights = 1 - distances
        else:
            weights = self._gaussian(distances, self.widths[indices], found[0])
        starts = count * np.arange(len(weights) + 1)
        return sp.csr_matrix((weights.ravel(), indices.ravel(), starts), shape=(len(weights), n))

    def _weights(self, rows: Any) -> Any:
        values = self.settings.get("values", "similarity")
        if values == "similarity":
            return rows
        if sp.issparse(rows):
            raise _core.InputError(f"new rows must be dense where values={values!r}")
        if values == "distance":
            return self._gaussian(rows, self.widths, np.sort(rows, axis=1))
        least = rows.min(initial=1, where=rows > 0) / 10
        return -np.log10(np.clip(rows, least, 1))

    @staticmethod
    def _gaussian(distances: Any, widths: Any, ascending: Any) -> Any:
        own_widths = ascending[:, :_WIDTH_NEIGHBOR][:, -1:]
        # A row among its own copies borrows the others' widths.
        return np.exp(-(distances**2) / (np.where(own_widths > 0, own_widths, widths) * widths))
