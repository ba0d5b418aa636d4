"""Symmetric nonnegative matrix factorization, M ≈ XXᵀ with X ≥ 0.

`solve` factorizes and `cluster` clusters, on one process or through mpi4py. `SymNMF` and
`SymNMFClustering` are scikit-learn estimators.
"""

from typing import TYPE_CHECKING, Any

from ._core import Error, InputError
from ._core import version as __version__
from ._files import load
from ._result import Clusters, Progress, Result
from ._solve import cluster, solve

if TYPE_CHECKING:
    from ._estimators import SymNMF, SymNMFClustering

__all__ = [
    "Clusters",
    "Error",
    "InputError",
    "Progress",
    "Result",
    "SymNMF",
    "SymNMFClustering",
    "__version__",
    "cluster",
    "load",
    "solve",
]


def __getattr__(name: str) -> Any:
    # scikit-learn takes a second to import, which `solve` need not wait for.
    if name not in ("SymNMF", "SymNMFClustering"):
        raise AttributeError(f"module 'symnmf' has no attribute {name!r}")
    from . import _estimators

    return getattr(_estimators, name)


def __dir__() -> list[str]:
    return __all__
