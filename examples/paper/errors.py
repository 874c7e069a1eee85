"""Draws the errors of Pihajoki 2015, sections 5.1 and 5.2, against time.

Run it with: python examples/paper/errors.py
It writes geodesic_errors.png and van_der_pol_errors.png.
"""

import warnings
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray

import twinleap

PERIOD = 2 * np.pi * 28**1.5
TRUTH = {"scheme": "sofroniou10", "compensated": True}


def orbit(name: str, **changes: Any) -> xarray.Dataset:
    job = Path(__file__).with_name(f"{name}.json")
    return twinleap.recording(twinleap.run(job, backend="reference", **changes), "trajectory")


def draw_geodesic() -> None:
    true = orbit("geodesic_p1", method=TRUTH, step="P/200")
    figure, (energy, angle) = plt.subplots(2, sharex=True, figsize=(8, 6), layout="constrained")
    for name, label in (
        ("p1", "projection [1, 0]"),
        ("p2", "projection [½, ½]"),
        ("midpoint", "implicit midpoint"),
    ):
        points = orbit(f"geodesic_{name}")
        energy.plot(points.tau / PERIOD, points.H_error, label=label)
        angle.plot(points.tau / PERIOD, points.phi - true.phi)
        print(f"geodesic_{name}: the error in phi ends at {(points.phi - true.phi)[-1]:.5f}")
    energy.set(ylabel="error in H")
    angle.set(xlabel="proper time, in Newtonian periods", ylabel="error in φ")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    figure.savefig("geodesic_errors.png")


def draw_van_der_pol() -> None:
    true = orbit("van_der_pol_method1", method=TRUTH, step=0.005)
    figure, axes = plt.subplots(figsize=(8, 4.5), layout="constrained")
    for name, label, line in (
        ("method1", "Method 1", "-"),
        ("method2", "Method 2", "--"),
        ("midpoint", "implicit midpoint", "-"),
    ):
        points = orbit(f"van_der_pol_{name}")
        error = np.maximum.accumulate(np.maximum(abs(points.x - true.x), abs(points.y - true.y)).values)
        axes.semilogy(points.t[1:], error[1:], line, label=label)
        print(f"van_der_pol_{name}: the error reaches {np.interp(10, points.t, error):.3e} by t = 10")
    axes.set(xlabel="t", ylabel="largest error in x or y so far", ylim=(1e-7, 30))
    axes.legend()
    figure.savefig("van_der_pol_errors.png")


warnings.simplefilter("ignore", twinleap.RunWarning)  # The paper's steps are coarse on purpose.
draw_geodesic()
draw_van_der_pol()
