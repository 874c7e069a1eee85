"""The Hamiltonian workloads with their equations left to heyoka's own differentiation."""

from collections.abc import Callable
from typing import Any

import heyoka
import numpy as np

from harness.equations import SPANS, SPIN, Equations
from harness.problem import Problem
from harness.workloads import Array, Columns, Workload


def _geodesic(*values: Any) -> Any:
    _, r, _, p_t, p_r, p_phi = values
    f = 1 - 2 / r
    return (p_t**2 / f - f * p_r**2 - p_phi**2 / r**2) / 2


def _double_pendulum(*values: Any) -> Any:
    a, b, pa, pb = values
    kinetic = (pa**2 + 2 * pb**2 - 2 * pa * pb * heyoka.cos(a - b)) / (2 * (1 + heyoka.sin(a - b) ** 2))
    return kinetic - 2 * heyoka.cos(a) - heyoka.cos(b)


def _kerr(*values: Any) -> Any:
    _, r, theta, _, p_t, p_r, p_theta, p_phi = values
    sin2 = heyoka.sin(theta) ** 2
    delta = r**2 - 2 * r + SPIN**2
    radial = delta * p_r**2 - ((r**2 + SPIN**2) * p_t + SPIN * p_phi) ** 2 / delta
    polar = p_theta**2 + (p_phi + SPIN * sin2 * p_t) ** 2 / sin2
    return (radial + polar) / (2 * (r**2 + SPIN**2 * heyoka.cos(theta) ** 2))


def _derived(hamiltonian: Callable[..., Any], names: str) -> Equations:
    def rates(m: Any, time: Any, *values: Any) -> list[Any]:
        half = len(values) // 2
        return [rate for _, rate in heyoka.hamiltonian(hamiltonian(*values), values[:half], values[half:])]

    return Equations(tuple(names.split()), (), rates)


HAMILTONIANS = {
    "G": (_geodesic, "t r phi p_t p_r p_phi"),
    "D": (_double_pendulum, "a b pa pb"),
    "K": (_kerr, "t r theta phi p_t p_r p_theta p_phi"),
}
DERIVED = {name: _derived(*system) for name, system in HAMILTONIANS.items()}


def energy(name: str, values: Columns) -> Array:
    hamiltonian, names = HAMILTONIANS[name][0], DERIVED[name].variables
    variables = [heyoka.expression(name) for name in names]
    return heyoka.cfunc([hamiltonian(*variables)], variables)(np.array([values[name] for name in names]))[0]


def symbolic(equations: Equations) -> list[tuple[Any, Any]]:
    """The equations as heyoka's integrators take them."""
    variables = [heyoka.expression(name) for name in equations.variables]
    parameters = [heyoka.par[i] for i in range(len(equations.parameters))]
    return list(zip(variables, equations.rates(heyoka, heyoka.time, *variables, *parameters), strict=True))


def problem_of(equations: Equations, workload: Workload) -> Problem:
    variables = tuple(name for name in equations.variables if name not in ("wx", "wy"))
    return Problem(variables, symbolic(equations), *equations.start(workload), SPANS[workload.name])
