"""A job's `data` travels with it."""

import pytest

JOB = {
    "system": {"equations": {"s": "a*f(t)"}},
    "data": {"f": {"file": "force.csv", "x": "time", "y": "force"}},
    "sweep": {"a": [1, 2]},
    "initial": {"s": 0},
    "until": 3,
    "measure": ["error"],
}


@pytest.fixture
def driven(twinleap):
    twinleap.backend = "reference"
    twinleap.job(JOB)
    (twinleap / "force.csv").write_text("time,force\n0,0\n1,2\n3,0\n")
    return twinleap


def test_shards_and_hdf5_need_the_file_no_more(driven):
    for index in (1, 2):
        driven("run", "job.json", "--shard", f"{index}/2")
    (driven / "force.csv").unlink()
    driven("merge", "job.csv", "-o", "all.h5")
    driven("run", "all.h5")
    rows = driven.rows("all.csv")
    assert [float(row["s"]) for row in rows] == pytest.approx([3, 6], abs=1e-12)
    assert all(float(row["error"]) < 1e-12 for row in rows)


def test_other_numbers_make_another_job(driven):
    driven("run", "job.json", "--shard", "1/2")
    (driven / "force.csv").write_text("time,force\n0,0\n1,2.5\n3,0\n")
    driven("run", "job.json", "--shard", "2/2")
    driven.refuses("merge", "job.csv", saying="data.f.y")


def test_the_result_may_not_replace_the_file(driven):
    driven.refuses("run", "job.json", "-o", "force.csv", saying="the job's data")


def test_check_compares_a_kernel_with_the_reference(driven):
    driven("check", "job.json", "--backend", "cpu")
