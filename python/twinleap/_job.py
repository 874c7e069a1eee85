"""Turns Python's values into a job's JSON."""

import json
import math
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from . import _core

# Overrides of these names change the job's keys. Any other name is a parameter.
JOB_KEYS = frozenset(
    {"title", "description", "system", "parameters", "define", "sweep", "table", "initial", "require", "plot"}
    | {"from", "until", "transient", "step", "tolerance", "max_step", "max_steps", "method", "precision"}
    | {"stop", "measure", "invariants", "section", "trajectory"}
)
_MERGED_KEYS = frozenset({"parameters", "define", "sweep", "initial", "require", "stop", "invariants"})
_RIVALS = {"step": "tolerance", "tolerance": "step"}
_DEEPEST = 100


def _is_sympy(value: Any) -> bool:
    return hasattr(value, "free_symbols") and not getattr(value, "is_Matrix", False)


def to_plain(value: Any, place: str, depth: int = 0) -> Any:
    """What JSON can hold. Numbers keep their bits, and those that JSON lacks become formulas."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else str(float(value))
    if value is None or isinstance(value, str | int):
        return value
    if depth > _DEEPEST:
        raise _core.InputError(f"{place[:60]}: this value contains itself")
    if _is_sympy(value):
        from ._formulas import to_formula

        return to_formula(value, place)
    if isinstance(value, os.PathLike):
        return os.path.abspath(value)
    if isinstance(value, Mapping) or hasattr(value, "columns"):  # a dict or a DataFrame
        plain = {}
        for key, item in value.items():
            name = str(to_plain(key, place, depth + 1))
            if name in plain:
                raise _core.InputError(f"{place}: the key {name!r} is given twice")
            plain[name] = to_plain(item, f"{place}.{name}", depth + 1)
        return plain
    if isinstance(value, list | tuple | range) or getattr(value, "is_Matrix", False):
        return [to_plain(item, place, depth + 1) for item in value]
    if hasattr(value, "__array__"):
        return _array_to_plain(value, place, depth)
    if hasattr(value, "__float__"):
        return to_plain(float(value), place)
    raise _core.InputError(
        f"{place}: a {type(value).__name__} cannot be part of a job\n"
        "    give a real number, an array, a formula in a string, or a SymPy expression"
    )


def _array_to_plain(value: Any, place: str, depth: int) -> Any:
    import numpy as np

    array = np.asarray(value)
    if array.ndim > 1:
        raise _core.InputError(
            f"{place}: an array of shape {array.shape} is neither an axis nor a value for each member\n"
            "    give one axis for each of its dimensions, or flatten it with .ravel()"
        )
    if np.ma.is_masked(value):
        raise _core.InputError(f"{place}: the array has masked values\n    fill them, or leave them out")
    if array.dtype.kind in "biuf":
        array = array.astype(float)
        if np.isfinite(array).all():
            return array.tolist()
    return to_plain(array.tolist(), place, depth + 1)


def _section(job: dict[str, Any], key: str) -> dict[str, Any]:
    if job.get(key) is None:
        job[key] = {}
    section = job[key]
    if not isinstance(section, dict):
        raise _core.InputError(f"{key}: an array or an override needs this key to be a dict, or absent")
    return section


def _override_key(job: dict[str, Any], key: str, value: Any) -> None:
    if key not in _MERGED_KEYS or not isinstance(value, dict):
        job[key] = value
        return
    section = _section(job, key)
    for name, item in value.items():
        if item is None and name in section:
            del section[name]
        else:
            section[name] = item  # a None that stays switches off a built-in's entry
    if not section:
        del job[key]


def _move_arrays_to_table(job: dict[str, Any]) -> None:
    """Starts and parameters that differ by member become the columns of a table."""
    for key in ("parameters", "initial"):
        values = job.get(key)
        if not isinstance(values, dict):
            continue
        for name in [name for name, value in values.items() if isinstance(value, list)]:
            column, table = name if key == "parameters" else f"{name}_initial", _section(job, "table")
            if column in table:
                raise _core.InputError(f"{key}.{name}: the table already has a column {column!r}")
            table[column] = values.pop(name)
            if key == "initial":
                values[name] = column


def make_job(source: Any, overrides: Mapping[str, Any], warn: Callable[[str], object]) -> _core.Job:
    if isinstance(source, str | os.PathLike):
        name, folder = os.fspath(source), Path(source).parent
        # Every number of a job is a double, and "-0" must keep its sign.
        job = json.loads(_core.plain_json(source, warn), parse_int=float)
    else:
        name, folder, job = "job", Path(), to_plain(source, "job")
    if not isinstance(job, dict):
        raise _core.InputError(
            f"{name}: a job is a dict of keys, such as 'system', or the path of a job file"
        )

    formulas = {}
    for key, given in overrides.items():
        key = "from" if key == "from_" else key
        value = to_plain(given, key)
        if key in JOB_KEYS:
            if key in _RIVALS and value is not None and _RIVALS[key] not in overrides:
                job.pop(_RIVALS[key], None)
            _override_key(job, key, value)
        elif isinstance(value, list | dict):
            _section(job, "sweep")[key] = value
        else:
            formulas[key] = str(value)
    _move_arrays_to_table(job)

    made = _core.Job.from_text(json.dumps(job, ensure_ascii=False), name, folder)
    for key, formula in formulas.items():
        made.set(key, formula)
    return made
