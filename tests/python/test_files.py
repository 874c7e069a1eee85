"""HDF5 results, as other programs see them."""

import json
import shutil
import time

import h5py
import numpy as np
import pytest
import xarray as xr
from support import OSCILLATOR, SOURCE, command, read_csv, run_job

engines = pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
VERSION_1 = SOURCE / "tests/results/format_version_1.h5"
FULL = OSCILLATOR | {
    "table": {"star": ["α Cen", "b"], "x0": [1, 2]},
    "sweep": {"w": [0.5, 1, 2], "u": {"from": 0, "to": 1, "random": True}},
    "stop": {"low": "x < -1.5"},
    "measure": [{"name": "drawn", "final": "u"}],
    "section": {"surface": "x", "direction": "both"},
    "trajectory": {"count": 3, "columns": {"speed": "abs(v)"}},
}


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    folder = tmp_path_factory.mktemp("full")
    run_job(folder, FULL, "-o", "r.h5")
    run_job(folder, FULL, "-o", "r.csv")
    return folder


@engines
def test_xarray_sees_what_the_csv_holds(full, engine):
    expected = read_csv(full / "r.csv")
    with xr.open_dataset(full / "r.h5", engine=engine) as result:
        assert dict(result.sizes) == {"row": 2, "w": 3}
        assert set(result.coords) == {"row", "w", "star", "x0", "u"}
        assert list(result.data_vars) == ["status", "t", "x", "v", "drawn"]
        table = result.assign(status=result.status.astype(str)).to_dataframe(["row", "w"]).reset_index()
    for name in expected:
        assert list(table[name]) == list(expected[name]), name
    assert set(expected.status) == {"ok", "low"}


@engines
@pytest.mark.parametrize("name", ["section", "trajectory"])
def test_recordings_are_groups(full, engine, name):
    expected = read_csv(full / f"r.{name}.csv")
    with xr.open_dataset(full / "r.h5", engine=engine, group=name) as points:
        assert dict(points.sizes) == {"point": len(expected)} and len(expected) > 0
        assert set(points) == set(expected) - {"star", "x0", "w", "u"}
        for column in points:
            assert list(points[column].values) == list(expected[column])


def test_h5py_finds_the_scales_and_the_provenance(full):
    with h5py.File(full / "r.h5") as file:
        assert list(file["x"].dims[1]["w"]) == [0.5, 1, 2]
        assert h5py.h5ds.is_attached(file["x"].id, file["w"].id, 1)
        assert file["status"].asstr()[1, 2] == "low"
        assert file.attrs["format_version"] == 1
        assert file.attrs["backend"].startswith("reference")
        assert file.attrs["version"] in command(full, "--version")
        assert json.loads(file.attrs["job"])["table"] == FULL["table"]


def test_the_stored_job_runs_again_to_the_same_bytes(full):
    time.sleep(max(0, (full / "r.h5").stat().st_mtime + 1.1 - time.time()))  # a timestamp would differ
    command(full, "run", "r.h5", "-o", "again.h5", "--backend", "reference")
    assert (full / "again.h5").read_bytes() == (full / "r.h5").read_bytes()


@engines
def test_one_member_and_an_empty_section(tmp_path, engine):
    run_job(tmp_path, OSCILLATOR | {"section": {"surface": "x - 9"}}, "-o", "r.h5")
    with xr.open_dataset(tmp_path / "r.h5", engine=engine) as result:
        assert result.x.item() == pytest.approx(np.cos(2), abs=1e-10)
        assert result.status.astype(str).item() == "ok"
    with xr.open_dataset(tmp_path / "r.h5", engine=engine, group="section") as points:
        assert points.x.shape == (0,)


@engines
def test_any_name_is_kept(tmp_path, engine):
    names = [
        "km/s",
        "km_s",
        "km s",
        ".",
        "/",
        "_nc4_non_coord_q",
        "é" * 110,
        "é" * 110 + "x",
        "point",
        "CLASS",
    ]
    table = {name: [i, i + 0.5] for i, name in enumerate(names)}
    run_job(tmp_path, OSCILLATOR | {"table": table | {"x0": [1, 2]}}, "-o", "r.h5")
    with xr.open_dataset(tmp_path / "r.h5", engine=engine) as result:
        stored = {column.attrs["long_name"]: list(column.values) for column in result.coords.values()}
        assert {name: stored[name] for name in names} == table
        assert result["km_s"].attrs["long_name"] == "km_s"


@engines
def test_a_large_job_is_stored_whole(tmp_path, engine):
    starts = np.random.default_rng(2).random(20000).tolist()
    run_job(tmp_path, OSCILLATOR | {"until": 0, "table": {"x0": starts}}, "-o", "r.h5")
    with xr.open_dataset(tmp_path / "r.h5", engine=engine) as result:
        assert json.loads(result.attrs["job"])["table"]["x0"] == starts


def test_a_file_of_version_1_is_still_read(tmp_path):
    command(tmp_path, "plot", VERSION_1, "-o", "map.png", "--x", "x0", "--y", "w")
    command(tmp_path, "plot", VERSION_1, "-o", "orbit.png", "--kind", "orbit")
    command(tmp_path, "run", VERSION_1, "-o", "again.h5", "--backend", "reference")
    with h5py.File(VERSION_1) as old, h5py.File(tmp_path / "again.h5") as new:
        for name in ["x", "w", "u", "section/t", "trajectory/speed"]:
            assert np.allclose(old[name], new[name], rtol=0, atol=1e-9)
        assert np.array_equal(old["status"].asstr(), new["status"].asstr())


@pytest.mark.parametrize("verb", ["plot", "run"])
def test_a_newer_format_and_a_foreign_file_are_refused(tmp_path, verb):
    output = {"plot": "out.png", "run": "out.csv"}[verb]
    shutil.copy(VERSION_1, tmp_path / "r.h5")
    with h5py.File(tmp_path / "r.h5", "r+") as file:
        file.attrs["format_version"] = 2
    message = command(tmp_path, verb, "r.h5", "-o", output, status=2)
    assert "format version 2" in message and "upgrade" in message
    with h5py.File(tmp_path / "r.h5", "w") as file:
        file["x"] = [1, 2]
    assert "not a result of twinleap" in command(tmp_path, verb, "r.h5", "-o", output, status=2)
    assert [path.name for path in tmp_path.iterdir()] == ["r.h5"]
