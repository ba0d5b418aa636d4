"""Graphs as NetworkX, igraph and tables of edges hold them. None of those libraries is imported."""

import numbers
import re
import sys
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._core import InputError

_SOURCES = {"source", "from", "src"}
_TARGETS = {"target", "to", "dst", "dest", "destination", "tgt"}
_ENDS = re.compile(r"u v|i j|row col(umn)?|head tail|(node|vertex|id|gene|protein)[01a] \2[12b]")
_WEIGHTS = ("weight", "weights", "value", "score", "similarity", "count")


@dataclass
class Graph:
    """Its adjacency matrix. If `is_directed`, an edge stands only in the row of its source."""

    matrix: Any
    ids: list[Any]
    is_directed: bool


def is_instance(given: Any, module: str, name: str) -> bool:
    # If a library isn't loaded, the object is none of its own.
    return isinstance(given, getattr(sys.modules.get(module), name, ()))


def is_missing(value: Any) -> bool:
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas.NA
        return True


def _simplified(name: Any) -> str:
    return re.sub(r"(?<=.)(node)?(id|name)?$", "", re.sub(r"[\W_]", "", str(name).lower()))


def _weight_name(names: list[Any], numeric: list[Any], values: Any) -> Any:
    """The attribute with the best name; or None, with a warning if another could have been meant."""
    first = {"distance": ("distance", "dist"), "p-value": ("p", "pvalue")}.get(values, ())
    for word in (*first, *_WEIGHTS):
        for name in names:
            if _simplified(name) == word:
                return name
    if numeric:
        warnings.warn(
            f"every edge weighs 1; if {numeric[0]!r} is the weight, name it 'weight'", stacklevel=2
        )
    return None


def _graph(ids: list[Any], ends: Any, weights: Any, is_directed: bool) -> Graph:
    """Repeated edges count once without weights, and add up with them, as in a file."""
    import scipy.sparse as sp

    i, j = np.asarray(ends, np.int64).reshape(-1, 2).T
    try:
        if weights is not None and np.asarray(weights).dtype.kind not in "biuf":
            weights = [np.nan if is_missing(w) else float(w) for w in weights]
        w = np.ones(len(i)) if weights is None else np.asarray(weights, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"the weights of the edges must be real numbers: {error}") from None
    if not is_directed:
        apart = i != j
        i, j, w = np.r_[i, j[apart]], np.r_[j, i[apart]], np.r_[w, w[apart]]
    matrix = sp.csr_matrix((w, (i, j)), shape=(len(ids), len(ids)))
    if weights is None:
        matrix.data[:] = 1
    return Graph(matrix, ids, is_directed)


def _from_networkx(graph: Any, values: Any) -> Graph:
    places = {node: k for k, node in enumerate(graph)}
    ends = np.fromiter((places[end] for edge in graph.edges() for end in edge), np.int64)
    attributes = [edge[2] for edge in graph.edges(data=True)]
    examples = {name: value for each in attributes for name, value in each.items()}
    numeric = [name for name, value in examples.items() if isinstance(value, numbers.Real)]
    name = _weight_name([*examples], numeric, values)
    weights = None if name is None else [each.get(name, 1) for each in attributes]
    return _graph([*places], ends, weights, graph.is_directed())


def _from_igraph(graph: Any, values: Any) -> Graph:
    names = graph.es.attributes() if graph.ecount() else []
    numeric = [name for name in names if isinstance(graph.es[0][name], numbers.Real)]
    name = _weight_name(names, numeric, values)
    weights = None if name is None else [1 if w is None else w for w in graph.es[name]]
    ids = graph.vs["name"] if "name" in graph.vs.attributes() else [*range(graph.vcount())]
    return _graph(ids, graph.get_edgelist(), weights, graph.is_directed())


def _is_whole(column: Any) -> bool:
    kind = column.dtype.kind
    return kind in "iu" or (kind == "f" and bool((column == np.floor(column)).all()))


def end_columns(table: Any) -> tuple[int, int] | None:
    """The places of a data frame's two ends of edges, if its header or its text says so."""
    if not is_instance(table, "pandas", "DataFrame") or table.shape[1] < 2:
        return None
    names = [_simplified(name) for name in table.columns]
    sources = [k for k, name in enumerate(names) if name in _SOURCES]
    targets = [k for k, name in enumerate(names) if name in _TARGETS]
    ends = (sources[0], targets[0]) if sources and targets else (0, 1)
    a, b = (table.iloc[:, k].dropna().to_numpy() for k in ends)
    is_text = len(a) > 0 and len(b) > 0 and isinstance(a[0], str) and isinstance(b[0], str)
    if (sources and targets) or _ENDS.fullmatch(" ".join(names[:2])):
        is_real = a.dtype.kind == "f" and not (_is_whole(a) and _is_whole(b))
        # A matrix of the nodes i, j, … has such a header too.
        is_matrix = set(table.columns) == set(table.index)
        return None if is_real or is_matrix else ends
    if is_text and not a[0].lstrip("+-").replace(".", "").isdigit() and not set(a).isdisjoint(b):
        return ends
    return None


def _from_edge_table(table: Any, ends: tuple[int, int], values: Any) -> Graph:
    """Numbered nodes ascend, and named ones come as they are first met."""
    pairs = table.iloc[:, list(ends)]
    if (lacking := pairs.isna().any(axis=1)).any():
        raise InputError(f"row {lacking.idxmax()!r} of the table of edges lacks an end")
    listed = pairs.to_numpy().ravel()
    places, ids = sys.modules["pandas"].factorize(listed, sort=listed.dtype.kind != "O")
    rest = table.iloc[:, [k for k in range(table.shape[1]) if k not in ends]]
    if [*rest.columns] == [2]:  # It has no header.
        name = 2
    else:
        name = _weight_name([*rest.columns], [*rest.select_dtypes("number").columns], values)
    return _graph(ids.tolist(), places, None if name is None else rest[name].to_numpy(), True)


def as_graph(given: Any, values: Any = None, takes_tables: bool = True) -> Graph | None:
    """None if `given` is no graph. `values` is that option, which says what weights to seek."""
    if is_instance(given, "networkx", "Graph"):
        return _from_networkx(given, values)
    if is_instance(given, "igraph", "Graph"):
        return _from_igraph(given, values)
    ends = end_columns(given) if takes_tables else None
    return None if ends is None else _from_edge_table(given, ends, values)


def looks_like_edges(table: Any) -> bool:
    """Whether an array's first two columns number the same nodes, and seldom repeat a pair."""
    if not isinstance(table, np.ndarray) or table.shape[1] not in (2, 3) or len(table) <= 3:
        return False
    pairs = table[:10_000, :2]
    if not _is_whole(pairs) or pairs.min() < 0:
        return False
    shared = np.intersect1d(table[:, 0], table[:, 1])
    fewest = min(len(np.unique(column)) for column in table[:, :2].T)
    return 4 * len(shared) >= fewest > 2 and len(np.unique(pairs, axis=0)) >= 0.9 * len(pairs)
