"""Makes the engine's job from the caller's job and overrides."""

import math
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any
from unicodedata import normalize

from . import _core
from ._draft import Draft, other_names, parameter_names, words_read
from ._place import Place
from ._plain import Index, WholeNumbers, entries, is_list
from ._subscripts import column_of_start, differs_by_member, free_indices
from ._values import Converter

# Overrides of these names change the job's keys. Any other name is a parameter.
JOB_KEYS = frozenset(
    {"title", "description", "system", "parameters", "define", "sweep", "table", "initial", "require", "plot"}
    | {"from", "until", "transient", "step", "tolerance", "max_step", "max_steps", "method", "precision"}
    | {"stop", "measure", "invariants", "section", "trajectory", "events", "data", "tangent"}
)
_MERGED_KEYS = frozenset(
    {"parameters", "define", "sweep", "initial", "require", "stop", "invariants", "events", "data"}
)
_RIVALS = {"step": "tolerance", "tolerance": "step"}


def _load(source: Any, converter: Converter, warn: Callable[[str], object]) -> Draft:
    name, folder = "job", Path()
    if not isinstance(source, str | os.PathLike):
        job = converter.plain(source, Place((), name))
    elif isinstance(source, str) and source.lstrip().startswith("{") and source.rstrip().endswith("}"):
        job = _core.parse_job(source, name, warn)
    elif isinstance(source, str) and source.isidentifier() and not os.path.exists(source):
        raise _core.InputError(
            f'{source}: there is no such file\n    for a built-in system, write {{"system": "{source}"}}'
        )
    else:
        name, folder, job = os.fspath(source), Path(source).parent, _core.load_job(source, warn)
    if not isinstance(job, dict):
        raise _core.InputError(
            f"{name}: a job is a dict of keys, such as 'system', or the path of a job file"
        )
    return Draft(job, name, folder, warn)


def _as_spelt_in_job(keyword: str, names: set[str], warn: Callable[[str], object]) -> str:
    """Python normalises a keyword, so that ϕ arrives as φ."""
    alike = sorted(name for name in names if name.isidentifier() and normalize("NFKC", name) == keyword)
    if len(alike) > 1:
        warn(
            f"{keyword}: as keywords, Python cannot tell {' from '.join(alike)}; "
            "name the one that you mean in parameters={..} or sweep={..}"
        )
    return alike[0] if len(alike) == 1 else keyword


def _override_key(draft: Draft, key: str, value: Any) -> None:
    if key not in _MERGED_KEYS or not isinstance(value, dict):
        draft.job[key] = value
        return
    section = draft.section(key)
    for name, item in value.items():
        if item is None and name in section:
            del section[name]
        else:
            section[name] = item  # a None that stays switches off a built-in's entry
    if not section:
        del draft.job[key]


def _given(changes: dict[str, Any], key: str) -> list[str]:
    return [name for name, value in entries(changes, key).items() if value is not None]


def _remove_replaced(draft: Draft, changes: dict[str, Any], axes: list[str], starts: dict[str, Any]) -> None:
    """Removes the job's axes and columns that would outrank the overrides, or clash with them."""
    parameters = _given(changes, "parameters")
    for name in parameters:
        if name not in axes:
            draft.remove("sweep", name)
    if "table" in changes:
        return
    for name in parameters:
        draft.remove("table", name)
    for name in axes:
        if name not in parameters:
            draft.remove_column(name)
    for name in _given(changes, "initial"):
        column, start = column_of_start(name), draft.job["initial"][name]
        if starts.get(name) == column and (is_list(start) or column not in words_read(draft.job)):
            draft.remove("table", column)


def _is_job_key(key: str, value: Any, parameters: set[str]) -> bool:
    """A job may have a parameter named like a newer key, and a number can only be meant for that."""
    if key in parameters and (key == "tangent" or (key == "data" and not _lists_functions(value))):
        return False
    takes_mapping = key in ("events", "data", "tangent")
    return key in JOB_KEYS and (not takes_mapping or value is None or isinstance(value, Mapping))


def _lists_functions(value: Any) -> bool:
    return isinstance(value, Mapping) and any(isinstance(item, Mapping) for item in value.values())


def _apply(draft: Draft, changes: dict[str, Any]) -> dict[str, str]:
    """Returns the formulas of the parameters that the engine is to set."""
    known = parameter_names(draft.job)
    starts = {name: start for name, start in entries(draft.job, "initial").items() if isinstance(start, str)}
    axes, formulas = _given(changes, "sweep"), {}
    names = known | words_read(draft.job) | parameter_names(changes) | words_read(changes)
    for key, value in changes.items():
        if _is_job_key(key, value, known):
            if key in known and key not in entries(changes, "parameters"):
                draft.warn(
                    f"{key}: this sets the job's key, not its parameter of that name; "
                    f'for the parameter, write parameters={{"{key}": ..}}'
                )
            if key in _RIVALS and value is not None and _RIVALS[key] not in changes:
                draft.job.pop(_RIVALS[key], None)
            _override_key(draft, key, value)
            continue
        name = _as_spelt_in_job(key, names, draft.warn)
        if is_list(value) or isinstance(value, dict):
            draft.section("sweep")[name] = value
            axes.append(name)
        elif value is None or isinstance(value, bool) or _is_nonfinite(value):
            raise _core.InputError(
                f"{name}: a parameter cannot be set to {value}\n"
                "    give a finite number, a formula or an array"
            )
        else:
            formulas[name] = str(value)
    _remove_replaced(draft, changes, axes, starts)

    new = [name for name in _given(changes, "parameters") if name not in known]
    if new and isinstance(draft.job.get("system"), dict):  # with a built-in, the engine warns
        read = words_read(draft.job) | _core.words_read_by([*formulas.values()])
        for name in (name for name in new if name not in read):
            choices = ", ".join(sorted(known)) or "none"
            draft.warn(f"parameters: nothing uses {name!r}; the job's parameters are: {choices:.200}")
    return formulas


def _is_nonfinite(value: Any) -> bool:
    return isinstance(value, float) and not math.isfinite(value)


def _check_finite(draft: Draft, formulas: dict[str, str]) -> None:
    """The engine would take these for the names nan and inf."""
    for key in ("", "initial", "parameters"):
        for name, value in (entries(draft.job, key) if key else draft.job).items():
            if not _is_nonfinite(value):
                continue
            if key != "parameters" or name not in {*formulas, *entries(draft.job, "sweep"), *draft.columns()}:
                place = f"{key}.{name}" if key else name
                raise _core.InputError(f"{place}: {value} cannot stand here\n    give a finite number")


def _move_arrays_to_table(draft: Draft) -> None:
    """Starts and parameters that differ by member become the columns of a table."""
    system = draft.job.get("system")
    for key in ("parameters", "initial"):
        values = entries(draft.job, key)
        for name in [name for name, value in values.items() if differs_by_member(name, value, system)]:
            column, table = name if key == "parameters" else column_of_start(name), draft.section("table")
            if column in table:
                raise _core.InputError(f"{key}.{name}: the table already has a column {column!r}")
            table[column] = values.pop(name)
            if key == "initial":
                values[name] = column


def _settle_columns(draft: Draft, formulas: dict[str, str]) -> None:
    table = entries(draft.job, "table")
    unsettled = {name: column for name, column in table.items() if isinstance(column, Index | WholeNumbers)}
    if not unsettled:
        return
    outline = draft.outline()
    read = words_read(outline) | _core.words_read_by([*formulas.values()])
    taken = {"row", "status", "member", *other_names(outline), *entries(outline, "sweep")}
    for name, column in unsettled.items():
        if isinstance(column, WholeNumbers):
            table[name] = [float(cell) if name in read else str(cell) for cell in column]
        elif name in taken:
            del table[name]
            if name != "row":
                draft.warn(f"table: the index {name!r} is left out, as the job has that name; rename it")


def _take_arrays(table: dict[str, Any]) -> dict[str, Any]:
    """Leaves their names in the table."""
    arrays = {name: column for name, column in table.items() if getattr(column, "ndim", 0) == 1}
    table |= {name: [] for name in arrays}
    return arrays


def make_job(
    source: Any,
    overrides: Mapping[str, Any],
    warn: Callable[[str], object],
    output: str | os.PathLike[str] | None = None,
) -> _core.Job:
    converter = Converter(warn)
    converter.note_functions(overrides)
    converter.note_functions(source)
    draft = _load(source, converter, warn)
    converter.note_functions(draft.job)
    keywords = {"from" if key == "from_" else key: value for key, value in overrides.items()}
    changes = {key: converter.plain(value, Place((key,), key)) for key, value in keywords.items()}
    for key in [key for key in changes if free_indices(key, changes.get("system", draft.job.get("system")))]:
        if is_list(changes[key]):  # a value for each element, and no axis
            changes["parameters"] = entries(changes, "parameters") | {key: changes.pop(key)}
    formulas = _apply(draft, changes)
    _check_finite(draft, formulas)
    _move_arrays_to_table(draft)
    _settle_columns(draft, formulas)
    if output and draft.inlined_file and os.path.realpath(output) == os.path.realpath(draft.inlined_file):
        raise _core.InputError(f"{output}: this is the job's table\n    write the result to another file")

    finish = converter.sympy.finisher(draft) if converter.sympy else str
    arrays = _take_arrays(entries(draft.job, "table"))
    made = _core.Job.from_text(finish(_core.to_json(draft.job)), draft.name, draft.folder, arrays)
    for key, formula in formulas.items():
        made.set(key, finish(formula))
    return made
