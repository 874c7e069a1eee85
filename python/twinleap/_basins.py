"""Basins of attraction. The libraries are imported late, so that the command starts quickly."""

from __future__ import annotations

import difflib
import importlib.util
import json
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ._core import InputError
from ._reporting import RunWarning

if TYPE_CHECKING:
    import numpy as np
    import xarray
    from numpy.typing import NDArray

    Column = NDArray[np.float64]


def _per_member(result: xarray.Dataset, name: str) -> Column:
    return result.variables[name].set_dims(dict(result["status"].sizes)).values.ravel()


def _feature_names(result: xarray.Dataset, features: str | Sequence[str]) -> list[str]:
    """With an array's name spelt out as those of its elements."""
    import numpy as np

    dimensions = set(result["status"].dims)
    known = [str(name) for name, column in result.data_vars.items() if column.dtype.kind in "fiub"]
    names = []
    for name in [features] if isinstance(features, str) else features:
        if not isinstance(name, str):
            raise InputError(
                f"features: a {type(name).__name__} is not a name\n"
                '    add it to the result first, as result["speed"] = .., and give ["speed"]'
            )
        if name not in known:
            likely = difflib.get_close_matches(name, known, 1)
            remedy = f"did you mean {likely[0]!r}?" if likely else f"choose from {', '.join(known)}"
            raise InputError(f"features: the result has no column of numbers named {name!r}\n    {remedy}")
        shape = [size for dimension, size in result[name].sizes.items() if dimension not in dimensions]
        elements = ["_".join([name, *map(str, index)]) for index in np.ndindex(*shape)]
        if not set(elements) <= set(known):
            raise InputError(f"features: {name!r} has several values for each member\n    reduce them to one")
        names += elements
    if not names:
        raise InputError('features: none is given\n    name columns that tell attractors apart: ["mean_x"]')
    return list(dict.fromkeys(names))


def _source(job: dict[str, Any], name: str) -> tuple[str, str]:
    """The kind of measure that a column holds, and its formula. A variable is its own final value."""
    for measure in job.get("measure", []):
        if isinstance(measure, dict) and measure.get("name") == name:
            return next((kind, str(formula)) for kind, formula in measure.items() if kind != "name")
    kind, _, formula = name.partition("_")
    return (kind, formula) if kind in ("mean", "min", "max", "final", "lyapunov") else ("final", name)


def _default_resolution(
    result: xarray.Dataset, job: dict[str, Any], name: str, usable: NDArray[np.bool_]
) -> float:
    import numpy as np

    def extent(values: Column) -> float:
        return float(np.ptp(np.quantile(values, [0.001, 0.999], method="nearest")))

    values = _per_member(result, name)[usable].astype(float)
    size = float(np.median(np.abs(values)))
    kind, formula = _source(job, name)
    is_variable = formula in job.get("initial", {}) and formula in result
    least = [extent(values) / (1000 if is_variable and kind == "final" else 100), 1e-6 * size]
    # An average over a finite time is off by a part of the swing of what it averages.
    if kind in ("mean", "lyapunov"):
        least.append((extent(_per_member(result, formula)[usable]) if is_variable else size) / 100)
    # What is left of the start, on the way to a value of 0, is no feature.
    if is_variable:
        start = job["initial"][formula]
        if isinstance(start, str) and start in result.coords:
            least.append(1e-5 * extent(_per_member(result, start)[usable]))
    # All but a very few may have exactly the value 0.
    return max(least) or float(np.abs(values).max()) / 100 or 1.0


def _resolutions(
    result: xarray.Dataset, names: list[str], given: Mapping[str, float], usable: NDArray[np.bool_]
) -> list[float]:
    if not isinstance(given, Mapping) or not all(
        name in names and 0 < value < float("inf") for name, value in given.items()
    ):
        raise InputError(
            f"resolution: {given!r} will not do\n"
            f"    give positive numbers for some of the features, such as {{{names[0]!r}: 0.01}}"
        )
    job = json.loads(result.attrs.get("job", "{}"))
    return [
        given.get(name) or (_default_resolution(result, job, name, usable) if usable.any() else float("nan"))
        for name in names
    ]


def basins(
    result: xarray.Dataset, features: str | Sequence[str], *, resolution: Mapping[str, float] | None = None
) -> xarray.Dataset:
    """Finds the attractors that the members of a result have reached, and the share of each.

    Args:
        result: From `run`, or an HDF5 result that xarray has opened.
        features: Columns that have nearly one value on each attractor, such as means after a transient.
        resolution: For any feature, the difference below which two values are taken for the same.

    Returns:
        `basin`, each member's attractor. They are numbered from 0, the commonest first. A member that
        stopped, failed or lies near no attractor has -1. Along `attractor` are its `share` of all members,
        the number of its `members`, and the `centre` and `spread` of each feature.

    Raises:
        InputError: An argument is wrong.
        ImportError: scikit-learn is not installed.
    """
    if importlib.util.find_spec("sklearn") is None:
        raise ImportError(
            "twinleap.basins needs scikit-learn, which is not installed\n    pip install scikit-learn",
            name="sklearn",
        )
    import numpy as np
    import xarray

    from ._clusters import NO_GROUP, label_groups

    if not isinstance(result, xarray.Dataset) or "status" not in result:
        raise InputError(
            "this is not a result with the members' 'status'\n"
            "    give the Dataset from twinleap.run, or from xarray.open_dataset for an HDF5 result"
        )
    names = _feature_names(result, features)
    status = result["status"]
    statuses = status.values.ravel()
    is_ok = statuses == (b"ok" if statuses.dtype.kind == "S" else "ok")
    values = np.stack([_per_member(result, name) for name in names], axis=1).astype(float)
    usable = is_ok & np.isfinite(values).all(axis=1)
    resolutions = _resolutions(result, names, {} if resolution is None else resolution, usable)

    values = values[usable]
    # The bound keeps the squares of a runaway's distances finite.
    with np.errstate(over="ignore"):
        labels = label_groups(np.clip(values / resolutions, -1e30, 1e30))
    groups = {label: values[labels == label] for label in np.unique(labels[labels != NO_GROUP])}
    order = sorted(groups, key=lambda label: (-len(groups[label]), *np.median(groups[label], axis=0)))
    numbers = np.full(labels.max(initial=0) + 2, NO_GROUP)  # The last serves NO_GROUP.
    numbers[order] = np.arange(len(order))
    basin = np.full(status.size, NO_GROUP)
    basin[usable] = numbers[labels]

    if (unplaced := int((is_ok & (basin == NO_GROUP)).sum())) > is_ok.sum() / 100:
        warnings.warn(
            f"{unplaced} members that ran to the end lie near no attractor, or have a feature that is NaN\n"
            "    they may not have settled: lengthen the transient and the run, or give a coarser resolution",
            RunWarning,
            stacklevel=2,
        )
    members = np.array([len(groups[label]) for label in order], dtype=int)
    by_feature, shape = ("attractor", "feature"), (len(order), len(names))
    return xarray.Dataset(
        {
            "basin": (status.dims, basin.reshape(status.shape)),
            "share": ("attractor", members / max(1, int(status.notnull().sum()))),
            "members": ("attractor", members),
            "centre": (by_feature, np.reshape([np.median(groups[k], axis=0) for k in order], shape)),
            "spread": (by_feature, np.reshape([groups[k].std(axis=0) for k in order], shape)),
            "resolution": ("feature", resolutions),
        },
        {**status.coords, "attractor": np.arange(len(order)), "feature": names},
    )
