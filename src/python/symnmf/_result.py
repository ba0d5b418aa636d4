"""What a solve shows while it runs, and returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core

HISTORY = ("sweep", "seconds", "objective", "relative_error", "optimality_gap", "stationarity")


@dataclass(frozen=True)
class Progress:
    """The state of a solve after its start or a sweep, as a callback sees it.

    Attributes
    ----------
    restart, sweep : int
        Both count from 0, and sweep 0 is the start. The consensus follows the last restart.
    seconds : float
        Over all starts.
    objective, relative_error, optimality_gap, stationarity : float
        As in `Result.history`.
    read_x : callable
        Returns a copy of this process's rows of X. It works only during the callback.
    """

    restart: int
    sweep: int
    seconds: float
    objective: float
    relative_error: float
    optimality_gap: float
    stationarity: float
    read_x: Callable[[], NDArray[Any]] = field(repr=False)


@dataclass(frozen=True, eq=False)
class Clusters:
    """What `cluster` found, beyond the labels.

    Attributes
    ----------
    conductance : ndarray of shape (rank,)
        The edge weight that leaves each cluster, over its own or the rest's, whichever is less.
    central : list of str
        For each cluster in turn, its five most central rows, padded with ''. Only on process 0.
    ranks_tried, rank_scores : ndarray
        If the rank was chosen, the candidates' numbers of clusters, and their modularities.
    picture : ndarray
        The mean entries of a square grid over M, sorted by cluster, row by row.
    rank_savings : ndarray
        The nats by which each candidate shortens the description of the graph, which decides among
        them. Empty in the files of releases that chose by modularity.
    projection : ndarray
        Of samples: for up to about 2,000 rows in turn, two principal components and the label.
    markers, marker_scores : list of str, ndarray
        Of samples with named columns: for each cluster in turn, the five features that set it apart
        most, padded with '', and by how many deviations their means exceed those of the other rows.
    """

    conductance: NDArray[Any]
    central: list[str]
    ranks_tried: NDArray[Any]
    rank_scores: NDArray[Any]
    picture: NDArray[Any] = field(repr=False)
    rank_savings: NDArray[Any] = field(default_factory=lambda: np.empty(0))
    projection: NDArray[Any] = field(default_factory=lambda: np.empty(0), repr=False)
    markers: list[str] = field(default_factory=list)
    marker_scores: NDArray[Any] = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """What a solve found. Each key of `summary` is an attribute too, as in ``result.stop_reason``.

    Attributes
    ----------
    X : ndarray or CSR matrix of shape (n, rank)
        The factor, in float32 after a solve in single precision.
    labels : ndarray of shape (n,)
        Each row's cluster, or -1 for none.
    history : dict of str to ndarray
        The best start's ``sweep``, ``seconds``, ``objective``, ``relative_error``,
        ``optimality_gap`` and ``stationarity``, after each sweep.
    restart_objectives : ndarray
        The final objective of each start.
    summary : dict
        The figures of the program's ``--json``, such as ``stop_reason``, ``sweeps``,
        ``relative_error`` and ``solve_seconds``. A chosen rank adds the arrays ``ranks_tried``,
        ``rank_scores`` (their errors on hidden pairs) and ``rank_standard_errors``, and a
        consensus adds ``stability``, from 0 to 1 for each column.
    settings : dict of str to str
        Every effective option.
    remarks : list of str
        What looks wrong, and what to try.
    first_row : int
        With ``whole_x=False``, the row at which this process's `X`, `labels` and `levels` begin.
    ids : list or None
        The rows' names: a graph's nodes, a data frame's index or, as text, those of a file.
    moved : ndarray of bool or None
        Whether a row's label came from the graph, rather than from its largest entry.
    clusters : Clusters or None
        From `cluster`.
    levels : ndarray of shape (n, levels) or None
        From `cluster`: nested labels, from coarse to fine. ``levels[:, result.level]`` is `labels`.
    """

    X: Any
    labels: NDArray[Any]
    history: dict[str, NDArray[Any]]
    restart_objectives: NDArray[Any]
    summary: dict[str, Any]
    settings: dict[str, str]
    remarks: list[str]
    first_row: int = 0
    ids: list[Any] | None = None
    moved: NDArray[Any] | None = None
    clusters: Clusters | None = None
    levels: NDArray[Any] | None = None

    def communities(self) -> list[NDArray[Any]]:
        """Overlapping communities: each cluster's rows, and those with over a fifth of their sum in it."""
        import scipy.sparse as sp

        X = sp.csr_matrix(self.X, dtype=np.float64)
        return _core.communities(self.labels.tolist(), X, self.summary.get("precision") == "single")

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["summary"][name]
        except KeyError:
            raise AttributeError(f"a Result has no attribute {name!r}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.summary]

    def __repr__(self) -> str:
        shown = ("n", "rank", "stop_reason", "sweeps", "relative_error")
        return f"Result({', '.join(f'{key}={self.summary[key]!r}' for key in shown)})"
