import json
import os
import signal
import sys
import threading
import time

import numpy as np
import pandas as pd
import pytest
import sympy
from support import BUILD, OSCILLATOR, SOURCE, call, command, read_csv, run_job

import twinleap
from twinleap._job import JOB_KEYS

ENDLESS = OSCILLATOR | {"until": 1e9}


def run(job, **overrides):
    return twinleap.run(job, backend="reference", **overrides)


def same_bits(a, b):
    return np.asarray(a, dtype=float).tobytes() == np.asarray(b, dtype=float).tobytes()


@pytest.mark.parametrize("backend", ["reference", "cpu"])
def test_the_dimensions_are_the_axes(backend):
    result = twinleap.run(OSCILLATOR, backend=backend, w=np.linspace(1, 2, 5), x0=[1, 2, 3])
    assert result.x.dims == ("w", "x0")
    assert np.abs(result.x - result.x0 * np.cos(2 * result.w)).max() < 1e-9
    assert (result.status == "ok").all()
    assert result.attrs["backend"].startswith(backend)


def test_a_result_draws_its_own_map():
    import matplotlib

    matplotlib.use("agg")
    mesh = run(OSCILLATOR, w=[1, 2], x0=[1, 2, 3], measure=["lyapunov"]).lyapunov.plot()
    assert (mesh.axes.get_xlabel(), mesh.axes.get_ylabel()) == ("x0", "w")


def test_one_member_has_no_dimensions():
    result = run(OSCILLATOR, w=np.float32(0.5), x0="2*3", until=np.int64(1))
    assert result.x.item() == pytest.approx(6 * np.cos(0.5), abs=1e-10)


def test_arrays_go_in_to_the_bit():
    values = np.random.default_rng(1).integers(0, 2**64, 500, dtype=np.uint64).view(float)
    values = np.append(values[np.isfinite(values)], [-0.0, 5e-324, 1e22, np.finfo(float).max])
    assert same_bits(run(OSCILLATOR, x0=values, until=0).x0, values)
    result = run(OSCILLATOR, initial={"x": values, "v": values[::-1]}, until=0)
    assert result.x.dims == ("row",)
    assert same_bits(result.x_initial, values)
    assert np.array_equal(result.x, values)
    assert np.array_equal(result.v, values[::-1])


def test_a_start_that_is_not_finite_is_a_status():
    result = run(OSCILLATOR, initial={"x": np.array([1, np.nan, -np.inf])})
    assert list(result.status.values) == ["ok", "nonfinite", "nonfinite"]


def test_a_table_crosses_with_axes_and_keeps_its_text():
    result = run(OSCILLATOR, table=pd.DataFrame({"star": ["α", "b"], "x0": [2, 3]}), w=range(1, 4))
    assert result.x.dims == ("row", "w")
    assert list(result.star.values) == ["α", "b"]
    assert np.abs(result.x - result.x0 * np.cos(2 * result.w)).max() < 1e-8


def test_a_random_draw_for_each_member_is_a_coordinate():
    result = run(OSCILLATOR, w=[1, 2, 3], x0={"from": 1, "to": 2, "random": True})
    assert result.x0.dims == ("w",)
    assert np.abs(result.x - result.x0 * np.cos(2 * result.w)).max() < 1e-8


def test_a_file_gives_what_the_command_gives(tmp_path):
    (tmp_path / "starts.csv").write_text("x0\n0.1\n0.7\n")
    text = "// a comment\n" + json.dumps(OSCILLATOR | {"table": "starts.csv"})
    (tmp_path / "job.json").write_text(text, encoding="utf-16")
    command(tmp_path, "run", "job.json", "--backend", "reference", "--set", "w=3")
    expected = read_csv(tmp_path / "job.csv")
    assert same_bits(run(tmp_path / "job.json", w=3).x, expected.x)
    assert twinleap.run_to_file(tmp_path / "job.json", tmp_path / "a.h5", backend="reference", w=3)
    assert same_bits(run(str(tmp_path / "a.h5")).x, expected.x)


def test_overrides_change_keys_and_leave_the_callers_job_alone():
    job = OSCILLATOR | {"sweep": {"w": [1, 2]}, "stop": {"low": "x < 0.5"}}
    before = json.dumps(job)
    result = run(job, w=3, tolerance=1e-11, from_=1, stop={"low": None})
    assert result.x.item() == pytest.approx(np.cos(3), abs=1e-9)
    assert json.dumps(job) == before
    assert "captured" not in run({"system": "schwarzschild"}, stop={"captured": None}).attrs["job"]


def test_every_key_of_a_job_can_be_overridden():
    schema = json.loads((SOURCE / "docs/job.schema.json").read_text())
    assert set(schema["properties"]) - {"$schema"} == JOB_KEYS


def test_sympy_writes_a_whole_job():
    q, p, e = sympy.symbols("q p E")
    system = {"coordinates": [q], "momenta": [p], "hamiltonian": p**2 / 2 + sympy.Rational(1, 2) * q**2}
    job = {"system": system, "initial": {q: sympy.sqrt(2 * e), p: 0}, "sweep": {e: [1, 2]}, "until": sympy.pi}
    result = run(job, stop={"crossed": q < 0})
    assert np.allclose(result.t, np.pi / 2, rtol=0, atol=1e-9)


def test_sympy_formulas_keep_their_values():
    x, t = sympy.symbols("x t")
    formulas = [
        sympy.E * x + sympy.EulerGamma + sympy.Float(0.1 + 0.2) * x**2,
        (-x) ** 3 - 2 ** (-x) + 1 / sympy.sqrt(x) + x ** sympy.Rational(-2, 3),
        sympy.Abs(x - 1) + sympy.Max(x, 1) * sympy.Min(x, 1, x**2) + sympy.ceiling(x) + sympy.Mod(x, 0.3),
        sympy.Piecewise((1, (x > 0.5) & ~(x >= 1)), (2, (x < 0.3) | sympy.Eq(x, 2)), (x, True)),
        sympy.Heaviside(x - 1) + sympy.Heaviside(x - 1, 1) + sympy.atan2(x, -1) + sympy.sec(x),
        sympy.Derivative(sympy.erf(x) * sympy.log(x, 2), x),
    ]
    values = [0.25, 0.75, 1, 1.5, 2]
    measures = [{"name": f"f{i}", "final": f} for i, f in enumerate(formulas)]
    result = run(OSCILLATOR, x0=values, until=0, measure=[*measures, {"final": sympy.Function("x")(t)}])
    assert list(result.final_x.values) == values
    for i, formula in enumerate(formulas):
        expected = [float(formula.doit().subs(x, sympy.nsimplify(value))) for value in values]
        assert np.allclose(result[f"f{i}"], expected, rtol=1e-14, atol=0), formula


def test_recordings_come_with_their_members_inputs():
    with pytest.warns(twinleap.RunWarning, match="never crossed"):
        result = run(
            OSCILLATOR, w=[1, 2], x0=[1, 2, 3], trajectory={"count": 4}, section={"surface": "x - 9"}
        )
    points = twinleap.recording(result, "trajectory")
    assert list(points.member.values) == list(np.repeat(range(6), 4))
    assert np.abs(points.x - points.x0 * np.cos(points.w * points.t)).max() < 1e-9
    assert twinleap.recording(result, "section").sizes["point"] == 0
    with pytest.raises(twinleap.InputError, match="it has section, trajectory"):
        twinleap.recording(result, "orbit")


def test_an_exception_has_the_commands_message(tmp_path, monkeypatch):
    printed = run_job(tmp_path, OSCILLATOR | {"until": "2*ww"}, status=2)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ValueError, match="unknown name 'ww'") as caught:
        run("job.json")
    assert isinstance(caught.value, twinleap.InputError) and isinstance(caught.value, twinleap.Error)
    assert str(caught.value) in printed


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"ww": 1}, "did you mean 'w'"),
        ({"w": np.ones((2, 2))}, r"w: an array of shape \(2, 2\)"),
        ({"w": np.array([1j])}, "complex cannot be part of a job"),
        ({"w": sympy.I}, "not real"),
        ({"w": np.ma.array([1, 2], mask=[0, 1])}, "masked"),
        ({"until": lambda: 1}, "until: a function cannot be part of a job"),
        ({"initial": {"x": [1, 2], "v": [1, 2, 3]}}, "table"),
        ({"backend": "gpu0"}, "gpu0"),
    ],
)
def test_bad_values_are_refused(overrides, message):
    with pytest.raises(twinleap.InputError, match=message):
        twinleap.run(OSCILLATOR, **overrides)


def test_warnings_are_pythons():
    with pytest.warns(twinleap.RunWarning) as heard:
        run({"system": "van_der_pol"}, method="pihajoki_method1", step=0.02, until=1)
    assert heard[0].filename == __file__


def test_progress_is_heard_and_shown(capsys, monkeypatch):
    fractions = []
    run(OSCILLATOR, progress=fractions.append)
    assert fractions[-1] == 1
    run(OSCILLATOR)
    assert capsys.readouterr().err == ""
    monkeypatch.setitem(sys.modules, "ipykernel", os)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(1.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        run(ENDLESS)
    assert "0%|" in capsys.readouterr().err


def test_other_threads_run_meanwhile_and_ctrl_c_is_answered():
    """The interrupt is sent by a thread that must hold the GIL for many turns of its own first."""
    running = threading.Event()

    def interrupt():
        running.wait()
        for _ in range(2000):
            time.sleep(1e-5)
        os.kill(os.getpid(), signal.SIGINT)

    calls = []
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        run(ENDLESS, threads=1, progress=lambda fraction: (calls.append(fraction), running.set()))
    assert len(calls) < 2000


def test_ctrl_c_is_answered_while_the_kernel_compiles(tmp_path, monkeypatch):
    compiler = tmp_path / "compiler"
    compiler.write_text(f"#!/bin/sh\nkill -INT {os.getpid()}\nsleep 60\ntouch '{tmp_path}/finished'\n")
    compiler.chmod(0o755)
    monkeypatch.setenv("TWINLEAP_CXX", str(compiler))
    with pytest.raises(KeyboardInterrupt) as raised:
        twinleap.run(OSCILLATOR, backend="cpu")
    assert raised.value.__context__ is None
    assert not (tmp_path / "finished").exists()


def test_an_exception_in_the_progress_function_ends_the_run():
    with pytest.raises(ZeroDivisionError):
        run(ENDLESS, progress=lambda _: 1 / 0)


def test_the_module_runs_the_command():
    assert twinleap.__version__ in call(sys.executable, "-m", "twinleap", "--version")
    assert (BUILD / "python/twinleap/py.typed").exists()


def test_the_stub_names_what_the_module_has():
    namespace = {}
    stub = (SOURCE / "python/twinleap/_core.pyi").read_text()
    exec(
        "from __future__ import annotations\n"
        + stub.replace(", type_check_only", "").replace("@type_check_only", ""),
        namespace,
    )
    assert {name for name in dir(twinleap._core) if not name.startswith("_")} <= set(namespace)
