"""Results as xarray Datasets. NumPy and xarray are imported late, so that the command starts quickly."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import _core

if TYPE_CHECKING:
    import xarray


def to_dataset(result: _core.Result) -> xarray.Dataset:
    import numpy as np
    import xarray

    taken = {*result["columns"], *(name for _, _, columns in result["dimensions"] for name in columns)}
    dimensions, shape = [], []
    coordinates: dict[str, Any] = {}
    for name, size, columns in result["dimensions"]:
        if name not in result["inputs"] or list(columns) != [name]:
            while name in taken or name in result["inputs"]:
                name += "_index"
            coordinates[name] = np.arange(size)
        coordinates |= {column: (name, values) for column, values in columns.items()}
        dimensions.append(name)
        shape.append(size)
    for name, values in result["inputs"].items():
        coordinates.setdefault(name, (dimensions, values.reshape(shape)))

    # Objects, so that millions of members share a few strings.
    status = np.array(result["status_names"], dtype=object)[result["status"]]
    variables: dict[str, Any] = {"status": (dimensions, status.reshape(shape))}
    variables |= {name: (dimensions, values.reshape(shape)) for name, values in result["columns"].items()}
    for name, member, points in result["recordings"]:
        recorded = {"member": member.view(np.int64), **points}
        variables |= {f"{name}.{column}": (f"{name}.", values) for column, values in recorded.items()}

    attributes = {"version": _core.version(), "backend": result["backend"], "target": result["target"]}
    return xarray.Dataset(variables, coordinates, attributes | {"job": result["job"]})


def recording(result: xarray.Dataset, name: str) -> xarray.Dataset:
    """A section or trajectory of a result of `run`, along the dimension `point`, with its members' inputs."""
    import numpy as np
    import xarray

    prefix = f"{name}."
    if prefix not in result.dims:
        known = [str(dimension)[:-1] for dimension in result.dims if str(dimension).endswith(".")]
        raise _core.InputError(f"the result has no recording {name!r}; it has {', '.join(known) or 'none'}")
    columns = {
        str(key).removeprefix(prefix): ("point", column.values)
        for key, column in result.data_vars.items()
        if column.dims == (prefix,)
    }
    status = result["status"]
    places = np.unravel_index(columns["member"][1], status.shape) if status.dims else ()
    members = status.isel({d: xarray.Variable("point", i) for d, i in zip(status.dims, places, strict=True)})
    return xarray.Dataset(columns, members.coords)
