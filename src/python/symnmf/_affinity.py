"""What a fit knew of its rows, by which the library places new ones."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from . import _core, _exit, _inputs
from ._result import Result

_WORDS = ("similarity", "normalize", "values", "missing", "prepare")
_COUNTS = ("neighbors", "pca")


@dataclass
class Affinity:
    samples: Any  # The fitted rows; None for an M that is not kept.
    scales: dict[str, Any]
    threads: int | None = None
    placer: _core.Placer | None = field(default=None, repr=False)

    @_exit.ending_before_exit()
    def place(self, rows: Any, result: Result) -> tuple[NDArray[Any], NDArray[Any]]:
        """Their rows of X, and their labels."""
        settings = result.settings
        keywords: dict[str, Any] = {name: settings.get(name) for name in _WORDS}
        keywords |= {name: int(settings[name]) for name in _COUNTS if name in settings}
        keywords |= {"for_clustering": result.clusters is not None, "threads": self.threads}
        options = _core.Options({**keywords, "rank": 1}, 1)

        def dataset(matrix: Any) -> _core.Dataset:
            return _inputs.to_dataset(_inputs.as_matrix(matrix), _core.Processes(), options, 0)

        if self.placer is None:
            X = sp.csr_matrix(result.X, dtype=np.float64)
            fitted = None if self.samples is None else dataset(self.samples)
            self.placer = _core.Placer(options, self.scales, X, result.labels.tolist(), fitted)
        placed, labels = self.placer.place(dataset(rows))
        return placed, np.array(labels)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "placer": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "scales" not in state:  # A release that prepared nothing pickled it.
            unused = dict.fromkeys(("lows", "highs", "weights", "centre", "axes"), np.empty(0))
            state = {"samples": state.pop("samples"), "scales": {**state, **unused, "depth": 0.0}}
        self.__dict__.update(state)
