"""heyoka at its best on any job. Its equations, errors, choices and compiled code are kept on disk."""

import functools
import hashlib
import json
import math
import pickle
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import heyoka

from harness.equations import BY_HAND
from harness.hamiltonians import DERIVED, problem_of
from harness.paths import kept
from harness.problem import Problem
from harness.race import best_of
from harness.report import note
from harness.sides.heyoka_side import ORDERS
from harness.workloads import Columns, Workload

Value = TypeVar("Value")

SAMPLE = 128  # Members whose errors are measured.
HIGHEST_ORDER = 20  # That of heyoka's default tolerance, the rounding of a double.
WIDEST_BATCH = 32


@dataclass(frozen=True)
class Choice:
    """What changes the speed, and hardly the error."""

    form: str
    batch: int
    compact: bool = False
    fast_math: bool = True

    def __str__(self) -> str:
        flags = ["compact"] * self.compact + ["strict"] * (not self.fast_math)
        return ", ".join([self.form, f"batch {self.batch}", *flags])


def _stored(path: Path, make: Callable[[], Value], form: Any = pickle) -> Value:
    if not path.exists():
        data = form.dumps(make())
        partial = path.with_suffix(".partial")
        partial.write_bytes(data if isinstance(data, bytes) else data.encode())
        partial.replace(path)
    return form.loads(path.read_bytes())


class Rival:
    def __init__(self, workload: Workload) -> None:
        self.workload = workload
        identity = json.dumps([workload.job(), heyoka.__version__, heyoka.recommended_simd_size()])
        self.key = f"{workload.key}_{hashlib.sha256(identity.encode()).hexdigest()[:8]}"
        self.forms = self._kept("forms", self._forms)
        count = min(SAMPLE, workload.size)
        # The strides are uneven, so that the sample meets every value of a grid's last axis.
        stride = workload.size // count
        self.sample = [i * stride + i * 5 // 8 % stride for i in range(count)]
        self.truth = self._kept("truth", self._truth)

    def error(self, values: Columns) -> float:
        """Of the whole ensemble's results, on the sample."""
        return self.workload.error({name: row[self.sample] for name, row in values.items()}, self.truth)

    def order_for(self, accuracy: float) -> int:
        """The lowest that meets the accuracy. If rounding forbids that, the lowest that nears the best."""
        order = min(max(ORDERS.guess(accuracy), ORDERS.rungs[0]), HIGHEST_ORDER)
        while self._error_at(order) > accuracy and order < HIGHEST_ORDER:
            order += 1
        if self._error_at(order) > accuracy:
            accuracy = 2 * self._error_at(order)
        while order > ORDERS.rungs[0] and self._error_at(order - 1) <= accuracy:
            order -= 1
        return order

    def choice(self, order: int) -> Choice:
        """It is made at the first order that is asked for, since large systems take long to compile."""
        path = kept("calibration", f"heyoka_choice_{self.key}.json")
        return Choice(**_stored(path, lambda: vars(self._choose(order)), json))

    def runner(self, order: int, choice: Choice) -> Callable[[], Any]:
        problem = self.forms[choice.form]
        integrator = self._kept(f"order {order}, {choice}", lambda: self._compile(order, choice))
        return functools.partial(problem.run, integrator)

    def _kept(self, name: str, make: Callable[[], Value]) -> Value:
        def announced() -> Value:
            note(f"  {self.workload.name}, heyoka: {name}")
            return make()

        return _stored(kept(f"heyoka/{self.key}", f"{name}.pickle"), announced)

    def _forms(self) -> dict[str, Problem]:
        if self.workload.name in BY_HAND:
            return {"by hand": problem_of(BY_HAND[self.workload.name], self.workload)}
        from harness.translation import forms  # SymPy is slow to load.

        return forms(self.workload)

    def _truth(self) -> Columns:
        problem = next(iter(self.forms.values()))
        if self.workload.name in DERIVED:
            problem = problem_of(DERIVED[self.workload.name], self.workload)
        return problem.columns(problem.only(self.sample).true_state())

    def _compile(self, order: int, choice: Choice) -> Any:
        return self.forms[choice.form].integrator(
            ORDERS.value(order), choice.batch, compact_mode=choice.compact, fast_math=choice.fast_math
        )

    def _error_at(self, order: int) -> float:
        def measure() -> float:
            choice = Choice(next(iter(self.forms)), heyoka.recommended_simd_size(), compact=True)
            run = self.forms[choice.form].only(self.sample).run(self._compile(order, choice))
            return self.workload.error(run.values, self.truth)

        return self._kept(f"error of order {order}", measure)

    def _fastest(self, order: int, *choices: Choice) -> Choice:
        def timer(choice: Choice) -> Callable[[], float]:
            runner = self.runner(order, choice)
            sound = self.error(runner().values) <= 10 * self._error_at(order)
            return lambda: runner().seconds if sound else math.inf

        times = best_of({choice: timer(choice) for choice in choices}, rounds=7)
        return min(choices, key=times.__getitem__)

    def _choose(self, order: int) -> Choice:
        width = heyoka.recommended_simd_size()
        best = self._fastest(order, *(Choice(form, width) for form in self.forms))
        while best.batch < WIDEST_BATCH:
            if self._fastest(order, best, wider := replace(best, batch=2 * best.batch)) == best:
                break
            best = wider
        compact = replace(best, batch=WIDEST_BATCH, compact=True)
        return self._fastest(order, best, replace(best, fast_math=False), compact)
