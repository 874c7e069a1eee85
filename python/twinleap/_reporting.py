"""Progress and warnings during a run."""

import itertools
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


class RunWarning(UserWarning):
    """What the command would print as a warning: a doubtful method, or results that look unresolved."""


def _level_of_caller() -> int:
    """The `stacklevel` of the first frame outside this package."""
    packages = (frame.f_globals.get("__package__") for frame, _ in traceback.walk_stack(sys._getframe(1)))
    return 1 + sum(1 for _ in itertools.takewhile(lambda package: package == __package__, packages))


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _make_bar(at_once: bool) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # without ipywidgets, a notebook gets a bar of text
        from tqdm.auto import tqdm
    layout = "{l_bar}{bar}| {elapsed}, {remaining} left"
    return tqdm(total=1.0, bar_format=layout, miniters=0, delay=0 if at_once else 0.5)


@contextmanager
def reporting(
    progress: bool | Callable[[float], object] | None,
) -> Iterator[tuple[Callable[[float], None], Callable[[str], None]]]:
    """Gives the functions that hear a run's fraction done and its warnings."""
    wants_bar = _is_watched() if progress is None else progress is True
    bar = _make_bar(at_once=progress is True) if wants_bar else None

    def advance(fraction: float) -> None:
        if callable(progress):
            progress(fraction)
        elif bar is not None:
            bar.update(min(fraction, 1.0) - bar.n)

    def warn(message: str) -> None:
        warnings.warn(message, RunWarning, stacklevel=_level_of_caller())

    try:
        yield advance, warn
    finally:
        if bar is not None:
            bar.close()
