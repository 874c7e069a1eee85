import json
import os
import pickle
import signal
import sys
import threading
import time
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from runs import LINE, run
from support import BUILD, OSCILLATOR, SOURCE, call, command, read_csv, run_job, slow

import twinleap
from twinleap._job import JOB_KEYS

ENDLESS = OSCILLATOR | {"until": 1e9}


def same_bits(a, b):
    return np.asarray(a, dtype=float).tobytes() == np.asarray(b, dtype=float).tobytes()


@pytest.mark.parametrize("backend", ["reference", "cpu"])
def test_the_dimensions_are_the_axes(backend):
    result = twinleap.run(OSCILLATOR, backend=backend, w=np.linspace(1, 2, 5), x0=[1, 2, 3])
    assert result.x.dims == ("w", "x0")
    assert np.abs(result.x - result.x0 * np.cos(2 * result.w)).max() < 1e-9
    assert (result.status == "ok").all()
    assert result.attrs["backend"].startswith(backend)


def test_stiff_members_go_over_and_are_counted():
    job = {"system": {"equations": {"y": "-k*(y - sin(t)) + cos(t)"}}, "initial": {"y": 0}, "until": 10}
    chosen, named = run(job, k=[1, 1e6, 1e9]), run(job, k=[1, 1e6, 1e9], method="rosenbrock")
    assert max(np.abs(result.y - np.sin(10)).max() for result in (chosen, named)) < 1e-10
    assert chosen.attrs["stiff_members"] == 2
    assert "stiff_members" not in named.attrs


def test_a_result_draws_its_own_map():
    import matplotlib

    matplotlib.use("agg")
    mesh = run(OSCILLATOR, w=[1, 2], x0=[1, 2, 3], measure=["lyapunov"]).lyapunov.plot()
    assert (mesh.axes.get_xlabel(), mesh.axes.get_ylabel()) == ("x0", "w")


def test_one_member_has_no_dimensions():
    result = run(OSCILLATOR, w=np.float32(0.5), x0=np.str_("2*3"), until=np.int64(1))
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


@pytest.mark.parametrize(
    "varied",
    [{"sweep": {"a": [5, 6]}}, {"table": {"a": [5, 6]}}, {"parameters": {"a": [5, 6], "b": 0}}, "file"],
)
@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({"a": 2}, 2),
        ({"parameters": {"a": 2}}, 2),
        ({"a": [1, 2, 3]}, [1, 2, 3]),
        ({"sweep": {"a": [1, 2, 3]}}, [1, 2, 3]),
        ({"parameters": {"a": np.arange(1, 4)}}, [1, 2, 3]),
        ({"parameters": {"a": 2}, "a": [1, 2, 3]}, [1, 2, 3]),
    ],
)
def test_an_override_replaces_whatever_gave_the_name(tmp_path, varied, overrides, expected):
    (tmp_path / "t.csv").write_text("a\n5\n6\n")
    job = LINE | ({"table": tmp_path / "t.csv"} if varied == "file" else varied)
    assert run(job, **overrides).x.values.tolist() == pytest.approx(expected)


def test_a_stored_job_takes_new_starts():
    stored = run(LINE, initial={"x": np.array([1, 2])}).job
    assert run(stored, initial={"x": [3, 4, 5]}).x.values == pytest.approx([4, 5, 6])
    assert run(stored, initial={"x": 7}).x.item() == pytest.approx(8)


def test_arrays_join_a_table_file_which_is_not_overwritten(tmp_path):
    table = tmp_path / "t.csv"
    table.write_text("a\n5\n6\n")
    assert run(LINE, table=table, initial={"x": [1, 2]}).x.values == pytest.approx([6, 8])
    with pytest.raises(twinleap.InputError, match="the job's table"):
        twinleap.run_to_file(LINE, table, table=table, initial={"x": [1, 2]})


def test_an_override_that_may_have_missed_gets_a_warning():
    with pytest.warns(twinleap.RunWarning, match="nothing uses 'A'; the job's parameters are: a, b") as heard:
        twinleap.run(LINE, backend="reference", parameters={"A": 2})
    assert heard[0].filename == __file__
    assert run(LINE, parameters={"T": 2}, until="T").x.item() == pytest.approx(2)
    with pytest.warns(twinleap.RunWarning, match="not its parameter"):
        assert run(LINE | {"parameters": {"a": "step", "b": 0, "step": 3}}, step=0.5).x == pytest.approx(3)


def test_a_keyword_finds_the_name_that_python_normalised():
    job = LINE | {"system": {"equations": {"x": "ϕ²*µ"}}, "parameters": {"ϕ": 1, "µ": 1}}
    assert run(job, ϕ=3, µ=[1, 2]).x.values == pytest.approx([9, 18])
    with pytest.warns(twinleap.RunWarning, match="cannot tell φ from ϕ"):
        run(job, parameters={"φ": 1, "µ": "φ"}, ϕ=3)


def test_numpy_and_pandas_stand_for_dicts_and_truth():
    result = run(LINE, parameters=pd.Series({"a": 2, "b": 1}), initial=pd.Series({"x": 5.0}), threads=None)
    assert result.x.item() == pytest.approx(17)
    rows = np.array([(1.5, b"near"), (2, b"far")], dtype=[("a", "f4"), ("label", "S4")])
    result = run(LINE, table=rows, b={"from": 0, "to": 1, "random": np.True_})
    assert list(result.label.values) == ["near", "far"]
    assert result.x.values == pytest.approx([1.5, 2] + 10 * result.b.values)


def test_a_built_ins_name_is_no_file():
    with pytest.raises(twinleap.InputError, match='write {"system": "lorenz"}'):
        run("lorenz")


def test_ids_and_dates_stay_text():
    ids = [4295806720123456789, 7]
    dates = pd.to_datetime(["2020-01-01 00:00", "2021-02-03 04:05"])
    table = {
        "a": [2**60 + 1, 1],
        "id": ids,
        "gaps": pd.array([ids[0], None], dtype="Int64"),
        "small": [1, 2],
        "day": dates,
        "zoned": dates.tz_localize("UTC"),
        "lag": pd.to_timedelta([1, 2], "D"),
        "note": pd.Series(["x", None], dtype=object),
    }
    for given in (pd.DataFrame(table), table):
        result = run(LINE, table=given)
        assert {name: result[name].values.tolist() for name in table} == {
            "a": [2.0**60, 1],
            "id": ["4295806720123456789", "7"],
            "gaps": ["4295806720123456789", "nan"],
            "small": [1, 2],
            "day": ["2020-01-01", "2021-02-03T04:05"],
            "zoned": ["2020-01-01T00:00:00+00:00", "2021-02-03T04:05:00+00:00"],
            "lag": ["1 days 00:00:00", "2 days 00:00:00"],
            "note": ["x", ""],
        }


def test_a_frames_index_is_a_column():
    frame = pd.DataFrame({"a": [2, 3], "b": [0, 1], "star": ["α", "β"]})
    for table in (frame.set_index("a"), frame.set_index(["star", "a"]), frame.set_index("a", drop=False)):
        result = run(LINE, table=table)
        assert result.x.values == pytest.approx([2, 13])
        assert list(result.star.values) == ["α", "β"]
    assert list(run(LINE, table=frame.set_axis(["p", "q"]))["index"].values) == ["p", "q"]
    assert run(LINE, table=frame.rename_axis("row")).job == run(LINE, table=frame.to_dict("list")).job
    with pytest.warns(twinleap.RunWarning, match="the index 't' is left out"):
        run(LINE, table=frame.rename_axis("t"))


def test_a_long_job_is_whole_but_does_not_flood_a_notebook():
    starts = np.random.default_rng(1).random(5000)
    result = run(LINE, initial={"x": starts}, until=0)
    high = result.x > 0.5
    selections = [result.where(high), result.where(high, drop=True), result.isel(row=[1]), result.sortby("x")]
    for shown in (result, *selections, pickle.loads(pickle.dumps(result))):
        assert len(shown._repr_html_()) < 50_000 < len(result.job)
        assert shown.job == shown.attrs["job"] == result.job
    plain = xr.Dataset(result.data_vars, attrs=result.attrs)
    assert result.where(high).identical(plain.where(high))
    assert len(plain._repr_html_()) > len(result.job), "xarray's own display is left alone"
    assert type(result.job) is str
    assert json.loads(result.job)["table"]["x_initial"] == starts.tolist()


def test_every_key_of_a_job_can_be_overridden():
    schema = json.loads((SOURCE / "docs/job.schema.json").read_text())
    assert set(schema["properties"]) - {"$schema"} == JOB_KEYS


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
        ({"w": np.ma.array([1, 2], mask=[0, 1])}, "masked"),
        ({"until": lambda: 1}, "until: a function cannot be part of a job"),
        ({"initial": {"x": [1, 2], "v": [1, 2, 3]}}, "table"),
        ({"backend": "gpu0"}, "gpu0"),
        ({"threads": "4"}, "threads='4'"),
        ({"w": np.nan}, "w: a parameter cannot be set to nan"),
        ({"w": True}, "cannot be set to True"),
        ({"w": None}, "cannot be set to None"),
        ({"w": 10**400}, "too large"),
        ({"initial": {"x": np.inf}}, "initial.x: inf cannot stand here"),
        ({"w": np.array([1], dtype="m8[ns]")}, "divide a duration by its unit"),
    ],
)
def test_bad_values_are_refused(overrides, message):
    with pytest.raises(twinleap.InputError, match=message):
        twinleap.run(OSCILLATOR, **overrides)


def test_warnings_are_pythons():
    with pytest.warns(twinleap.RunWarning) as heard:
        job = {"system": "van_der_pol", "method": "pihajoki_method1", "step": 0.02, "until": 1}
        twinleap.run(job, backend="reference")
    assert heard[0].filename == __file__


@slow
def test_a_member_that_holds_the_run_up_is_named_while_it_runs():
    job = OSCILLATOR | {"until": "T", "sweep": {"T": [1, 2, 3, 1e9]}}
    begun = time.monotonic()

    def give_up(_):
        assert time.monotonic() - begun < 120

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(twinleap.RunWarning, match=r"held up by member 3 \(T = 1e\+09\)"):
            twinleap.run(job, backend="reference", progress=give_up)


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


def test_python_exits_while_a_daemon_thread_runs():
    program = f"""
import threading, twinleap
running = threading.Event()
options = dict(backend="reference", threads=1, progress=lambda _: running.set())
threading.Thread(target=twinleap.run, args=[{ENDLESS}], kwargs=options, daemon=True).start()
running.wait()
class Slow:
    def __del__(self, sleep=__import__("time").sleep):
        sleep(0.3)  # the run asks for the GIL while Python is being torn down
import sys
sys.modules["slow"] = Slow()
"""
    assert call(sys.executable, "-c", program) == ""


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
