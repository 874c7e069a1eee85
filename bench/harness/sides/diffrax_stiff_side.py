"""Diffrax's implicit solvers, compiled by JAX and mapped over the members."""

import functools
import math
from dataclasses import replace
from typing import Any

import diffrax
import jax
import jax.numpy as jnp
import numpy as np

from harness.side import Method, Run, Runner, Side, timed, tolerance_ladder
from harness.workloads import Workload, start_rows, variables_of

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_platforms", "cpu")


def _robertson(t: Any, state: Any, k: Any) -> Any:
    a, b, c = state
    slow, fast = k[0] * a - 1e4 * b * c, k[1] * b * b
    return jnp.stack([-slow, slow - fast, fast])


def _van_der_pol(t: Any, state: Any, mu: Any) -> Any:
    x, y = state
    return jnp.stack([y, mu[0] ** 2 * ((1 - x * x) * y - x)])


RATES = {"R": _robertson, "S": _van_der_pol}
# The plain step control, and the one that Diffrax's manual advises for stiff problems.
CONTROLS: dict[str, dict[str, float]] = {"I": {}, "PI": {"pcoeff": 0.4, "icoeff": 0.3}}


@functools.cache
def _compiled(workload: Workload, solver: str, control: str) -> Any:
    def solve(state: Any, parameters: Any, relative: Any, absolute: Any) -> Any:
        solution = diffrax.diffeqsolve(
            diffrax.ODETerm(RATES[workload.name]),
            getattr(diffrax, solver)(),
            t0=0.0,
            t1=workload.job()["until"],
            dt0=1e-9,  # Its own guess fails for some members.
            y0=state,
            args=parameters,
            stepsize_controller=diffrax.PIDController(rtol=relative, atol=absolute, **CONTROLS[control]),
            adjoint=diffrax.ForwardMode(),  # A plain loop, which keeps nothing for a backward pass.
            max_steps=30_000,
            throw=False,
        )
        return jnp.where(solution.result == diffrax.RESULTS.successful, solution.ys[0], jnp.nan)

    return (
        jax.jit(jax.vmap(solve, in_axes=(0, 0, None, None))).lower(*start_rows(workload), 1.0, 1.0).compile()
    )


def _prepare(
    solver: str, control: str, floor: float, workload: Workload, tolerance: float, option: str
) -> Runner:
    solve, rows = _compiled(workload, solver, control), start_rows(workload)

    def run(threads: int) -> Run:
        ends = np.empty_like(rows[0])

        def work(thread: int) -> None:
            ends[:] = solve(*rows, tolerance, floor * tolerance)

        seconds = timed(work, 1)
        return Run(dict(zip(variables_of(workload.job()), ends.T, strict=True)), seconds / workload.size)

    return run


LADDER = replace(tolerance_ladder(4), guess=lambda accuracy: round(-4 * math.log10(10 * accuracy)))
METHODS = [
    Method(
        f"{solver}, {control} control, atol {floor:g} rtol",
        LADDER,
        functools.partial(_prepare, solver, control, floor),
    )
    for solver, control in (("Kvaerno5", "PI"), ("Kvaerno5", "I"), ("Kvaerno4", "PI"))
    for floor in (1.0, 1e-2)
]
SIDE = Side("Diffrax", lambda workload: METHODS, members=256)
