import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypedDict, type_check_only

import numpy as np
from numpy.typing import NDArray

class Error(RuntimeError): ...
class InputError(Error, ValueError): ...
class BackendUnavailable(InputError): ...
class Options: ...

class Job:
    @staticmethod
    def from_text(
        json: str, name: str, folder: str | os.PathLike[str], columns: dict[str, NDArray[np.float64]], /
    ) -> Job: ...
    def set(self, name: str, formula: str, /) -> None: ...

@type_check_only
class Result(TypedDict):
    dimensions: list[tuple[str, int, dict[str, NDArray[np.float64] | list[str]]]]
    inputs: dict[str, NDArray[np.float64]]
    status: NDArray[np.intc]
    status_names: list[str]
    columns: dict[str, NDArray[np.float64]]
    recordings: list[tuple[str, NDArray[np.uint64], dict[str, NDArray[np.float64]]]]
    arrays: list[tuple[str, str, list[str], list[int], list[str]]]
    job: str
    backend: str
    target: str
    stiff_members: int

def version() -> str: ...
def is_valid_name(text: str, /) -> bool: ...
def to_json(value: Any, /) -> str: ...
def words_read_by(part: Any, /) -> set[str]: ...
def parse_job(text: str, name: str, warn: Callable[[str], object], /) -> Any: ...
def load_job(path: str | os.PathLike[str], warn: Callable[[str], object], /) -> Any: ...
def written_out(
    job: dict[str, Any], name: str, folder: str | os.PathLike[str], warn: Callable[[str], object], /
) -> dict[str, Any]: ...
def make_options(
    backend: str,
    threads: int,
    devices: Sequence[int],
    progress: Callable[[float], None],
    cancelled: Callable[[], bool],
    warning: Callable[[str], None],
    /,
) -> Options: ...
def run(job: Job, options: Options, /) -> Result: ...
def run_to_file(
    job: Job, path: str | os.PathLike[str], resume: bool, restart: bool, options: Options, /
) -> list[Path]: ...
