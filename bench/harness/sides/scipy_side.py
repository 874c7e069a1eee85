"""SciPy's solve_ivp, in a loop over the members."""

import functools
import math
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy.integrate import solve_ivp

from harness.equations import BY_HAND, SPANS
from harness.side import CORES, Method, Run, Runner, Side, tolerance_ladder
from harness.workloads import Array, Workload


def _solve(name: str, solver: str, tolerance: float, state: Array, parameters: Array) -> Array:
    rates, constants = BY_HAND[name].rates, parameters.tolist()
    solution = solve_ivp(
        lambda t, z: rates(math, t, *z.tolist(), *constants),
        (0, SPANS[name]),
        state,
        method=solver,
        rtol=max(tolerance, 2.3e-14),  # SciPy's limit.
        atol=tolerance,
    )
    return solution.y[:, -1] if solution.success else np.full_like(state, np.nan)


@functools.cache
def _pool() -> ProcessPoolExecutor:
    """Processes, since the interpreter's lock would let one thread run at a time."""
    return ProcessPoolExecutor(CORES, multiprocessing.get_context("spawn"))


def _prepare(solver: str, workload: Workload, tolerance: float, option: str) -> Runner:
    equations = BY_HAND[workload.name]
    start, parameters = equations.start(workload)
    solve = functools.partial(_solve, workload.name, solver, tolerance)

    def run(threads: int) -> Run:
        clock = time.process_time if threads == 1 else time.perf_counter
        begin = clock()
        ends = list((map if threads == 1 else _pool().map)(solve, start.T, parameters.T))
        return Run(equations.columns(np.array(ends).T), (clock() - begin) / workload.size)

    return run


def _methods(name: str) -> list[Method]:
    return [
        Method(solver, tolerance_ladder(4), functools.partial(_prepare, solver))
        for solver in ("DOP853", "LSODA")
    ]


SIDE = Side("SciPy", _methods, members=16)
