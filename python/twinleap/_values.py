"""Turns Python's values into plain ones."""

from __future__ import annotations

import datetime
import os
import sys
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from . import _core
from ._place import Place
from ._plain import Index, WholeNumbers

if TYPE_CHECKING:
    from ._formulas import Translator

_DEEPEST = 100


def _is_sympy(value: Any) -> bool:
    return hasattr(value, "free_symbols") and not getattr(value, "is_Matrix", False)


def _fields(value: Any) -> tuple[str, ...]:
    return getattr(getattr(value, "dtype", None), "names", None) or ()


def _is_masked(array: Any) -> bool:
    import numpy as np

    return isinstance(array, np.ma.MaskedArray) and bool(np.ma.is_masked(array))


def _is_missing(cell: Any) -> bool:
    return cell is None or type(cell).__name__ == "NAType"


def _is_span(kind: type) -> bool:
    return issubclass(kind, datetime.timedelta) or kind.__name__ in ("Period", "Interval")


def _cells_as_text(cells: list[Any]) -> list[Any] | None:
    """The cells of a column of labels, dates or long IDs; None for any other column."""
    kinds = set(map(type, cells))
    if any(issubclass(kind, str | bytes | datetime.date | datetime.time) or _is_span(kind) for kind in kinds):
        return [_cell_as_text(cell) for cell in cells]
    whole = [int(cell) for cell in cells if hasattr(cell, "__index__")] if kinds != {float} else []
    if any(2**53 < abs(number) <= sys.float_info.max and float(number) != number for number in whole):
        return WholeNumbers("nan" if _is_missing(cell) else cell for cell in cells)
    return None


def _cell_as_text(cell: Any) -> Any:
    if _is_missing(cell):
        return ""
    if isinstance(cell, bytes):
        return cell.decode(errors="backslashreplace")
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    return str(cell) if _is_span(type(cell)) else cell


class Converter:
    """Converts the values of one job, whose SymPy expressions must agree with one another."""

    def __init__(self, warn: Callable[[str], object]) -> None:
        self._warn = warn
        self._functions: set[str] = set()
        self.sympy: Translator | None = None

    def note_functions(self, job: Any) -> None:
        """SymPy's f(t) is a call where the job's `data` has that name, and otherwise a variable."""
        if isinstance(job, Mapping) and isinstance(job.get("data"), Mapping):
            self._functions.update(map(str, job["data"]))

    def _translator(self) -> Translator:
        from ._formulas import Translator

        self.sympy = self.sympy or Translator(self._warn, self._functions)
        return self.sympy

    def plain(self, value: Any, place: Place, depth: int = 0) -> Any:
        """Numbers keep their bits."""
        if isinstance(value, float):
            return float(value)
        if isinstance(value, int) and abs(value) > sys.float_info.max:
            raise _core.InputError(f"{place}: the number is too large for a double")
        if value is None or isinstance(value, str | int):
            return value
        if depth > _DEEPEST:
            raise _core.InputError(f"{place.text:.60}: this value contains itself")
        if _is_sympy(value):
            return self._translator().formula(value, place)
        if getattr(value, "is_Matrix", False):
            return self.plain(self._translator().unpacked(value, place), place, depth + 1)
        if isinstance(value, os.PathLike):
            return os.path.abspath(value)
        if _fields(value):
            value = {name: value[name] for name in _fields(value)}
        is_series = hasattr(value, "items") and place.takes_named_values
        if isinstance(value, Mapping) or hasattr(value, "columns") or is_series:
            return self._entries(value, place, depth + 1)
        if isinstance(value, list | tuple | range):
            return [self.plain(item, place, depth + 1) for item in value]
        if hasattr(value, "__array__"):
            return self._array(value, place, depth + 1)
        if hasattr(value, "__float__"):
            return float(value)
        raise _core.InputError(
            f"{place}: a {type(value).__name__} cannot be part of a job\n"
            "    give a real number, an array, a formula in a string, or a SymPy expression"
        )

    def _key(self, key: Any, place: Place, depth: int) -> str:
        if place.is_data and isinstance(key, type):  # a SymPy Function
            return str(key)
        return self._translator().key(key, place) if _is_sympy(key) else str(self.plain(key, place, depth))

    def _entries(self, value: Any, place: Place, depth: int) -> dict[str, Any]:
        if place.is_system and sys.modules.get("sympy"):
            value = self._translator().system(dict(value), place)
        entries = {}
        for key, item in value.items():
            name = self._key(key, place, depth)
            if name in entries:
                raise _core.InputError(f"{place}: the key {name!r} is given twice")
            entries[name] = (self._column if place.is_table else self.plain)(item, place / name, depth)
        if place.is_table and hasattr(getattr(value, "index", None), "names"):
            index = self._index_columns(value.index, place, depth)
            return {name: column for name, column in index.items() if name not in entries} | entries
        return entries

    def _index_columns(self, index: Any, place: Place, depth: int) -> dict[str, Index]:
        """As in a CSV file, an index with no name is dropped if it is numbers."""
        columns = {}
        for level, name in enumerate(index.names):
            values = index.get_level_values(level)
            if name is None and values.inferred_type not in ("string", "datetime64", "date"):
                continue
            name = str(name) if name is not None else "index" if index.nlevels == 1 else f"level_{level}"
            if values.inferred_type in ("mixed", "mixed-integer"):
                values = values.map(str)
            column = self._column(values, place / name, depth)
            columns[name] = Index(map(str, column) if isinstance(column, WholeNumbers) else column)
        return columns

    def _column(self, value: Any, place: Place, depth: int) -> Any:
        import numpy as np

        cells = None
        if isinstance(value, list | tuple | range):
            cells = _cells_as_text(list(value))
        elif hasattr(value, "__array__") and np.ndim(value) == 1 and not _is_masked(value):
            array = np.asarray(value)
            if array.dtype.kind == "M":
                return np.datetime_as_string(array, unit="auto").tolist()
            if array.dtype.kind == "m":
                return [str(duration) for duration in getattr(value, "array", array)]
            if array.dtype.kind not in "biuf" or (np.abs(array.astype(float)) >= 2**53).any():
                # pandas' integers with gaps are already rounded in `array`.
                cells = _cells_as_text(getattr(value, "tolist", array.tolist)())
        return cells if isinstance(cells, WholeNumbers) else self.plain(cells or value, place, depth)

    def _array(self, value: Any, place: Place, depth: int) -> Any:
        import numpy as np

        array = np.asarray(value)
        if array.ndim > 1 and not place.has_subscripts:
            raise _core.InputError(
                f"{place}: an array of shape {array.shape} is neither an axis nor a value for each member\n"
                "    give one axis for each of its dimensions, or flatten it with .ravel()"
            )
        if _is_masked(value):
            raise _core.InputError(f"{place}: the array has masked values\n    fill them, or leave them out")
        if array.dtype.kind in "mM":
            raise _core.InputError(
                f"{place}: a date or a duration is no number\n"
                "    divide a duration by its unit, such as np.timedelta64(1, 'D')"
            )
        if array.dtype.kind == "b" and array.ndim == 0 and place.takes_truth:
            return bool(array)
        if array.dtype.kind in "biuf" and array.ndim > 1:
            return array.astype(float).tolist()
        if array.dtype.kind in "biuf":
            return np.ascontiguousarray(array, dtype=float) if array.ndim else float(array)
        return self.plain(array.tolist(), place, depth)
