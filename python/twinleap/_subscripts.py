"""Keys with subscripts, whose lists run over indices and not over members."""

import re
from typing import Any

from . import _core
from ._plain import entries, is_list


def _indices(system: Any) -> set[str]:
    if isinstance(system, str):
        system = _core.written_out({"system": system}, "job", ".", lambda _: None)["system"]
    return set(entries(system, "indices"))


def free_indices(key: str, system: Any) -> int:
    subscripts = key.partition("[")[2]
    return len(_core.words_read_by(subscripts) & _indices(system)) if subscripts else 0


def differs_by_member(key: str, value: Any, system: Any) -> bool:
    """Whether the value has a dimension besides those of the key's indices."""
    depth = 0
    while is_list(value):
        depth, value = depth + 1, value[0] if len(value) else None
    return depth > 0 and depth > free_indices(key, system)


def column_of_start(key: str) -> str:
    """x_initial for x, and x_initial[i] for x[i]."""
    name, bracket, subscripts = key.partition("[")
    if re.search(r"-\s*\d", subscripts):  # the new array has no size within which this could wrap around
        return re.sub(r"\W+", "_", key.replace("-", "minus")) + "initial"
    return f"{name}_initial{bracket}{subscripts}"
