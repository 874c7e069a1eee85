"""heyoka's Taylor integrator in batch mode."""

import copy
import functools
import math
import time
from dataclasses import replace
from typing import Any

import heyoka
import numpy as np

from harness.equations import BY_HAND, PERIOD, SPANS, TRANSFORMED, Equations
from harness.hamiltonians import DERIVED, symbolic
from harness.long_run import LongRun
from harness.problem import in_batches, sweep
from harness.side import CORES, Ladder, Method, Run, Runner, Side
from harness.workloads import Array, Workload

# The tolerance only sets the order, as ceil(1 - ln(tolerance)/2), so there are no other settings.
ORDERS = Ladder(
    value=lambda order: math.exp(3 - 2 * order),
    label=lambda order: f"order {order}",
    rungs=range(3, 24),
    guess=lambda accuracy: round(2.5 - math.log(accuracy) / 2),
    decades=2 / math.log(10),
)

# A batch wider than the vectors interleaves several of them. Fast math is on unless "strict".
OPTIONS: dict[str, dict[str, Any]] = {
    "batch 16": {"batch_size": 16},
    "batch 8": {"batch_size": 8},
    "batch 32": {"batch_size": 32},
    "batch 4": {"batch_size": 4},
    "batch 16, strict": {"batch_size": 16, "fast_math": False},
    "batch 32, compact": {"batch_size": 32, "compact_mode": True},
}


def _integrator(equations: Equations, tolerance: float, option: str) -> Any:
    settings = {"fast_math": True, "force_avx512": True} | OPTIONS[option]
    state = np.zeros((len(equations.variables), settings.pop("batch_size")))
    return heyoka.taylor_adaptive_batch(symbolic(equations), state, tol=tolerance, **settings)


def _for_each_core(integrator: Any) -> list[Any]:
    return [integrator, *(copy.copy(integrator) for _ in range(CORES - 1))]


def _result(equations: Equations, workload: Workload, states: Array, seconds: float) -> Run:
    return Run(equations.columns(np.hstack(list(states))[:, : workload.size]), seconds / workload.size)


def _prepare(equations: Equations, workload: Workload, tolerance: float, option: str) -> Runner:
    integrators = _for_each_core(_integrator(equations, tolerance, option))
    width = integrators[0].batch_size
    start, parameters = (in_batches(rows, workload.size, width) for rows in equations.start(workload))
    spans = np.full(len(start), SPANS[workload.name])

    def run(threads: int) -> Run:
        states = start.copy()
        return _result(equations, workload, states, sweep(integrators, states, parameters, spans, threads))

    return run


def _prepare_transformed(equations: Equations, workload: Workload, tolerance: float, option: str) -> Runner:
    """A terminal event would halt the whole batch for each lane, and seek roots in every step. It is cheaper
    to aim at the end with the mean rate so far, and to cover what is left in the workload's own time."""
    plain, span = BY_HAND[workload.name], SPANS[workload.name]
    integrators = _for_each_core(_integrator(equations, tolerance, option))
    finishers = _for_each_core(_integrator(plain, tolerance, option))
    width = integrators[0].batch_size
    rows = equations.start(workload)
    start, parameters = (in_batches(part, workload.size, width) for part in rows)
    first_rate = equations.rates(np, 0.0, *rows[0], *rows[1])[-1]
    first_leg = in_batches(span / first_rate[None, :], workload.size, width)[:, 0]

    def run(threads: int) -> Run:
        states = start.copy()
        seconds = sweep(integrators, states, parameters, first_leg, threads)
        seconds += sweep(integrators, states, parameters, first_leg * (span / states[:, -1] - 1), threads)
        seconds += sweep(finishers, states[:, :-1], parameters, span - states[:, -1], threads)
        return _result(plain, workload, states[:, :-1], seconds)

    return run


def _prepare_long(equations: Equations, workload: Workload, tolerance: float, option: str) -> Runner:
    """heyoka's tolerance is relative to its largest variable, so those that grow are given a huge unit. In a
    new time, the mean rate over a first leg says how far to go."""
    assert isinstance(workload, LongRun)
    unit, span = 1e9, workload.periods * PERIOD

    def rates(*values: Any) -> list[Any]:
        pairs = zip(equations.variables, equations.rates(*values), strict=True)
        return [rate * (1 / unit) if name in ("t", "phi", "tau") else rate for name, rate in pairs]

    integrator = _integrator(replace(equations, rates=rates), tolerance, option)
    width, transformed = integrator.batch_size, "tau" in equations.variables
    rows = equations.start(workload)
    start, parameters = (in_batches(part, workload.size, width) for part in rows)
    first_leg = np.full(len(start), span)
    if transformed:
        first_rate = equations.rates(np, 0.0, *rows[0], *rows[1])[-1]
        first_leg = in_batches(span / 10 / first_rate[None, :], workload.size, width)[:, 0]

    def run(threads: int) -> Run:
        states = start.copy()
        seconds = sweep([integrator], states, parameters, first_leg, 1)
        if transformed:
            seconds += sweep(
                [integrator], states, parameters, first_leg * (span / unit / states[:, -1] - 1), 1
            )
        result = _result(equations, workload, states, seconds)
        return replace(result, values=result.values | dict(zip(equations.parameters, rows[1], strict=True)))

    return run


def _long_methods(transformed: bool, name: str) -> list[Method]:
    # The forms are compared at the first option, and a small ensemble wants a narrow batch.
    options = sorted(OPTIONS, key=lambda option: option != f"batch {heyoka.recommended_simd_size()}")
    forms = TRANSFORMED[name] if transformed else {"Taylor": BY_HAND[name]}
    return [
        Method(label, ORDERS, functools.partial(_prepare_long, equations), options)
        for label, equations in forms.items()
    ]


def _compile_time(method: Method, workload: Workload, tolerance: float, option: str) -> float:
    heyoka.llvm_state.clear_memcache()
    was_enabled = heyoka.llvm_state.get_diskcache_enabled()
    heyoka.llvm_state.set_diskcache_enabled(False)
    begin = time.process_time()
    method.prepare(workload, tolerance, option)
    seconds = time.process_time() - begin
    heyoka.llvm_state.set_diskcache_enabled(was_enabled)
    return seconds


def _plain_methods(forms: dict[str, Equations], name: str) -> list[Method]:
    if name not in forms:
        return []
    return [Method("Taylor", ORDERS, functools.partial(_prepare, forms[name]), list(OPTIONS))]


def _transformed_methods(name: str) -> list[Method]:
    return [
        Method(label, ORDERS, functools.partial(_prepare_transformed, equations), list(OPTIONS))
        for label, equations in TRANSFORMED.get(name, {}).items()
    ]


PLAIN = Side("heyoka", functools.partial(_plain_methods, BY_HAND), compile_time=_compile_time)
WITH_TRANSFORMATION = Side("heyoka, transformed", _transformed_methods, compile_time=_compile_time)
FROM_HAMILTONIAN = Side("heyoka, from H", functools.partial(_plain_methods, DERIVED))
LONG = (
    Side(PLAIN.name, functools.partial(_long_methods, False)),
    Side(WITH_TRANSFORMATION.name, functools.partial(_long_methods, True)),
)
