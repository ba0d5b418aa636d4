"""From NumPy's and SciPy's arrays to the library's, with one copy."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _core, _frames
from ._core import InputError
from ._graphs import is_instance, is_missing


def is_sparse(matrix: Any) -> bool:
    # If SciPy isn't loaded, the matrix is none of its own.
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(matrix)


def _compressed_rows(matrix: Any, name: str) -> Any:
    if matrix.format == "csr":  # The library checks that itself.
        return matrix
    try:
        # SciPy's conversions trust the indices; its constructors check them.
        if matrix.format == "coo":
            matrix = type(matrix)((matrix.data, (matrix.row, matrix.col)), shape=matrix.shape)
        elif matrix.format in ("csc", "bsr"):
            matrix = type(matrix)((matrix.data, matrix.indices, matrix.indptr), shape=matrix.shape)
            matrix.check_format(full_check=True)
    except ValueError as error:
        raise InputError(f"the sparse {name} is damaged: {error}") from None
    # Repeated entries are added up, which must not wrap around.
    return (matrix if matrix.dtype.kind == "f" else matrix.astype(np.float64)).tocsr()


def as_matrix(given: Any, name: str = "M") -> Any:
    """A two-dimensional ndarray or CSR matrix of real numbers, which shares memory if it can."""
    if _frames.is_frame(given):
        given = _frames.to_array(given, name)
    if np.ma.is_masked(given):
        given = given.astype(np.result_type(given.dtype, np.float32)).filled(np.nan)
    matrix = given if is_sparse(given) else np.asarray(given)
    if len(matrix.shape) != 2:
        raise InputError(
            f"{name} must be a two-dimensional array or a SciPy sparse matrix, "
            f"but is a {type(given).__name__} of shape {matrix.shape}"
        )
    if matrix.dtype.kind == "O":
        try:
            matrix = matrix.astype(np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"{name} must hold real numbers: {error}") from None
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, but its dtype is {matrix.dtype}")
    if not is_sparse(matrix):
        return matrix
    rows = _compressed_rows(matrix, name)
    if len(rows.indptr) != rows.shape[0] + 1 or len(rows.indices) != len(rows.data):
        raise InputError(f"the sparse {name} is damaged: its arrays don't fit its shape")
    return rows


def to_dataset(
    matrix: Any, processes: _core.Processes, options: _core.Options, n: int, keeps_zeros: bool = False
) -> _core.Dataset:
    """NumPy converts the type and the layout while it writes into the library's memory.

    `keeps_zeros` is for sparse distances and p-values, where a stored 0 is the strongest tie.
    """

    def fill_dense(values: Any) -> None:
        with np.errstate(over="ignore"):  # The library names the entry.
            values[...] = matrix

    def fill_sparse(starts: Any, indices: Any, values: Any) -> None:
        starts[...], values[...] = matrix.indptr, matrix.data
        if keeps_zeros:
            values[values == 0] = np.finfo(np.float64).smallest_subnormal
        if matrix.indices.dtype == np.int32:
            indices[...] = matrix.indices
        else:  # An index that is out of range must stay so.
            np.clip(matrix.indices, -1, 2**31 - 1, out=indices, casting="unsafe")

    rows, columns = matrix.shape
    if is_sparse(matrix):
        return _core.Dataset.sparse(processes, rows, columns, len(matrix.data), fill_sparse)
    return _core.Dataset.dense(processes, options, rows, columns, n == columns, fill_dense)


def as_classes(truth: Any, ids: list[Any] | None = None) -> list[int]:
    """Numbers the classes. None, NaN, NA and -1 stand for an unknown one."""
    if isinstance(truth, Mapping):
        truth = [truth.get(name) for name in ids or range(len(truth))]
    elif ids and is_instance(truth, "pandas", "Series"):
        truth = truth.iloc[_frames.places_of(ids, truth.index) or slice(None)]
    numbers: dict[Any, int] = {}
    labels = np.asarray(truth, dtype=object)
    if labels.ndim != 1:
        raise InputError(f"`truth` must have one class for each row, but has shape {labels.shape}")
    return [
        -1 if is_missing(x) or x == -1 else numbers.setdefault(x, len(numbers))
        for x in labels.tolist()
    ]


def plain(value: Any) -> Any:
    """An option's value in Python's own types. pandas.NA leaves it unset, as None does."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return None if value is getattr(sys.modules.get("pandas"), "NA", None) else value
