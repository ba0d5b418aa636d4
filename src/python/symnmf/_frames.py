"""The names of a data frame's rows and columns."""

from typing import Any

import numpy as np

from ._core import InputError
from ._graphs import is_instance


def is_frame(given: Any) -> bool:
    return is_instance(given, "pandas", "DataFrame")


def names_or_none(names: list[Any]) -> list[Any] | None:
    """Rows that are merely counted from 0 have no names."""
    return None if names == [*range(len(names))] else names


def to_array(frame: Any, name: str) -> Any:
    if (array := np.asarray(frame)).dtype.kind != "O":
        return array
    array = np.empty(frame.shape)
    for k, (label, column) in enumerate(frame.items()):
        try:
            array[:, k] = column.astype(object).to_numpy(np.float64, na_value=np.nan)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"{name} must hold real numbers, but its column {label!r} doesn't ({error}); drop "
                "it or, if it names the rows, make it the index"
            ) from None
    return array


def places_of(ids: list[Any], names: Any) -> list[int] | None:
    """Where each id stands among the names, or None unless both list the same, once each.

    They are compared as text, since `read_csv` makes numbers of the index and not of the header.
    """
    places = {str(name): k for k, name in enumerate(names)}
    wanted = [str(name) for name in ids]
    if len(names) != len(ids) or len(places) != len(ids) or places.keys() != set(wanted):
        return None
    return [places[name] for name in wanted]


def with_columns_as(ids: list[Any], frame: Any) -> Any:
    """Puts the columns of a matrix of similarities in the order of its rows, which `ids` name."""
    if frame.shape[1] != len(ids):
        return frame
    if (places := places_of(ids, frame.columns)) is not None:
        return frame if places == sorted(places) else frame.iloc[:, places]
    if names_or_none(ids) is None or names_or_none([*frame.columns]) is None:
        return frame
    rows = {str(name) for name in ids}
    for row, column in zip(ids, frame.columns):
        if str(column) != str(row) and str(column) in rows:
            raise InputError(
                f"M has the column {column!r} in the place of {row!r}, and its rows and columns "
                "don't have the same names, once each; pass `frame.to_numpy()` to go by position"
            )
    return frame
