"""Results as xarray Datasets. NumPy and xarray are imported late, so that the command starts quickly."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

from . import _core
from ._reporting import RunWarning

if TYPE_CHECKING:
    import xarray


def _add_array(
    variables: dict[str, Any], name: str, indices: list[str], sizes: list[int], elements: list[str]
) -> None:
    """The elements become views of the array, so that the numbers are held once."""
    import numpy as np

    outer = variables[elements[0]][0]
    stacked = np.stack([variables[element][1] for element in elements])
    variables |= {element: (outer, stacked[e, ...]) for e, element in enumerate(elements)}
    dimensions = [outer] if isinstance(outer, str) else outer
    variables[name] = (
        [*dimensions, *indices],
        np.moveaxis(stacked, 0, -1).reshape(*stacked.shape[1:], *sizes),
    )


def to_dataset(result: _core.Result) -> xarray.Dataset:
    import numpy as np
    import xarray

    from ._long_job import LONGEST_SHOWN, LongJobDataset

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
    if result["recordings"]:  # through any selection, this ties a member to its points
        variables["member"] = (dimensions, np.arange(status.size).reshape(shape))
    for name, member, points in result["recordings"]:
        recorded = {"member": member.view(np.int64), **points}
        variables |= {f"{name}.{column}": (f"{name}.", values) for column, values in recorded.items()}
    for prefix, name, indices, sizes, elements in result["arrays"]:
        _add_array(variables, prefix + name, indices, sizes, [prefix + element for element in elements])
        coordinates |= {index: np.arange(size) for index, size in zip(indices, sizes, strict=True)}

    attributes: dict[str, str | int] = {
        "version": _core.version(),
        "backend": result["backend"],
        "target": result["target"],
    }
    if result["stiff_members"]:
        attributes["stiff_members"] = result["stiff_members"]
    kind = LongJobDataset if len(result["job"]) > LONGEST_SHOWN else xarray.Dataset
    return kind(variables, coordinates, attributes | {"job": result["job"]})


def _member_numbers(result: xarray.Dataset) -> xarray.DataArray:
    import numpy as np

    if "member" in result:
        return result["member"]
    warnings.warn(
        "the result has no variable 'member', so the points' inputs are right only if no member was dropped "
        "or moved; keep that variable",
        RunWarning,
        stacklevel=3,
    )
    status = result["status"]
    return status.copy(data=np.arange(status.size).reshape(status.shape))


def _match(members: xarray.Variable, owners: xarray.Variable) -> dict[Any, xarray.Variable]:
    """Indexers that pair each member with the points that it owns. A masked number, NaN, has no pair."""
    import numpy as np
    import xarray

    # `where` and `concat` spread the points over the members' dimensions, along which a pair must agree too.
    for dimension in set(members.dims) & set(owners.dims):
        position = xarray.Variable(dimension, np.arange(members.sizes[dimension]))
        members, owners = (numbers * position.size + position for numbers in (members, owners))
    wanted, owned = np.nan_to_num(members.values.ravel(), nan=-1), owners.values.ravel()
    order = np.argsort(owned, kind="stable")
    first, last = (np.searchsorted(owned[order], wanted, side) for side in ("left", "right"))
    counts = last - first
    member = np.repeat(np.arange(wanted.size), counts)
    point = order[np.arange(member.size) + (last - counts.cumsum())[member]]
    return {
        dimension: xarray.Variable("point", index)
        for numbers, chosen in ((members, member), (owners, point))
        if numbers.dims
        for dimension, index in zip(numbers.dims, np.unravel_index(chosen, numbers.shape), strict=True)
    }


def recording(result: xarray.Dataset, name: str) -> xarray.Dataset:
    """A section or trajectory of a result of `run`, along the dimension `point`, with its members' inputs.

    After `sel`, `where`, `sortby` and the like, it has the points of the members that remain, in their order.
    """
    import xarray

    prefix = f"{name}."
    if prefix not in result.dims:
        if "format_version" in result.attrs:
            raise _core.InputError(
                "this Dataset was read from an HDF5 result, whose recordings are groups\n"
                f"    read one with xarray.open_dataset(path, group={name!r})"
            )
        known = [str(dimension)[:-1] for dimension in result.dims if str(dimension).endswith(".")]
        raise _core.InputError(f"the result has no recording {name!r}; it has {', '.join(known) or 'none'}")
    members = _member_numbers(result)
    pairs = _match(members.variable, result[f"{prefix}member"].variable)
    columns = {
        str(key).removeprefix(prefix): column.variable.isel(pairs, missing_dims="ignore")
        for key, column in result.data_vars.items()
        if prefix in column.dims and str(key).startswith(prefix)
    }
    columns["member"] = columns["member"].astype("int64")
    indices = {
        index: result[index].variable
        for column in columns.values()
        for index in column.dims
        if index in result.coords
    }
    return xarray.Dataset(columns, members.isel(pairs, missing_dims="ignore").coords).assign_coords(indices)
