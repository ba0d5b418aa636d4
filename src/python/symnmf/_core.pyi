from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

version: str

class Error(RuntimeError): ...
class InputError(ValueError): ...

def spell_fields(message: str, spell: Callable[[str, str], str], /) -> str: ...
def communities(labels: Sequence[int], X: Any, is_single: bool, /) -> list[NDArray[Any]]: ...

class Options:
    def __init__(self, keywords: dict[str, Any], processes: int, /) -> None: ...

class Processes:
    def __init__(self, comm: Any = ..., /) -> None: ...

class Checkpoints:
    @staticmethod
    def of(processes: Processes, file: Any, period: float, resume: bool, /) -> Checkpoints: ...

_Line = Callable[[str], object]

class Dataset:
    @staticmethod
    def dense(
        processes: Processes,
        options: Options,
        rows: int,
        columns: int,
        is_square: bool,
        fill: Any,
        /,
    ) -> Dataset: ...
    @staticmethod
    def sparse(
        processes: Processes, rows: int, columns: int, nonzeros: int, fill: Any, /
    ) -> Dataset: ...
    def listen(self, note: _Line, warning: _Line, progress: _Line, /) -> None: ...
    def set_classes(self, classes: Sequence[int], /) -> None: ...
    def set_start(self, start: Dataset, name: str, /) -> None: ...
    def set_feature_names(self, names: Sequence[str], /) -> None: ...
    def build(self, options: Options, checkpoints: Checkpoints, /) -> None: ...
    def scales(self) -> dict[str, Any]: ...

class Placer:
    def __init__(
        self,
        options: Options,
        scales: dict[str, Any],
        X: Any,
        labels: Sequence[int],
        fitted: Dataset | None,
        /,
    ) -> None: ...
    def place(self, rows: Dataset, /) -> tuple[NDArray[Any], list[int]]: ...

class Job:
    def __init__(self, dataset: Dataset, checkpoints: Checkpoints, /) -> None: ...
    def solve(
        self, options: Options, is_interrupted: Callable[[], bool], callback: Any, /
    ) -> dict[str, Any]: ...
