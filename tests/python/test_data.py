import numpy as np
import pandas as pd
import pytest
import sympy
from runs import LINE, run
from scipy.interpolate import CubicSpline

import twinleap

AREA = {"system": {"equations": {"s": "f(t)"}}, "initial": {"s": 0}, "until": 1}


def test_arrays_give_scipys_natural_spline():
    random = np.random.default_rng(1)
    x, y = np.cumsum(random.uniform(0.01, 1, 50)) - 1, random.normal(size=50)
    data = {"f": {"x": x, "y": y, "interpolation": "cubic"}}
    at = np.linspace(x[0], x[-1], 97)
    result = run(AREA, data=data, initial={"s": "f(a)"}, sweep={"a": at}, until=5)
    spline = CubicSpline(x, y, bc_type="natural")
    assert np.allclose(result.s, spline(at) + spline.integrate(0, 5), rtol=0, atol=1e-12)
    assert np.array_equal(run(result.job).s, result.s)


def test_an_override_changes_one_function():
    job = AREA | {"initial": {"s": "g(0)"}, "data": {name: {"x": [0, 1], "y": [1, 1]} for name in "fg"}}
    assert run(job, data={"f": pd.DataFrame({"x": [0, 1], "y": [0, 6]})}).s == pytest.approx(4)
    with pytest.raises(twinleap.InputError, match=r"data\.f\.y\[1\]: this is NaN"):
        run(job, data={"f": {"x": np.arange(2), "y": np.array([0, np.nan])}})


def test_sympy_calls_a_function_of_data():
    f, t = sympy.Function("f"), sympy.Symbol("t")
    system = {"equations": {"s": f(t) + f(2 * t)}}
    assert run(AREA, system=system, data={f: {"x": [0, 2], "y": [0, 2]}}).s == pytest.approx(1.5)


def test_a_parameter_may_be_named_data():
    job = LINE | {"system": {"equations": {"x": "data"}}, "parameters": {"data": 1}}
    assert run(job, data=3).x == pytest.approx(3)
    assert np.allclose(run(job, data={"from": 1, "to": 2, "count": 2}).x, [1, 2])
