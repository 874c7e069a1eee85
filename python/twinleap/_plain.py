"""Plain values: what JSON can hold, with arrays of doubles among the lists."""

from typing import Any


class WholeNumbers(list[Any]):
    """A column that doubles would round. It is text unless a formula reads it."""


class Index(list[Any]):
    """A column that was a DataFrame's index."""


def is_list(plain: Any) -> bool:
    return isinstance(plain, list) or getattr(plain, "ndim", 0) == 1


def entries(owner: Any, key: str) -> dict[str, Any]:
    """Empty for a value of the wrong type, which the engine will refuse."""
    value = owner.get(key) if isinstance(owner, dict) else None
    return value if isinstance(value, dict) else {}
