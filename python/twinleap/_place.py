"""Where a value stands in a job, and what may stand there."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    keys: tuple[str, ...]  # from the top of the job; the items of a list share its place
    text: str  # for messages

    def __str__(self) -> str:
        return self.text

    def __truediv__(self, key: str) -> Place:
        return Place((*self.keys, key), f"{self.text}.{key}")

    @property
    def is_system(self) -> bool:
        return self.keys == ("system",)

    @property
    def is_table(self) -> bool:
        return self.keys == ("table",)

    @property
    def is_data(self) -> bool:
        return self.keys == ("data",)

    @property
    def has_subscripts(self) -> bool:
        return bool(self.keys) and self.keys[-1].endswith("]")

    @property
    def takes_truth(self) -> bool:
        return len(self.keys) > 1 and self.keys[-1] in ("random", "compensated")

    @property
    def takes_named_values(self) -> bool:
        match self._within_system():
            case ["parameters" | "initial" | "tangent" | "define" | "equations" | "sweep"]:
                return True
        return False

    @property
    def takes_one_formula(self) -> bool:
        match self._within_system():
            case ["hamiltonian" | "metric"] | ["method", "time_transform"]:
                return True
            case ["equations" | "define" | "invariants" | "stop" | "require" | "section" | "measure", _, *_]:
                return True
            case ["events", _, _, *_]:
                return True
        return False

    def _within_system(self) -> tuple[str, ...]:
        return self.keys[1:] if self.keys[:1] == ("system",) else self.keys
