"""Integrates ensembles of Hamiltonian systems, geodesics and ODEs on GPUs and SIMD lanes."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from . import _core
from ._basins import basins
from ._core import BackendUnavailable, Error, InputError
from ._dataset import recording, to_dataset
from ._job import make_job
from ._plot import plot
from ._reporting import RunWarning, reporting
from ._shutdown import ending_at_exit

if TYPE_CHECKING:
    import xarray

__all__ = [
    "BackendUnavailable",
    "Error",
    "InputError",
    "RunWarning",
    "basins",
    "plot",
    "recording",
    "run",
    "run_to_file",
]
__version__ = _core.version()

Backend = Literal["auto", "cuda", "cpu", "reference"]


def _make_options(
    backend: str, threads: int | None, devices: Sequence[int] | None, *callbacks: Any
) -> _core.Options:
    try:
        return _core.make_options(
            backend, 0 if threads is None else threads, () if devices is None else devices, *callbacks
        )
    except TypeError:
        raise InputError(
            f"one of backend={backend!r}, threads={threads!r} and devices={devices!r} has the wrong type\n"
            "    give a name, a whole number and a list of whole numbers"
        ) from None


def run(
    job: Mapping[str, Any] | str | os.PathLike[str],
    /,
    *,
    backend: Backend = "auto",
    threads: int | None = 0,
    devices: Sequence[int] | None = (),
    progress: bool | Callable[[float], object] | None = None,
    **overrides: Any,
) -> xarray.Dataset:
    """Runs a job, and returns a Dataset whose dimensions are the sweep's axes.

    Args:
        job: A dict, JSON text, a job file, or an HDF5 result whose job is to be run again. Formulas may be
            SymPy expressions. Axes, and starts or parameters that differ by member, may be NumPy arrays.
        backend: "auto" takes a GPU when there is one.
        threads: 0 is every core.
        devices: The GPUs to use; all, when empty.
        progress: Whether to show a bar, as is done in a notebook or a terminal; or a function, which is
            given the fraction done.
        overrides: Keys of the job (`until=100`), parameters (`e=0.3`), or axes (`e=np.linspace(0, 1)`).

    Raises:
        InputError: The job is wrong. The message has the place, the cause and the remedy.
        Error: The run could not be completed.
    """
    with ending_at_exit() as must_end, reporting(progress) as (advance, warn):
        options = _make_options(backend, threads, devices, advance, must_end, warn)
        result = _core.run(make_job(job, overrides, warn), options)
    return to_dataset(result)


def run_to_file(
    job: Mapping[str, Any] | str | os.PathLike[str],
    path: str | os.PathLike[str],
    /,
    *,
    resume: bool = False,
    restart: bool = False,
    backend: Backend = "auto",
    threads: int | None = 0,
    devices: Sequence[int] | None = (),
    progress: bool | Callable[[float], object] | None = None,
    **overrides: Any,
) -> list[Path]:
    """Like `run`, but to a .csv or .h5 file, in bounded memory. Returns the files, the main one first.

    After an interruption, `resume` continues from the checkpoint and `restart` discards it.
    """
    with ending_at_exit() as must_end, reporting(progress) as (advance, warn):
        options = _make_options(backend, threads, devices, advance, must_end, warn)
        return _core.run_to_file(make_job(job, overrides, warn, path), path, resume, restart, options)
