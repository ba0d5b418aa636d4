"""One call of the library, from arrays to a Result."""

import os
import warnings
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from . import _core, _exit, _files, _frames, _graphs, _inputs
from ._console import Console
from ._core import InputError
from ._result import HISTORY, Clusters, Progress, Result

T = TypeVar("T")
_STARTS = ("auto", "local", "spectral", "random")
TAKEN_FOR_SAMPLES = (
    "the rows are taken for samples, but look like edges. If they are, pass them to "
    "symnmf.cluster as a DataFrame with the columns 'source', 'target' and perhaps 'weight'"
)


@dataclass
class Call:
    """The arguments that Python handles itself. The rest go to the library as `options`."""

    options: dict[str, Any]
    comm: Any = None
    init: Any = None
    truth: Any = None
    transpose: bool = False
    output: _files.Path | None = None
    checkpoint: _files.Path | None = None
    checkpoint_every: float = 300
    resume: bool = False
    callback: Callable[[Progress], object] | None = None
    verbose: bool = False
    keywords: Mapping[str, str] = field(default_factory=dict)
    levels_out: _files.Path | None = None
    feature_names: Any = None
    ids: list[Any] | None = None
    scales: dict[str, Any] = field(default_factory=dict)  # Set by `run`.

    def run(self, M: Any) -> Result:
        if self.comm is not None and not hasattr(self.comm, "Split_type"):
            raise InputError(f"comm must be a communicator of mpi4py, but is {self.comm!r}")
        self.options = {name: _inputs.plain(value) for name, value in self.options.items()}
        with _exit.ending_before_exit(), Console(self.verbose, self.keywords) as console:
            parts = self._solve(self._rows_of(M), console)
            result = _to_result(parts, console, self.ids)
            console.note(f"Stopped ({result.stop_reason}) after {result.sweeps} sweeps")
            if self.output is not None or self.levels_out is not None:
                self._together(lambda: self._save(result))
        for line in console.warnings:
            warnings.warn(console.spelled(line), stacklevel=3)
        if failure := parts["checkpoint_failure"]:
            warnings.warn(f"the solve was cut short: {failure}", RuntimeWarning, stacklevel=3)
        return result

    def _together(self, work: Callable[[], T]) -> T:
        """What one process raises, all do, so that none is left waiting."""
        if self.comm is None:
            return work()
        try:
            value = work()
        except Exception as error:
            self.comm.allgather(str(error))
            raise
        for process, message in enumerate(self.comm.allgather(None)):
            if message is not None:
                raise InputError(f"on process {process}: {message}")
        return value

    def _from_all(self, value: T) -> list[T]:
        return [value] if self.comm is None else self.comm.allgather(value)

    def _rows_of(self, M: Any) -> Any:
        """Notes the names in a graph or a data frame, and returns this process's rows."""
        is_m = self.options.get("similarity") in (None, "none")
        graph = self._together(lambda: _graphs.as_graph(M, self.options.get("values"), is_m))
        digest = graph and zlib.crc32(graph.matrix.indices, zlib.crc32(graph.matrix.indptr))
        if len(set(self._from_all(digest))) > 1:
            raise InputError("every process must pass the same graph, or its own rows of a matrix")
        if graph is not None:
            self.ids, self.options["is_edge_list"] = graph.ids, graph.is_directed
            if self.comm is None:
                return graph.matrix
            share = len(graph.ids) / self.comm.Get_size()
            process = self.comm.Get_rank()
            return graph.matrix[round(share * process) : round(share * (process + 1))]
        if not all(self._from_all(_frames.is_frame(M))):
            return M
        frame = M.T if self.transpose and self.comm is None else M
        indexes = self._from_all(frame.index.tolist())
        ids = [name for index in indexes for name in index]
        if not any(map(_frames.names_or_none, indexes)):
            ids = [*range(len(ids))]
        self.ids = _frames.names_or_none(ids)
        if is_m:
            frame = self._together(lambda: _frames.with_columns_as(ids, frame))
        self.transpose = self.transpose and self.comm is not None
        return frame

    def _check(self, M: Any) -> tuple[Any, ...]:
        matrix = _inputs.as_matrix(M)
        if self.transpose and self.comm is not None:
            raise InputError("`transpose` needs all rows on one process; pass samples as rows")
        if self.transpose:
            matrix = _inputs.as_matrix(matrix.T)
        options = dict(self.options)
        takes_samples = options.get("for_clustering") and options.get("similarity") is None
        if takes_samples and _graphs.looks_like_edges(matrix):
            warnings.warn(f"{TAKEN_FOR_SAMPLES}; if not, pass similarity='auto'", stacklevel=2)
        if options.get("precision") is None:
            is_short = matrix.dtype.kind == "f" and matrix.dtype.itemsize <= 4
            options["precision"] = (
                "single" if is_short or options.get("for_clustering") else "double"
            )
        start = None
        is_text = isinstance(self.init, str)
        if self.init is None or (is_text and (self.init in _STARTS or not os.path.exists(self.init))):
            options["init"] = self.init
        else:
            start = self._start()
        if self.resume and self.checkpoint is None:
            raise InputError("`resume` needs a file: add `checkpoint`")
        if self.output is not None:
            _files.require_h5py()
        for name, path in ("output", self.output), ("levels_out", self.levels_out):
            if path is not None:
                _files.check_writable(path)
                if not options.get("whole_x", True):
                    raise InputError(f"`{name}` needs all of X; leave out `whole_x`")
        others = [os.path.realpath(path) for path in (self.output, self.checkpoint) if path]
        if self.levels_out is not None and os.path.realpath(self.levels_out) in others:
            raise InputError("`levels_out` needs a file of its own")
        if self.callback is not None and not callable(self.callback):
            raise InputError(f"`callback` must be callable, but is {self.callback!r}")
        return (
            matrix,
            _core.Options(options, 1 if self.comm is None else self.comm.Get_size()),
            start,
            [] if self.truth is None else _inputs.as_classes(self.truth, self.ids),
            None if self.checkpoint is None else _files.CheckpointFile(self.checkpoint),
        )

    def _start(self) -> Any:
        """This process's share of a start. Process 0 takes all of an earlier result."""
        init = _files.load(self.init) if isinstance(self.init, str | os.PathLike) else self.init
        if isinstance(init, Result):
            has_all = init.X.shape[0] == init.n
            init = init.X[:0] if has_all and self.comm and self.comm.Get_rank() > 0 else init.X
        return _inputs.as_matrix(init, "`init`")

    def _solve(self, M: Any, console: Console) -> dict[str, Any]:
        matrix, options, start, classes, file = self._together(lambda: self._check(M))
        if self.comm is not None and len(set(self.comm.allgather(start is None))) > 1:
            raise InputError("`init` must be an array on all processes, or on none")
        processes = _core.Processes() if self.comm is None else _core.Processes(self.comm)
        n = matrix.shape[0] if self.comm is None else self.comm.allreduce(matrix.shape[0])
        keeps_zeros = self.options.get("values") in ("distance", "p-value")
        dataset = _inputs.to_dataset(matrix, processes, options, n, keeps_zeros)
        del matrix
        dataset.listen(console.note, console.warnings.append, console.progress)
        dataset.set_classes(classes)
        dataset.set_ids([_text(name) for name in self.ids or ()])
        if start is not None:
            is_file = isinstance(self.init, str | os.PathLike)
            rows = _inputs.to_dataset(start, processes, _core.Options({"rank": 1}, 1), 0)
            dataset.set_start(rows, os.fspath(self.init) if is_file else "given")
        names = getattr(M, "columns", None) if self.feature_names is None else self.feature_names
        dataset.set_feature_names([] if names is None or self.transpose else [*map(_text, names)])
        period = _inputs.plain(self.checkpoint_every)
        checkpoints = _core.Checkpoints.of(processes, file, period, bool(self.resume))
        dataset.build(options, checkpoints)
        self.scales = dataset.scales()
        job = _core.Job(dataset, checkpoints)
        console.is_solving = True
        return job.solve(options, console.is_interrupted, self.callback and self._call_back)

    def _call_back(self, *state: Any) -> bool:
        return bool(self.callback and self.callback(Progress(*state)))

    def _save(self, result: Result) -> None:
        if self.comm is not None and self.comm.Get_rank() > 0:
            return
        if self.output is not None:
            _files.save(result, self.output)
        if self.levels_out is not None and result.levels is not None:
            _files.save_levels(result.levels, result.ids, self.levels_out)


def _text(name: Any) -> str:
    return str(name).encode(errors="replace").decode()


def _to_result(parts: dict[str, Any], console: Console, ids: list[Any] | None) -> Result:
    first, labels = parts["first_row"], parts["labels"]
    summary = dict(parts["summary"])
    return Result(
        X=parts["X"].astype(np.float32) if summary["precision"] == "single" else parts["X"],
        labels=labels,
        history=dict(zip(HISTORY, map(np.array, zip(*parts["history"])))),
        restart_objectives=parts["restart_objectives"],
        summary=summary,
        settings={name.replace("-", "_"): text for name, text in parts["settings"].items() if text},
        remarks=[console.spelled(remark) for remark in parts["remarks"]],
        first_row=first,
        ids=ids and ids[first : first + len(labels)],
        moved=parts["moved"].astype(bool),
        clusters=Clusters(*parts["clusters"]) if "clusters" in parts else None,
        levels=np.stack(parts["levels"], axis=1) if parts["levels"] else None,
    )


def solve(
    M: Any,
    rank: int | tuple[int, int],
    *,
    comm: Any = None,
    init: Any = None,
    truth: Any = None,
    transpose: bool = False,
    output: _files.Path | None = None,
    checkpoint: _files.Path | None = None,
    checkpoint_every: float = 300,
    resume: bool = False,
    callback: Callable[[Progress], object] | None = None,
    verbose: bool = False,
    **options: Any,
) -> Result:
    """Find a nonnegative X of `rank` columns for which XXᵀ is close to M.

    It releases the GIL. Ctrl-C ends it within a sweep, after writing any checkpoint.

    Parameters
    ----------
    M : array-like, SciPy sparse matrix, DataFrame, or graph of NetworkX or igraph
        A symmetric matrix of any real type and layout or, with `similarity`, samples as rows.
        A DataFrame may also list edges. Names come back as `Result.ids`.
        It is copied once, and never changed. float32 is solved in single precision.
    rank : int or pair of int
        The number of columns of X, or a range to choose it from: the smallest whose error on
        hidden pairs, over ``folds=5`` fits, is within a standard error of the best.
    comm : mpi4py.MPI.Comm, optional
        All its processes call `solve`, each with its own consecutive rows of M, or none;
        or all with the same graph.
    init : {'auto', 'local', 'spectral', 'random'}, array-like, Result or path, default='auto'
        The start. With `comm`, an array has this process's rows.
    truth : array-like of shape (n,), or a Series or dict by the rows' names, optional
        Known classes, for ``accuracy``, ``nmi`` and ``ari``. Only process 0's are used.
    transpose : bool, default=False
        The samples are the columns.
    output : path, optional
        A result file to write, which the program reads too. Files need h5py.
    checkpoint : path, optional
        A file in which the solve is saved. The program can resume from it, and the reverse.
    checkpoint_every : float, default=300
        Its period, in seconds.
    resume : bool, default=False
        Continue from `checkpoint`, or start afresh if that doesn't exist yet.
    callback : callable, optional
        Gets a `Progress` after the start and after each sweep. A true result stops the solve.
    verbose : bool, default=False
        Show progress on standard error.
    **options
        The program's long options, with underscores and the same defaults.

        - Building M: ``similarity``, ``prepare``, ``pca``, ``neighbors``, ``neighbor_search``,
          ``normalize``, ``regularization``, ``symmetrize``, ``values``, ``storage``,
          ``precision``, ``shares``, and ``missing``, for which NaN marks the missing entries.
        - The method: ``algorithm``, ``schedule``, ``rounds``, ``step``, ``momentum``,
          ``inner_iterations``, ``penalty``, ``l1``, ``l1_squared``, ``seed``, ``restarts``,
          ``sketch``, ``prune``, and ``sparse_x=True`` to get X as a SciPy CSR matrix.
        - With ``restarts``, ``consensus=True`` solves once more from what the starts share, and
          gives the ``stability`` of each column.
        - Stopping: ``max_sweeps``, ``tolerance``, ``target_error``, ``settle``, ``time_limit``.
        - Hardware: ``threads``, ``exchange``, and ``whole_x=False`` to get only a block of X on
          each process.

    Returns
    -------
    Result
        The same on every process. Not converging shows in its ``stop_reason``.

    Raises
    ------
    ValueError
        For bad input, with its cause, on every process.

    Examples
    --------
    >>> import symnmf
    >>> result = symnmf.solve([[2, 2, 0], [2, 2, 0], [0, 0, 1]], 2)
    >>> (result.X @ result.X.T).round(3).tolist()
    [[2.0, 2.0, 0.0], [2.0, 2.0, 0.0], [0.0, 0.0, 1.0]]
    """
    files = output, checkpoint, checkpoint_every, resume
    call = Call({**options, "rank": rank}, comm, init, truth, transpose, *files, callback, verbose)
    return call.run(M)


def cluster(
    M: Any,
    rank: int | tuple[int, int] | None = None,
    *,
    resolution: float | None = None,
    levels_out: _files.Path | None = None,
    **keywords: Any,
) -> Result:
    """Cluster a graph, a similarity matrix or samples, with defaults that serve good labels.

    Parameters
    ----------
    M : array-like, SciPy sparse matrix, DataFrame, or graph of NetworkX or igraph
        A DataFrame with the columns 'source' and 'target' lists edges.
        A square matrix is a graph or similarities. The rows of any other are samples, which are
        prepared as their kind needs; ``similarity='auto'`` says that a square one's are too.
    rank : int, pair of int or None
        The number of clusters, or the range to choose it from. None chooses among all.
    resolution : float, optional
        In place of `rank`: take the clusters with the highest modularity at this resolution, as
        Leiden does. 1 is the usual modularity, and a higher one gives smaller clusters.
    levels_out : path, optional
        A CSV file to write, with each row's name or number, and its label at each level.
    **keywords
        Those of `solve`. With `init`, the clusters keep their numbers.

    Returns
    -------
    Result
        With ``modularity``, `Result.levels`, `Result.clusters` and `Result.communities`.

    Examples
    --------
    >>> import numpy as np, symnmf
    >>> two_cliques = np.kron(np.eye(2), np.ones((9, 9)))
    >>> symnmf.cluster(two_cliques).rank
    2
    """
    own = {name: keywords.pop(name) for name in _OWN_KEYWORDS if name in keywords}
    options = {**keywords, "rank": rank, "resolution": resolution, "for_clustering": True}
    return Call(options, levels_out=levels_out, **own).run(M)


_OWN_KEYWORDS = tuple(solve.__kwdefaults__ or ())
