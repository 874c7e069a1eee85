"""The workloads as the peers get them: equations simplified by hand, with conserved momenta as parameters.

Each function takes a module with sin and cos, the time, the variables and the parameters, and so serves
heyoka's expressions, JAX's tracers and plain numbers alike.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from harness.workloads import Array, Columns, Workload

SEMI_MAJOR_AXIS = 28.0
SPIN = 0.9
MU = 5.0
PERIOD = 2 * math.pi * SEMI_MAJOR_AXIS**1.5
TEN_PERIODS = 10 * PERIOD
SPANS = {"G": TEN_PERIODS, "V": 50.0, "L": 50.0, "D": 20.0, "K": TEN_PERIODS}
# A finite-time exponent depends on the first tangent vector, so the peers start from twinleap's.
TANGENT_START = (0.99999180254291764, -0.0040490550707957002)


@dataclass(frozen=True)
class Equations:
    variables: tuple[str, ...]
    parameters: tuple[str, ...]
    rates: Callable[..., list[Any]]

    def start(self, workload: Workload) -> tuple[Array, Array]:
        """The variables and the parameters, with a column for each member. Unnamed variables start at 0."""
        known = _start(workload.name, workload.inputs())
        names = self.variables + self.parameters
        rows = np.array([np.broadcast_to(known.get(name, 0.0), workload.size) for name in names])
        return rows[: len(self.variables)], rows[len(self.variables) :]

    def columns(self, state: Array) -> Columns:
        columns = dict(zip(self.variables, state, strict=True))
        if "wx" in columns:
            columns["lyapunov"] = np.log(np.hypot(columns["wx"], columns["wy"])) / SPANS["L"]
        return columns


def _start(name: str, inputs: Columns) -> dict[str, Any]:
    if name in "VL":
        return inputs | {"x": 2.0, "y": 2.0, "wx": TANGENT_START[0], "wy": TANGENT_START[1]}
    if name == "D":
        return {"a": inputs["a0"], "b": inputs["b0"]}
    r = SEMI_MAJOR_AXIS * (1 + inputs["e"])
    momentum = np.sqrt(SEMI_MAJOR_AXIS * (1 - inputs["e"] ** 2))
    if name == "G":
        return {"r": r, "p_t": np.sqrt((1 - 2 / r) * (1 + momentum**2 / r**2)), "p_phi": -momentum}
    p_theta, p_phi = momentum * np.sin(inputs["inclination"]), momentum * np.cos(inputs["inclination"])
    # The mass shell at a turning point on the equator: a p_t^2 + 2 b p_t + c = 0.
    delta = r**2 - 2 * r + SPIN**2
    a = (r**2 + SPIN**2) ** 2 / delta - SPIN**2
    b = 2 * r * SPIN * p_phi / delta
    c = (SPIN * p_phi) ** 2 / delta - momentum**2 - r**2
    p_t = (-b - np.sqrt(b**2 - a * c)) / a
    return {"r": r, "theta": math.pi / 2, "p_t": p_t, "p_theta": p_theta, "p_phi": p_phi}


def _geodesic(m: Any, time: Any, *values: Any) -> list[Any]:
    _, r, _, p_r, p_t, p_phi = values
    u = 1 / r
    f = 1 - 2 * u
    t_rate = p_t / f
    return [t_rate, -f * p_r, -p_phi * u**2, u**2 * (t_rate**2 + p_r**2 - p_phi**2 * u)]


def _geodesic_times_r(m: Any, time: Any, *values: Any) -> list[Any]:
    _, r, _, p_r, _, p_t, p_phi = values
    u = 1 / r
    excess = 2 * p_t / (r - 2)
    force = (p_t + excess) ** 2 + p_r**2 - p_phi**2 * u
    return [p_t * (r + 2) + 2 * excess, (2 - r) * p_r, -p_phi * u, u * force, r]


def _geodesic_times_r2(m: Any, time: Any, *values: Any) -> list[Any]:
    _, r, _, p_r, _, p_t, p_phi = values
    excess = 2 * p_t / (r - 2)
    force = (p_t + excess) ** 2 + p_r**2 - p_phi**2 / r
    return [p_t * (r**2 + 2 * r + 4) + 4 * excess, (2 * r - r**2) * p_r, -p_phi, force, r**2]


def _van_der_pol(m: Any, time: Any, *values: Any) -> list[Any]:
    x, y, amplitude, omega = values
    return [y, MU * (1 - x**2) * y - x + amplitude * m.cos(omega * time)]


def _van_der_pol_with_tangent(m: Any, time: Any, *values: Any) -> list[Any]:
    x, y, wx, wy, amplitude, omega = values
    tangent = [wy, MU * (1 - x**2) * wy - (2 * MU * (x * y) + 1) * wx]
    return _van_der_pol(m, time, x, y, amplitude, omega) + tangent


def _double_pendulum(m: Any, time: Any, *values: Any) -> list[Any]:
    a, b, pa, pb = values
    sin, cos = m.sin(a - b), m.cos(a - b)
    a_rate = (pa - pb * cos) / (1 + sin**2)
    b_rate = pb - a_rate * cos
    torque = a_rate * b_rate * sin
    return [a_rate, b_rate, -torque - 2 * m.sin(a), torque - m.sin(b)]


def _kerr_in_mino_time(m: Any, time: Any, *values: Any) -> list[Any]:
    """Carter's separated Hamiltonian, for unit mass. The last rate is the proper time's."""
    _, r, theta, _, p_r, p_theta, _, p_t, p_phi = values
    sin, cos = m.sin(theta), m.cos(theta)
    delta = r**2 - 2 * r + SPIN**2
    radial = (-p_t * (r**2 + SPIN**2) - SPIN * p_phi) / delta
    polar = p_phi / sin**2
    return [
        (r**2 + SPIN**2) * radial + SPIN * p_phi + SPIN**2 * p_t * sin**2,
        delta * p_r,
        p_theta,
        SPIN * (radial + p_t) + polar,
        (1 - r) * (p_r**2 + radial**2) - r * (2 * p_t * radial + 1),
        sin * cos * (polar**2 + SPIN**2 * (1 - p_t**2)),
        r**2 + SPIN**2 * (1 - sin**2),
    ]


def _kerr(m: Any, time: Any, *values: Any) -> list[Any]:
    *rates, sigma = _kerr_in_mino_time(m, time, *values[:6], None, *values[6:])
    return [rate / sigma for rate in rates]


_PLANE = ("t", "r", "phi", "p_r")
_SPACE = ("t", "r", "theta", "phi", "p_r", "p_theta")
_CONSERVED = ("p_t", "p_phi")

BY_HAND = {
    "G": Equations(_PLANE, _CONSERVED, _geodesic),
    "V": Equations(("x", "y"), ("A", "omega"), _van_der_pol),
    "L": Equations(("x", "y", "wx", "wy"), ("A", "omega"), _van_der_pol_with_tangent),
    "D": Equations(("a", "b", "pa", "pb"), (), _double_pendulum),
    "K": Equations(_SPACE, _CONSERVED, _kerr),
}

# With a time transformation. The last variable is the workload's own time.
TRANSFORMED = {
    "G": {
        "g = r^2": Equations((*_PLANE, "tau"), _CONSERVED, _geodesic_times_r2),
        "g = r": Equations((*_PLANE, "tau"), _CONSERVED, _geodesic_times_r),
    },
    "K": {"Mino time": Equations((*_SPACE, "tau"), _CONSERVED, _kerr_in_mino_time)},
}
