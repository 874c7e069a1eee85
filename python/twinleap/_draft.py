"""A job of plain values while it is being changed, and what can be known of its names."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from . import _core
from ._core import words_read_by
from ._plain import entries, is_list


def words_read(job: dict[str, Any]) -> set[str]:
    return words_read_by(job | {"table": None, "data": None})  # they may be large


def parameter_names(job: dict[str, Any]) -> set[str]:
    lists = [entries(job, key) for key in ("parameters", "sweep", "table")]
    return set(entries(job.get("system"), "parameters")).union(*lists)


def other_names(job: dict[str, Any]) -> set[str]:
    """Of a job that is written out: its variables, time, definitions and measures."""
    system = entries(job, "system")
    measures = job["measure"] if isinstance(job.get("measure"), list) else []
    return {
        *entries(system, "equations"),
        *entries(system, "define"),
        *entries(job, "define"),
        *entries(job, "initial"),
        *words_read_by([system.get("coordinates"), system.get("momenta")]),
        *words_read_by(system.get("time") or ("tau" if system.get("metric") else "t")),
        *words_read_by(
            [measure.get("name") if isinstance(measure, dict) else measure for measure in measures]
        ),
    }


class Draft:
    def __init__(self, job: dict[str, Any], name: str, folder: Path, warn: Callable[[str], object]) -> None:
        self.job, self.name, self.folder, self.warn = job, name, folder, warn
        self.inlined_file: Path | None = None
        self._file_columns: dict[str, Any] | None = None
        self._file_warnings: list[str] = []

    def section(self, key: str) -> dict[str, Any]:
        """The entries of a key, to be changed."""
        if key == "table" and isinstance(self.job.get(key), str):
            self._inline_table()
        if self.job.get(key) is None:
            self.job[key] = {}
        if not isinstance(self.job[key], dict):
            raise _core.InputError(f"{key}: an array or an override needs this key to be a dict, or absent")
        return self.job[key]

    def remove(self, key: str, name: str) -> None:
        if name in (self.columns() if key == "table" else entries(self.job, key)):
            del self.section(key)[name]
            if not self.job[key]:
                del self.job[key]

    def remove_column(self, name: str) -> None:
        """Also an array among the parameters, which would become one."""
        if is_list(entries(self.job, "parameters").get(name)):
            self.remove("parameters", name)
        self.remove("table", name)

    def columns(self) -> dict[str, Any]:
        table = self.job.get("table")
        if not isinstance(table, str):
            return entries(self.job, "table")
        if self._file_columns is None:
            job = self.job | {"data": None}
            whole = _core.written_out(job, self.name, self.folder, self._file_warnings.append)
            self._file_columns = entries(whole, "table")
            if not os.path.isfile(self.folder / table):  # a pipe can be read only once
                self._inline_table()
        return self._file_columns

    def _inline_table(self) -> None:
        self.inlined_file = self.folder / self.job["table"]
        self.job["table"] = self.columns()
        while self._file_warnings:
            self.warn(self._file_warnings.pop(0))

    def outline(self) -> dict[str, Any]:
        """The job with its built-in written out, and its table's names without their values."""
        table = {name: [0] for name in self.columns()} or None
        return _core.written_out(self.job | {"table": table, "data": None}, self.name, self.folder, self.warn)
