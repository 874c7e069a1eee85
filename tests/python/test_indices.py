"""Names with subscripts as arrays: from Python, in its results, in HDF5 and in pictures."""

import h5py
import numpy as np
import pytest
import sympy
import xarray as xr
from support import command, run_job

import twinleap

# q[i,a] = q0[i,a] exp(-k[i] t)
DECAYS = {
    "system": {
        "indices": {"i": 3, "a": 2},
        "parameters": {"k[i]": "i + 1"},
        "equations": {"q[i,a]": "-k[i]*q[i,a]"},
    },
    "initial": {"q[i,a]": "1 + 10*i + a"},
    "until": 1,
}
FULL = DECAYS | {
    "table": {"k[0]": [0.5, 1]},
    "sweep": {"k[2]": [3, 4, 5, 6]},
    "measure": [{"max": "q[i,a]"}],
    "section": {"period": 0.3},
    "trajectory": {"count": 3, "columns": {"total[a]": "sum(i, q[i,a])"}},
}
START = 1 + 10 * np.arange(3)[:, None] + np.arange(2)
RATES = np.array([[[first, 2, last] for last in (3, 4, 5, 6)] for first in (0.5, 1)])


def run(job, **overrides):
    return twinleap.run(job, backend="reference", **overrides)


def decayed(rates, time=1, start=START):
    return start * np.exp(-np.asarray(rates) * time)[..., None]


def check_arrays(result, points):
    assert result.q.dims == ("row", "k_2", "i", "a")
    np.testing.assert_allclose(result.q, decayed(RATES), rtol=1e-9)
    np.testing.assert_array_equal(result.q.sel(i=2, a=1), result.q_2_1)
    np.testing.assert_array_equal(result.max_q[1, 3], START)
    assert points.q.dims == ("point", "i", "a")
    expected = decayed(RATES.reshape(-1, 3)[points.member.values], points.t.values[:, None])
    np.testing.assert_allclose(points.q, expected, rtol=1e-9)
    np.testing.assert_allclose(points.total.sel(a=[0, 1]), expected.sum(axis=1), rtol=1e-9)


def test_a_result_has_arrays_beside_its_columns():
    result = run(FULL)
    check_arrays(result, twinleap.recording(result, "trajectory"))
    assert np.shares_memory(result.q.values, result.q_1_0.values)
    assert twinleap.recording(result.sel(k_2=4, row=1), "trajectory").q.shape == (3, 3, 2)


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_so_has_hdf5(tmp_path, engine):
    run_job(tmp_path, FULL, "-o", "r.h5")
    opened = [
        xr.open_dataset(tmp_path / "r.h5", group=group, engine=engine) for group in (None, "trajectory")
    ]
    with opened[0], opened[1]:
        check_arrays(*opened)


def test_hdf5_keeps_the_sweeps_scales_last_and_its_bytes(tmp_path):
    run_job(tmp_path, FULL, "-o", "r.h5")
    run_job(tmp_path, FULL, "-o", "again.h5", "--batch-size", 3)
    assert (tmp_path / "r.h5").read_bytes() == (tmp_path / "again.h5").read_bytes()
    with h5py.File(tmp_path / "r.h5") as file:
        assert file.attrs["format_version"] == 1
        assert [name for name in file if "CLASS" in file[name].attrs] == ["i", "a", "row", "k_2"]
    run_job(tmp_path, DECAYS | {"section": {"surface": "q[0,0] + 1"}}, "-o", "one.h5")
    with h5py.File(tmp_path / "one.h5") as file:
        np.testing.assert_allclose(file["q"], decayed([1, 2, 3]), rtol=1e-9)
        assert file["section/q"].shape == (0, 3, 2)


def test_an_array_runs_over_the_indices_and_a_further_dimension_over_members():
    rates, starts = np.array([3.0, 1, 2]), np.arange(1.0, 25).reshape(4, 3, 2)
    one = run(DECAYS, parameters={"k[i]": rates}, initial={"q[i,a]": starts[0]})
    np.testing.assert_allclose(one.q, decayed(rates, start=starts[0]), rtol=1e-9)
    many = run(DECAYS, initial={"q[i,a]": starts}, **{"k[i]": rates})
    np.testing.assert_allclose(many.q, decayed(rates, start=starts), rtol=1e-9)
    rows = run(DECAYS, parameters={"k[i]": RATES[0]}, initial={"q[-1,0]": [21] * 4, "q[1,a]": [[11, 12]] * 4})
    np.testing.assert_allclose(rows.q, decayed(RATES[0]), rtol=1e-9)
    np.testing.assert_allclose(run(DECAYS, k_0=0.5, k_2=[3, 4, 5, 6]).q, decayed(RATES[0]), rtol=1e-9)
    with pytest.raises(twinleap.InputError, match="2 values, but the index 'i' has the size 3"):
        run(DECAYS, parameters={"k[i]": np.ones(2)})


def test_a_built_in_takes_arrays():
    result = run({"system": "n_body"}, bodies=2, until=0, parameters={"m[i]": np.array([3, 1])}, a_1=[4, 8])
    np.testing.assert_allclose(result.x.sel(k=0), [[-1, 3], [-2, 6]])


def test_sympys_indexed_names():
    x, i = sympy.IndexedBase("x"), sympy.Idx("i")
    system = {"indices": {"i": 3}, "equations": {x[i]: x[i + 1] - x[i]}}
    result = run({"system": system, "initial": {x[i]: i}, "until": 30})
    np.testing.assert_allclose(result.x, 1, rtol=1e-9)


def test_a_picture_takes_subscripts(tmp_path):
    run_job(tmp_path, FULL | {"plot": {"recording": "trajectory", "x": "t", "y": "total[a]"}}, "-o", "r.h5")
    command(tmp_path, "plot", "r.h5", "-o", "job.svg")
    assert all(name in (tmp_path / "job.svg").read_text() for name in ("total_0", "total_1"))
    command(
        tmp_path,
        "plot",
        "r.h5",
        "--recording",
        "section",
        "--x",
        "q[0,0]",
        "--y",
        "q[2,0],q[2,1]",
        "-o",
        "own.svg",
    )
    assert all(name in (tmp_path / "own.svg").read_text() for name in ("q_2_0", "q_2_1"))
