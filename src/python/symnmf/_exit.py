"""Ends the calls of daemon threads before the interpreter does, which would abort in C++ code."""

import atexit
import contextlib
import os
import threading
import time
from collections.abc import Iterator

_PATIENCE_SECONDS = 10  # A callback may wait for ever.
_calls: list[threading.Thread] = []
_is_exiting = False


def must_end() -> bool:
    return _is_exiting and threading.current_thread().daemon


@contextlib.contextmanager
def ending_before_exit() -> Iterator[None]:
    """For a call of the library. SystemExit ends a thread without a word."""
    thread = threading.current_thread()
    _calls.append(thread)
    try:
        if must_end():
            raise SystemExit
        yield
    finally:
        with contextlib.suppress(ValueError):  # In the child of a fork.
            _calls.remove(thread)
        if must_end():
            raise SystemExit


@atexit.register
def _end_calls() -> None:
    global _is_exiting
    _is_exiting = True
    deadline = time.monotonic() + _PATIENCE_SECONDS
    for thread in _calls.copy():
        if thread.daemon:
            thread.join(max(deadline - time.monotonic(), 0))


os.register_at_fork(after_in_child=_calls.clear)
