"""Ends the runs of daemon threads before Python does, which would abort on one that is inside C++."""

import atexit
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from . import _core

_PATIENCE_SECONDS = 30  # a caller's progress function may never return
_exiting = threading.Event()
_runs: set[threading.Event] = set()
os.register_at_fork(after_in_child=_runs.clear)


@atexit.register
def _end_runs() -> None:
    _exiting.set()
    for ended in _runs.copy():
        ended.wait(_PATIENCE_SECONDS)


def _must_end() -> bool:
    return _exiting.is_set() and threading.current_thread().daemon


@contextmanager
def ending_at_exit() -> Iterator[Callable[[], bool]]:
    """Gives the function that cancels a run. SystemExit then ends its thread without a traceback."""
    ended = threading.Event()
    _runs.add(ended)
    try:
        if _must_end():
            raise SystemExit
        yield _must_end
    except _core.Error:
        if _must_end():
            raise SystemExit from None
        raise
    finally:
        _runs.discard(ended)
        ended.set()
