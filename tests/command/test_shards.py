"""--shard and merge."""

import json
import shutil
import signal
from pathlib import Path

import pytest
from command import frames, springs, wait_until


def shard_names(count):
    return [f"job.csv.{index}-of-{count}.shard" for index in range(1, count + 1)]


def run_shards(twinleap, count):
    for index in range(1, count + 1):
        twinleap("run", "job.json", "--shard", f"{index}/{count}", "--batch-size", index)
    return shard_names(count)


@pytest.mark.parametrize("count", [1, 3, 7])
def test_merged_shards_are_the_single_runs_bytes(twinleap, count):
    shards = run_shards(twinleap, count)
    assert twinleap.names() == [*shards, "job.json"]
    twinleap("run", "job.json", "-o", "single.csv")
    (twinleap / "job.json").unlink()
    assert twinleap("merge", *reversed(shards), "-o", "all.csv").stderr == ""
    twinleap("merge", "job.csv")
    assert twinleap.result("all") == twinleap.result("job") == twinleap.result("single")


def test_merging_into_hdf5_keeps_the_job(twinleap):
    twinleap("merge", *run_shards(twinleap, 2), "-o", "all.h5")
    twinleap("run", "all.h5")
    twinleap("run", "job.json")
    assert twinleap.result("all") == twinleap.result("job")


def test_a_title_does_not_make_a_shard_foreign(twinleap):
    twinleap("run", "job.json", "--shard", "1/2")
    twinleap.job(springs() | {"title": "Springs"})
    twinleap("run", "job.json", "--shard", "2/2")
    twinleap("merge", "job.csv")
    assert len(twinleap.rows("job.csv")) == 5


def test_merge_names_the_shard_at_fault(twinleap):
    twinleap.backend = "reference"
    one, two, three, four = run_shards(twinleap, 4)
    twinleap.refuses("merge", one, two, four, saying="missing shard 3/4")
    twinleap.refuses("merge", two, saying="missing shard 1/4, 3/4 to 4/4")
    twinleap.refuses("merge", one, two, three, four, "-o", two, saying="one of the shards")

    def refuses_with(shard, saying):
        message = twinleap.refuses("merge", shard, two, three, four, "-o", "all.csv", saying=saying)
        assert shard in message

    shutil.copy(twinleap / two, twinleap / "copy.shard")
    refuses_with("copy.shard", "2/4 is given twice")
    twinleap("run", "job.json", "--shard", "1/4", "--set", "span=3", "-o", "foreign.shard")
    refuses_with("foreign.shard", "foreign.shard: this is a shard of another job")
    twinleap("run", "job.json", "--shard", "1/5", "-o", "fifth.shard")
    refuses_with("fifth.shard", "one of 5 shards")

    whole = (twinleap / one).read_bytes()
    last = list(frames(twinleap / one))[-1]
    for damaged in (whole[:-1], whole[: -72 - last["length"]], whole[:-9] + b"?" + whole[-8:], b""):
        (twinleap / "damaged.shard").write_bytes(damaged)
        refuses_with("damaged.shard", "cut short")


def test_shards_of_different_back_ends_get_a_warning(twinleap):
    twinleap("run", "job.json", "--shard", "1/2", "--backend", "cpu")
    twinleap("run", "job.json", "--shard", "2/2", "--backend", "reference")
    warning = twinleap("merge", "job.csv").stderr
    assert "cpu" in warning
    assert "reference" in warning
    assert len(twinleap.rows("job.csv")) == 5


def test_a_shard_is_resumed_and_has_no_name_until_whole(twinleap):
    twinleap.slow_job(lambda span: springs(count=2, span=span), "single.csv")
    first, second = shard_names(2)
    process = twinleap.start("run", "job.json", "--shard", "2/2", "--checkpoint-every", 0.01)
    wait_until(lambda: twinleap.states(second))
    process.send_signal(signal.SIGKILL)
    process.wait()
    twinleap("run", "job.json", "--shard", "1/2")
    twinleap.refuses("merge", "job.csv", saying="missing shard 2/2")
    twinleap("run", "job.json", "--shard", "2/2", "--resume")
    twinleap("merge", first, second)
    assert twinleap.result("job") == twinleap.result("single")


def test_a_shard_follows_the_documented_format(twinleap):
    twinleap("run", "job.json", "--shard", "2/2", "-o", "part.shard")
    job, origin, *_, rows = frames(twinleap / "part.shard")
    assert (job["kind"], job["first"], job["count"]) == (1, 2, 2)
    assert json.loads(job["payload"])["until"] == "span"
    assert origin["payload"].startswith(b"cpu\n")
    assert (rows["kind"], rows["first"], rows["count"], rows["length"]) == (4, 3, 2, 2 * (5 * 8 + 4))


def test_a_shard_of_format_1_still_merges(twinleap):
    twinleap("merge", Path(__file__).with_name("format_1.shard"), "-o", "old.csv")
    assert [float(row["x"]) for row in twinleap.rows("old.csv")] == pytest.approx([2, 4])
    assert [float(row["x"]) for row in twinleap.rows("old.trajectory.csv")] == pytest.approx([0, 2, 0, 4])
