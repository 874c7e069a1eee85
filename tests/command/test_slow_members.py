"""A few members that run far longer than the rest."""

import os
import select
import signal

import pytest
from command import PATIENCE, frames, needs_simulator, springs

EARLY_ROWS, LATE_ROWS, END = 6, 7, 8
slow = pytest.mark.skipif(os.environ.get("TWINLEAP_SLOW_TESTS") != "1", reason="needs TWINLEAP_SLOW_TESTS=1")


@pytest.mark.parametrize(
    ("backend", "long"), [("cpu", 20000), pytest.param("cuda", 40, marks=needs_simulator)]
)
def test_shards_with_late_rows_merge_to_the_same_bytes(twinleap, backend, long):
    twinleap.backend = backend
    twinleap.environment["TWINLEAP_SIMULATED_DEVICES"] = "2"
    twinleap.job(springs(count=1, span=[long if member % 50 == 3 else 0.5 for member in range(400)]))
    for shard in ("1/2", "2/2"):
        twinleap("run", "job.json", "--shard", shard, "--batch-size", 60, "--threads", 1)
    journal = list(frames(twinleap / "job.csv.1-of-2.shard"))
    assert {EARLY_ROWS, LATE_ROWS, END} <= {frame["kind"] for frame in journal}
    twinleap("merge", "job.csv")
    twinleap("run", "job.json", "-o", "single.csv", "--batch-size", 1, "--threads", 1)
    assert twinleap.result("job") == twinleap.result("single")


@pytest.mark.parametrize(
    "backend",
    ["cpu", pytest.param("reference", marks=slow), pytest.param("cuda", marks=[slow, needs_simulator])],
)
def test_a_run_that_is_held_up_says_so_while_it_runs(twinleap, backend):
    twinleap.backend = backend
    twinleap.job(springs(count=1, span=[1] * 30 + [1e10]))
    process = twinleap.start("run", "job.json", "--quiet")
    assert select.select([process.stderr], [], [], PATIENCE)[0]
    assert process.stderr.readline() == "warning: the run is held up by member 30 (span = 1e+10)\n"
    assert process.poll() is None
    process.send_signal(signal.SIGTERM)
    assert "a long orbit" in process.stderr.read()
