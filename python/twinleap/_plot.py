"""Pictures, drawn by the command that is part of the package."""

from __future__ import annotations

import os
import re
import subprocess
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _core
from ._dataset import recording as points_of
from ._reporting import RunWarning

if TYPE_CHECKING:
    import pandas
    import xarray

Range = Sequence[float | str | None]
_BAD_INPUT = 2


def _flags(options: dict[str, Any]) -> list[str]:
    flags = []
    for key, value in options.items():
        if value is None:
            continue
        if key.endswith("_range") and not isinstance(value, str):
            ends = value if hasattr(value, "__iter__") else [value]
            value = ",".join("" if end is None else str(end) for end in ends)
        for item in value if key in ("y", "log") and not isinstance(value, str) else [value]:
            flags += ["--" + key.replace("_", "-"), str(item)]
    return flags


def _members(result: xarray.Dataset) -> pandas.DataFrame:
    """A row for each member, with the columns in the order of a CSV result."""
    import pandas

    if "status" not in result or "job" not in result.attrs:
        raise _core.InputError(
            "this is not a whole result: it lacks the variable 'status' or the attribute 'job'\n"
            "    give the Dataset that twinleap.run returned, and choose the column with color= or y="
        )
    status = result["status"]
    own = [name for name, column in result.variables.items() if set(column.dims) <= set(status.dims)]
    # A table's row number only counts its members, and an axis that was cut to one value is none.
    inputs = [name for name in own if name in result.coords and result[name].dtype.kind != "i"]
    inputs = [name for name in inputs if result[name].ndim > 0]
    inputs.sort(key=lambda name: result[name].dtype.kind == "f")
    others = [name for name in own if name not in result.coords and name != "status"]
    columns = {
        name: result.variables[name].set_dims(dict(status.sizes)).values.ravel()
        for name in [*inputs, "status", *others]
    }
    table = pandas.DataFrame({name: 1 * c if c.dtype == bool else c for name, c in columns.items()})
    return table[table["status"].notna()]  # `where` leaves NaN in place of the members that it drops


def _write_csv(result: xarray.Dataset, path: Path) -> None:
    import pandas

    members = _members(result)
    members.drop(columns="member", errors="ignore").to_csv(path, index=False, na_rep="nan")
    for name in "section", "trajectory":
        if f"{name}." not in result.dims or "member" not in members:
            continue
        points = points_of(result, name)
        table = pandas.DataFrame({key: c.values for key, c in points.data_vars.items() if c.ndim == 1})
        table["member"] = pandas.Index(members["member"]).get_indexer(table["member"])
        table.to_csv(path.with_suffix(f".{name}.csv"), index=False, na_rep="nan")


def _draw(arguments: list[str], hidden_folder: str) -> None:
    program = Path(_core.__file__).with_name("bin") / "twinleap"
    done = subprocess.run([program, "plot", *arguments], capture_output=True, text=True, errors="replace")
    said = done.stderr.replace(os.path.join(hidden_folder, ""), "")
    # A message goes on in indented lines.
    messages = [message.rstrip() for message in re.split(r"(?m)^(?=\S)", said) if message]
    for message in messages:
        if message.startswith("warning: "):
            warnings.warn(message.removeprefix("warning: "), RunWarning, stacklevel=3)
    if done.returncode != 0:
        cause = "\n".join(m.removeprefix("error: ") for m in messages if not m.startswith("warning: "))
        kind = _core.InputError if done.returncode == _BAD_INPUT else _core.Error
        raise kind(cause or f"the picture was not drawn: twinleap ended with status {done.returncode}")


def plot(
    result: xarray.Dataset | str | os.PathLike[str],
    picture: str | os.PathLike[str],
    /,
    *,
    kind: str | None = None,
    recording: str | None = None,
    x: str | None = None,
    y: str | Sequence[str] | None = None,
    color: str | None = None,
    log: str | Sequence[str] | None = None,
    title: str | None = None,
    x_range: Range | None = None,
    y_range: Range | None = None,
    color_range: Range | None = None,
    x_label: str | None = None,
    y_label: str | None = None,
    color_label: str | None = None,
    colormap: str | None = None,
    aspect: str | float | None = None,
    stopped: str | None = None,
    job: str | os.PathLike[str] | None = None,
) -> Path:
    """Draws a result as `twinleap plot` does, and returns the picture's path.

    The keywords are the keys of a job's "plot" object, and win over them.

    Args:
        result: A Dataset from `run`, also after selecting or adding to it; or a .csv or .h5 file.
        picture: A .png, .svg or .pdf file.
        job: The job file that made the result. A CSV file does not hold its own.

    Raises:
        InputError: The result or an option is wrong.
        Error: gnuplot is missing, or failed.
    """
    options = dict(locals())
    del options["result"], options["picture"]
    with tempfile.TemporaryDirectory(prefix="twinleap-") as folder:
        if isinstance(result, str | os.PathLike):
            source = Path(result)
        elif hasattr(result, "data_vars"):
            source = Path(folder, "result.csv")
            _write_csv(result, source)
            if job is None:
                options["job"] = Path(folder, "job")
                options["job"].write_text(result.attrs["job"], encoding="utf-8")
        else:
            raise _core.InputError(
                f"a {type(result).__name__} is not a result\n"
                "    give the whole Dataset or its file, and choose the column with color= or y="
            )
        _draw([*_flags(options | {"output": os.fspath(picture)}), "--", str(source)], folder)
    return Path(picture)
