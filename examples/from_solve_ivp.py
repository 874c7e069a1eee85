"""A loop over SciPy's solve_ivp, rewritten as one call, and checked against the loop.

The science is the resonance curve of a hard spring, which leans to the right.
Run it with: python examples/from_solve_ivp.py [PICTURE.png]
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from scipy.integrate import solve_ivp

import twinleap

frequencies = np.linspace(0.5, 2.5, 1001)
forces = np.array([0.1, 0.3, 0.6])


def with_scipy(force: float, omega: float) -> float:
    def rates(t: float, state: np.ndarray) -> list[float]:
        x, v = state
        return [v, force * np.cos(omega * t) - 0.2 * v - x - 0.5 * x**3]

    return float(solve_ivp(rates, (0, 120), [0, 0], method="DOP853", rtol=1e-10, atol=1e-10).y[0, -1])


result = twinleap.run(
    {
        "system": {"equations": {"x": "v", "v": "force*cos(omega*t) - 0.2*v - x - 0.5*x^3"}},
        "sweep": {"force": forces, "omega": frequencies},
        "initial": {"x": 0, "v": 0},
        "until": 120,
        "transient": 100,
        "tolerance": 1e-10,
        "measure": [{"name": "amplitude", "max": "x"}],
    }
)

# The loop is slow, so it gets only a few of the frequencies.
looped = np.array([[with_scipy(force, omega) for omega in frequencies[::250]] for force in forces])
difference = np.abs(result.x.values[:, ::250] - looped).max()
print(f"{result.x.size} orbits; the largest difference from solve_ivp on {looped.size} is {difference:.1e}")
if not difference < 1e-7:
    sys.exit("twinleap and solve_ivp disagree")

result.amplitude.plot.line(x="omega")
plt.savefig(sys.argv[1] if len(sys.argv) > 1 else "resonance.png", dpi=150)
