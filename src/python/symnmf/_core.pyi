from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

version: str
community_share: float

class Error(RuntimeError): ...
class InputError(ValueError): ...

def spell_fields(message: str, spell: Callable[[str, str], str], /) -> str: ...
def place_rows(gram: NDArray[Any], products: NDArray[Any], /) -> NDArray[Any]: ...

class Options:
    def __init__(self, keywords: dict[str, Any], processes: int, /) -> None: ...

class Processes:
    def __init__(self, comm: Any = ..., /) -> None: ...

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
    def build(self, options: Options, /) -> None: ...
    def scales(self) -> tuple[NDArray[Any], NDArray[Any], float]: ...

class Job:
    def __init__(
        self, processes: Processes, dataset: Dataset, file: Any, period: float, resume: bool, /
    ) -> None: ...
    def solve(
        self, options: Options, is_interrupted: Callable[[], bool], callback: Any, /
    ) -> dict[str, Any]: ...
