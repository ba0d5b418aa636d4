"""The user's side of a running solve: messages, progress and Ctrl-C."""

import signal
import sys
import threading
import time
from collections.abc import Mapping
from types import TracebackType

from . import _core, _exit

_LIVE_SECONDS = 0.1
_LOG_SECONDS = 2.0


class Console:
    """Within it, Ctrl-C only asks for a stop, so that the solve can end in step and be saved.

    Leaving it raises that KeyboardInterrupt, and names the fields in errors as keywords.
    `keywords` has those that differ from the library's names.
    """

    def __init__(self, verbose: bool, keywords: Mapping[str, str]) -> None:
        self.warnings: list[str] = []
        self.is_solving = False
        self._verbose = verbose
        self._keywords = {"step_size": "step", **keywords}
        self._is_interrupted = False
        self._catches_signal = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        self._live_width = 0
        self._due = 0.0

    def __enter__(self) -> "Console":
        if self._catches_signal:
            signal.signal(signal.SIGINT, lambda *_: setattr(self, "_is_interrupted", True))
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if self._catches_signal:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        self._erase()
        if self._is_interrupted:
            raise KeyboardInterrupt from None
        if isinstance(error, _core.Error | _core.InputError):
            error.args = (self.spelled(str(error)),)

    def is_interrupted(self) -> bool:
        return self._is_interrupted or _exit.must_end()

    def spelled(self, message: str) -> str:
        def spell(field: str, value: str) -> str:
            shown = value if value.isdigit() else repr(value)
            return self._keywords.get(field, field) + (f"={shown}" if value else "")

        return _core.spell_fields(message, spell)

    def note(self, line: str) -> None:
        if self._verbose:
            self._erase()
            print(self.spelled(line), file=sys.stderr)

    def progress(self, line: str) -> None:
        if self.is_interrupted() and not self.is_solving:
            raise KeyboardInterrupt
        if not self._verbose or time.monotonic() < self._due:
            return
        is_live = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._erase()
        print(line, end="" if is_live else "\n", file=sys.stderr, flush=True)
        self._live_width = len(line) if is_live else 0
        self._due = time.monotonic() + (_LIVE_SECONDS if is_live else _LOG_SECONDS)

    def _erase(self) -> None:
        if self._live_width:
            print("\r" + " " * self._live_width, end="\r", file=sys.stderr)
        self._live_width = 0
