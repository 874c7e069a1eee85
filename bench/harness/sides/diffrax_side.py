"""Diffrax, compiled by JAX and mapped over chunks of the members."""

import functools
import time
from typing import Any

import diffrax
import jax
import jax.numpy as jnp
import numpy as np

from harness.equations import BY_HAND, SPANS
from harness.side import Method, Run, Runner, Side, timed, tolerance_ladder
from harness.workloads import Workload

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_platforms", "cpu")

# The members in a chunk, and what holds a state. Under vmap, a tuple keeps each variable's values together.
OPTIONS: dict[str, tuple[int, Any]] = {
    "tuples, chunks of 256": (256, tuple),
    "tuples, chunks of 64": (64, tuple),
    "arrays, chunks of 128": (128, jnp.stack),
}


@functools.cache
def _compiled(name: str, option: str) -> tuple[Any, float]:
    """The solver for one chunk, with the tolerance as an argument; and its compile time."""
    equations, (chunk, pack) = BY_HAND[name], OPTIONS[option]
    term = diffrax.ODETerm(lambda t, state, parameters: pack(equations.rates(jnp, t, *state, *parameters)))

    def solve(state: Any, parameters: Any, tolerance: Any) -> Any:
        solution = diffrax.diffeqsolve(
            term,
            diffrax.Dopri8(),
            t0=0.0,
            t1=SPANS[name],
            dt0=None,
            y0=pack(list(state)),
            args=tuple(parameters),
            stepsize_controller=diffrax.PIDController(rtol=tolerance, atol=tolerance),
            adjoint=diffrax.ForwardMode(),  # A plain loop, which keeps nothing for a backward pass.
            max_steps=None,
            throw=False,
        )
        return jnp.hstack(jax.tree.leaves(solution.ys)).ravel()

    begin = time.process_time()
    shapes = np.zeros((chunk, len(equations.variables))), np.zeros((chunk, len(equations.parameters))), 1.0
    compiled = jax.jit(jax.vmap(solve, in_axes=(0, 0, None))).lower(*shapes).compile()
    return compiled, time.process_time() - begin


def _prepare(workload: Workload, tolerance: float, option: str) -> Runner:
    equations, chunk = BY_HAND[workload.name], OPTIONS[option][0]
    solve, _ = _compiled(workload.name, option)
    members = np.minimum(np.arange(-(-workload.size // chunk) * chunk), workload.size - 1).reshape(-1, chunk)
    start, parameters = (rows.T[members] for rows in equations.start(workload))

    def run(threads: int) -> Run:
        ends = np.empty_like(start)
        chunks = iter(range(len(start)))

        def work(thread: int) -> None:
            for index in chunks:
                ends[index] = solve(start[index], parameters[index], tolerance)

        seconds = timed(work, threads)
        return Run(equations.columns(np.vstack(list(ends))[: workload.size].T), seconds / workload.size)

    return run


def _compile_time(method: Method, workload: Workload, tolerance: float, option: str) -> float:
    return _compiled(workload.name, option)[1]


DOPRI8 = Method("Dopri8", tolerance_ladder(), _prepare, list(OPTIONS))
SIDE = Side("Diffrax", lambda workload: [DOPRI8], members=256, compile_time=_compile_time)
