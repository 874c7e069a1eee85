"""Real signals, kills and failed writes. A resumed run must give the bytes of an unbroken one."""

import json
import os
import random
import re
import resource
import select
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from command import every_backend, frames, needs_simulator, plain, springs, wait_until


def saved_progress(twinleap):
    return max((frame["done"] for path in twinleap.states("job.csv") for frame in frames(path)), default=0)


def test_signals_end_an_endless_trajectory_and_keep_its_progress(twinleap):
    twinleap.job(springs(count=1, span=1e12))
    (twinleap / "job.csv").write_text("an earlier result")
    progress, delays = [0], []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGINT):
        journal = twinleap / "job.csv.checkpoint/journal"
        size = journal.stat().st_size if journal.exists() else 0
        process = twinleap.start("run", "job.json", "--resume")
        wait_until(lambda: journal.exists() and journal.stat().st_size > size)  # noqa: B023
        time.sleep(0.3 if len(progress) == 1 else 0.05)  # A run that began anew would fall behind the first.
        sent = time.monotonic()
        process.send_signal(number)
        assert "--resume" in twinleap.end(process, 128 + number).stderr
        delays.append(time.monotonic() - sent)
        progress.append(saved_progress(twinleap))
    assert progress == sorted(set(progress))
    assert min(delays) < 1
    assert twinleap.names() == ["job.csv", "job.csv.checkpoint", "job.json"]
    assert (twinleap / "job.csv").read_text() == "an earlier result"


def test_a_signal_ends_the_compiler_and_leaves_no_files(twinleap):
    os.mkfifo(twinleap / "alive")
    (twinleap / "scratch").mkdir()
    twinleap.environment["TMPDIR"] = str(twinleap / "scratch")
    twinleap.meddle_with_the_compiler("sleep 100 >alive")
    process = twinleap.start("run", "job.json")
    with (twinleap / "alive").open() as pipe:
        process.send_signal(signal.SIGINT)
        twinleap.end(process, 130)
        assert select.select([pipe], [], [], 30)[0], "the compiler's child still holds the pipe"
    assert not list((twinleap / "scratch").iterdir())


@every_backend
def test_an_interrupt_inside_a_batch_changes_no_bit(twinleap, backend):
    twinleap.backend = backend
    twinleap.slow_job(lambda span: springs(count=3, span=span, samples=50), "unbroken.csv")
    process = twinleap.start("run", "job.json", "--checkpoint-every", 0.01, "--threads", 1)
    wait_until(lambda: saved_progress(twinleap) > 0 or process.poll() is not None)
    process.send_signal(signal.SIGTERM)
    twinleap.end(process, 143)
    assert 0 < saved_progress(twinleap) < 3

    twinleap.refuses("run", "job.json", saying="--resume")
    twinleap.job(springs(count=4), "other.json")
    twinleap.refuses("run", "other.json", "-o", "job.csv", "--resume", saying="differs in 'sweep.w")
    twinleap.job(json.loads((twinleap / "job.json").read_text()) | {"title": "Springs", "plot": {"y": "x"}})
    assert twinleap("run", "job.json", "--resume", "--threads", 2).stderr == ""
    assert twinleap.result("job") == twinleap.result("unbroken")


@pytest.mark.parametrize(
    ("backend", "output"),
    [
        ("cpu", "job.csv"),
        ("cpu", "job.h5"),
        ("reference", "job.csv"),
        pytest.param("cuda", "job.csv", marks=needs_simulator),
    ],
)
def test_kills_at_random_moments(twinleap, backend, output):
    twinleap.backend = backend
    unbroken = output.replace("job", "unbroken")
    twinleap.slow_job(lambda span: springs(count=8, span=[span, span / 10], samples=200), unbroken, 0.15)
    flags = ["--batch-size", 6, "--threads", 1]

    moments, kills = random.Random(2015), 0
    while True:
        process = twinleap.start(
            "run", "job.json", "-o", output, "--resume", "--checkpoint-every", 0.01, *flags
        )
        try:
            process.wait(moments.uniform(0, 0.08 * 1.1**kills))
        except subprocess.TimeoutExpired:
            process.kill()
        assert process.communicate()[1] == ""
        if process.returncode == 0:
            break
        assert process.returncode == -signal.SIGKILL
        kills += 1
        if (twinleap / output).exists():  # The kill came after the rename.
            assert_same_result(twinleap, output, unbroken)
    assert kills > 0
    assert_same_result(twinleap, output, unbroken)
    assert not [name for name in twinleap.names() if name.startswith(".") or "checkpoint" in name]


def assert_same_result(twinleap, name, other):
    if name.endswith(".csv"):
        assert twinleap.result(name[:-4]) == twinleap.result(other[:-4])
        return
    import h5py

    def datasets(path):
        found = {}
        with h5py.File(twinleap / path) as file:
            file.visititems(
                lambda key, item: found.update({key: item[()].tolist()} if hasattr(item, "shape") else {})
            )
        return found

    assert datasets(name) == datasets(other) != {}


@pytest.mark.parametrize("output", ["job.csv", "job.h5"])
def test_a_full_disk_at_any_point(twinleap, output):
    twinleap.backend = "reference"
    twinleap.job(springs(count=400, span=0.2, samples=5))
    unbroken = output.replace("job", "unbroken")
    twinleap("run", "job.json", "-o", unbroken)
    (twinleap / output).write_text("an earlier result")
    for limit in (10, 1000, 9000, 30_000, 100_000):
        run = twinleap(
            *("run", "job.json", "-o", output, "--resume", "--batch-size", 10),
            preexec_fn=lambda limit=limit: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
            status=1,
        )
        assert "File too large" in run.stderr
        assert (twinleap / output).read_text() == "an earlier result"
        assert not [name for name in twinleap.names() if name.startswith(".")]
    assert "--resume" in run.stderr
    assert "from the checkpoint" in twinleap("run", "job.json", "-o", output, "--resume").stdout
    assert_same_result(twinleap, output, unbroken)


def test_a_device_with_no_space_is_a_failure(twinleap):
    twinleap.job(plain(springs()))
    assert (
        "No space left"
        in twinleap("run", "job.json", "-o", "/dev/full", "--backend", "reference", status=1).stderr
    )


def test_a_signal_ends_a_run_whose_reader_has_paused(twinleap):
    twinleap.job(plain(springs(count=20_000, span=0.05)))
    process = twinleap.start("run", "job.json", "-o", "-", "--backend", "reference")
    process.stdout.read(1000)
    process.terminate()
    assert process.wait(30) == 143


def test_a_second_run_on_one_output_is_refused(twinleap):
    twinleap.job(springs(span=1e12), "endless.json")
    first = twinleap.start("run", "endless.json", "-o", "job.csv", "--threads", 1, "--checkpoint-every", 0.1)
    wait_until(lambda: twinleap.states("job.csv"))
    assert "another run" in twinleap("run", "job.json", "--restart", status=2).stderr
    assert first.poll() is None
    first.kill()
    first.wait()
    twinleap("run", "job.json", "--restart")
    assert twinleap.names() == ["endless.json", "job.csv", "job.json", "job.trajectory.csv"]


@pytest.mark.parametrize(("release", "finished"), [("0.1.0", 0), ("0.2.0", 1)])
@every_backend
def test_a_checkpoint_of_an_earlier_release_keeps_its_finished_members(twinleap, backend, release, finished):
    twinleap.backend = backend
    shutil.copytree(Path(__file__).with_name(f"checkpoints_{release}"), twinleap.folder, dirs_exist_ok=True)
    assert twinleap.states(f"{backend}.csv")
    journal = frames(twinleap / f"{backend}.csv.checkpoint/journal")
    assert sum(frame["count"] for frame in journal if frame["kind"] == 4) == finished
    run = twinleap("run", "job.json", "-o", f"{backend}.csv", "--resume")
    assert f"twinleap {release}" in run.stderr
    assert "the members that were under way start again" in run.stderr
    assert re.findall(r"(\d+) from the checkpoint", run.stdout) == ([str(finished)] if finished else [])
    twinleap("run", "job.json", "--backend", "reference")
    for suffix in (".csv", ".trajectory.csv"):
        for row, unbroken in zip(twinleap.rows(backend + suffix), twinleap.rows("job" + suffix), strict=True):
            assert row.pop("status", "ok") == "ok"
            assert {name: float(row[name]) for name in row} == {
                name: pytest.approx(float(unbroken[name]), abs=1e-8) for name in row
            }
