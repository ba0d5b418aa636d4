"""The program's result files and checkpoints, through h5py. docs/results.md has their layout."""

import contextlib
import os
import uuid
from collections.abc import Iterator
from typing import Any

import numpy as np

from ._core import InputError, csv_text, version
from ._result import HISTORY, Clusters, Result

Path = str | os.PathLike[str]
_LATEST_VERSIONS = {"result file": 2, "checkpoint": 2}
_CLUSTERS = {
    "conductance": "clusters/conductance",
    "central": "clusters/central",
    "ranks_tried": "clusters/ranks_tried",
    "rank_scores": "clusters/rank_scores",
    "picture": "clusters/picture",
    "rank_savings": "rank_savings",  # Released packages allow no other name in the group.
}
_SUMMARY_ARRAYS = ("stability", "ranks_tried", "rank_scores", "rank_standard_errors")
_SAMPLES = {name: f"samples/{name}" for name in ("projection", "markers", "marker_scores")}


def require_h5py() -> Any:
    try:
        import h5py
    except ImportError:
        raise ImportError("symnmf's files need h5py: pip install h5py") from None
    return h5py


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def check_writable(path: Path) -> None:
    if os.path.isdir(path) or not os.access(os.path.dirname(os.path.realpath(path)), os.W_OK):
        raise InputError(f"cannot write {os.fspath(path)}: name a file in a writable folder")


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[Any]:
    """An earlier file stays whole until the new one is on the disk."""
    target = os.path.realpath(path)
    working = f"{target}.{uuid.uuid4().hex}.tmp"
    try:
        with open(working, "w+b") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(working, target)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.remove(working)


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[Any]:
    with _replacing(path) as stream, require_h5py().File(stream, "w") as file:
        file.attrs.update(format_version=1, version=version)
        yield file


@contextlib.contextmanager
def _reading(path: Path, kind: str, landmark: str) -> Iterator[Any]:
    with open(path, "rb") as stream:
        try:
            with require_h5py().File(stream, "r") as file:
                if "format_version" not in file.attrs or landmark not in file:
                    raise InputError(f"it is no {kind} of symnmf")
                if file.attrs["format_version"] > _LATEST_VERSIONS[kind]:
                    raise InputError(f"it needs symnmf {_plain(file.attrs['version'])} or later")
                yield file
        except (OSError, KeyError) as error:
            raise InputError(f"it is damaged, or no {kind} of symnmf ({error})") from None


def save(result: Result, path: Path) -> None:
    with _writing(path) as file:
        settings = {name.replace("_", "-"): value for name, value in result.settings.items()}
        file.attrs["config"] = "".join(f"{name} = {value}\n" for name, value in settings.items())
        for name, value in result.summary.items():
            (file if name in _SUMMARY_ARRAYS else file.attrs)[name] = value
        if isinstance(result.X, np.ndarray):
            file.create_dataset("X", data=result.X, dtype=np.float64)
        else:
            file.attrs["format_version"] = 2
            for name, dtype in ("data", np.float64), ("indices", np.int32), ("indptr", np.int64):
                file[f"X/{name}"] = getattr(result.X, name).astype(dtype)
            file["X"].attrs.update({"encoding-type": "csr_matrix", "encoding-version": "0.1.0"})
            file["X"].attrs["shape"] = result.X.shape
        file["labels"] = result.labels
        if result.ids is not None:
            names = [str(name).encode(errors="replace").replace(b"\0", b"") for name in result.ids]
            file.create_dataset("ids", data=names, dtype=require_h5py().string_dtype())
        file["restart_objectives"] = result.restart_objectives
        if result.moved is not None:
            file["moved"] = result.moved.astype(np.int64)
        if result.levels is not None:
            file["levels"] = result.levels
        if result.clusters is not None:
            for name, stored in _CLUSTERS.items():
                file[stored] = getattr(result.clusters, name)
            for name, stored in _SAMPLES.items():
                if len(values := getattr(result.clusters, name)):
                    file[stored] = values
        for name, column in result.history.items():
            file[f"history/{name}"] = column


def save_levels(levels: Any, ids: list[Any] | None, path: Path) -> None:
    names = [*range(len(levels))] if ids is None else [csv_text(str(name)) for name in ids]
    with _replacing(path) as stream:
        header = ["id", *(f"level_{k}" for k in range(levels.shape[1]))]
        for row in header, *([name, *labels] for name, labels in zip(names, levels.tolist())):
            stream.write((",".join(map(str, row)) + "\n").encode(errors="replace"))


def _read_levels(file: Any) -> Any:
    if "levels" not in file:
        return None
    levels = np.asarray(file["levels"])
    if levels.ndim != 2 or len(levels) != len(file["labels"]) or levels.dtype.kind not in "iu":
        raise InputError("it is damaged: its 'levels' are no table of labels for the rows of its X")
    return levels


def _read_x(stored: Any) -> Any:
    if isinstance(stored, require_h5py().Dataset):
        return stored[...]
    import scipy.sparse as sp

    arrays = tuple(stored[name][...] for name in ("data", "indices", "indptr"))
    return sp.csr_matrix(arrays, shape=tuple(stored.attrs["shape"]))


def load(path: Path) -> Result:
    """Read a result file of the program, or of ``solve(..., output=path)``. It needs h5py.

    Parameters
    ----------
    path : str or path-like

    Returns
    -------
    Result

    Raises
    ------
    ValueError
        If the file is no result, is damaged, or is of a later format.
    """
    with _reading(path, "result file", "history/sweep") as file:
        summary = {name: _plain(value) for name, value in file.attrs.items()}
        lines = (line.partition(" = ") for line in summary.pop("config", "").splitlines())
        del summary["format_version"], summary["version"]
        summary |= {name: file[name][...] for name in _SUMMARY_ARRAYS if name in file}
        places = _CLUSTERS | _SAMPLES
        clusters = {name: file[stored][...] for name, stored in places.items() if stored in file}
        for texts in clusters.keys() & {"central", "markers"}:
            clusters[texts] = [_plain(name) for name in clusters[texts]]
        return Result(
            X=_read_x(file["X"]),
            labels=file["labels"][...],
            history={name: file["history"][name][...] for name in HISTORY},
            restart_objectives=file["restart_objectives"][...],
            summary=summary,
            settings={name.replace("-", "_"): value for name, _, value in lines},
            remarks=[],
            ids=list(file["ids"].asstr(errors="replace")[...]) if "ids" in file else None,
            moved=file["moved"][...] != 0 if "moved" in file else None,
            clusters=Clusters(**clusters) if clusters else None,
            levels=_read_levels(file),
        )


class CheckpointFile:
    """Moves a checkpoint's values. The library makes and checks them."""

    def __init__(self, path: Path) -> None:
        require_h5py()
        check_writable(path)
        self.path = os.fspath(path)

    def exists(self) -> bool:
        return os.path.exists(self.path)

    def read(self, first_row: int, count: int) -> tuple[Any, ...]:
        with _reading(self.path, "checkpoint", "fingerprint") as file:
            arrays = file.get("rows", {})
            return (
                {name: _plain(value) for name, value in file["options"].attrs.items()},
                file["fingerprint"][...].tolist(),
                int(file.attrs["checksum"]),
                {name: rows[first_row : first_row + count] for name, rows in arrays.items()},
                {name: values[...].tolist() for name, values in file["shared"].items()},
            )

    def write(
        self,
        options: dict[str, str],
        fingerprint: list[float],
        checksum: int,
        rows: dict[str, Any],
        shared: dict[str, list[float]],
    ) -> None:
        with _writing(self.path) as file:
            file.attrs.update(format_version=_LATEST_VERSIONS["checkpoint"], checksum=checksum)
            file["fingerprint"] = fingerprint
            file.create_group("options").attrs.update(options)
            for group, arrays in ("rows", rows), ("shared", shared):
                for name, values in arrays.items():
                    file[f"{group}/{name}"] = np.asarray(values, np.float64)
