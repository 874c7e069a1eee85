"""What a cluster brings: mounts without flock, runs on other machines, srun, and nodes with no compiler."""

import os
import signal
import time
from pathlib import Path

import pytest
from command import BUILD, Command, plain, springs, wait_until

ENDLESS = ("run", "endless.json", "-o", "job.csv", "--threads", 1, "--checkpoint-every", 0.1)
CLAIM_FROM_ELSEWHERE = "0-1-1-0.lock"


@pytest.fixture
def on_nfs(twinleap: Command) -> Command:
    twinleap.backend = "reference"
    twinleap.environment["LD_PRELOAD"] = str(BUILD / "libnetwork_mount.so")
    twinleap.environment["ASAN_OPTIONS"] = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    twinleap.job(springs(span=1e12), "endless.json")
    return twinleap


def leave_file(path: Path, age: float) -> Path:
    path.parent.mkdir(exist_ok=True)
    path.touch()
    os.utime(path, (time.time() - age,) * 2)
    return path


def test_without_flock_a_second_run_is_refused_until_the_first_is_killed(on_nfs: Command) -> None:
    first = on_nfs.start(*ENDLESS)
    wait_until(lambda: on_nfs.states("job.csv"))
    (claim,) = (on_nfs / "job.csv.checkpoint").glob("*.lock")
    made = claim.stat().st_mtime
    assert "another run" in on_nfs("run", "job.json", "--restart", status=2).stderr
    wait_until(lambda: claim.stat().st_mtime > made + 1)
    assert first.poll() is None
    first.kill()  # and not waited for: a zombie holds nothing
    assert on_nfs("run", "job.json", "--restart").stderr == ""
    assert on_nfs.names() == ["endless.json", "job.csv", "job.json", "job.trajectory.csv"]


def test_without_flock_runs_that_start_together_write_only_true_rows(on_nfs: Command) -> None:
    on_nfs.job(springs(count=60, span=1))
    on_nfs("run", "job.json", "-o", "alone.csv")
    for _ in range(6):
        runs = [on_nfs.start("run", "job.json", "--batch-size", size, "--threads", 1) for size in (1, 3, 7)]
        errors = [run.communicate()[1] for run in runs]
        for run, error in zip(runs, errors, strict=True):
            assert (run.returncode, error) == (0, "") or (run.returncode == 2 and "another run" in error)
        assert "" in errors
        assert on_nfs.result("job") == on_nfs.result("alone")
        assert not [name for name in on_nfs.names() if name.startswith(".") or "checkpoint" in name]


def test_a_run_on_another_machine_keeps_its_lock_while_it_renews_it(on_nfs: Command) -> None:
    claim = leave_file(on_nfs / f"job.csv.checkpoint/run-{CLAIM_FROM_ELSEWHERE}", age=3600)
    second = on_nfs.start("run", "job.json")
    while second.poll() is None:
        leave_file(claim, age=3600)  # That machine's clock is an hour slow.
        time.sleep(0.2)
    assert "another run" in on_nfs.end(second, 2).stderr
    assert list(claim.parent.iterdir()) == [claim]


def test_what_a_dead_run_on_another_machine_left_is_cleared(on_nfs: Command) -> None:
    leave_file(on_nfs / f"job.csv.checkpoint/run-{CLAIM_FROM_ELSEWHERE}", age=3600)
    dead, fresh = (f".job.csv.twinleap-{machine}-1-1-0" for machine in "ab")
    for suffix in (".lock", ".partial"):
        leave_file(on_nfs / (dead + suffix), age=3600)
        leave_file(on_nfs / (fresh + suffix), age=-3600)
    on_nfs("run", "job.json", "--resume")
    left = [name for name in on_nfs.names() if name.startswith(".") or "checkpoint" in name]
    assert left == [f"{fresh}.lock", f"{fresh}.partial"]


def test_the_wait_for_another_machine_is_explained_and_can_be_interrupted(on_nfs: Command) -> None:
    claim = leave_file(on_nfs / f"job.csv.checkpoint/run-{CLAIM_FROM_ELSEWHERE}", age=0)
    process = on_nfs.start("run", "job.json", "--resume")
    assert "waiting up to 30 s" in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    on_nfs.end(process, 130)
    assert claim.exists()


def test_tasks_of_srun_without_mpi_are_refused_unless_apart(twinleap: Command) -> None:
    twinleap.backend = "reference"
    twinleap.environment |= {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"}
    assert "--mpi=pmix" in twinleap.refuses("run", "job.json", saying="4 tasks without MPI")
    twinleap("run", "job.json", "--no-mpi")
    twinleap("run", "job.json", "--shard", "1/4")
    twinleap.environment["SLURM_PTY_PORT"] = "1"
    twinleap("run", "job.json")


def test_threads_follow_the_affinity_mask(twinleap: Command) -> None:
    twinleap.environment.pop("OMP_NUM_THREADS", None)
    core = min(os.sched_getaffinity(0))
    run = twinleap("run", "job.json", preexec_fn=lambda: os.sched_setaffinity(0, {core}))
    assert "1 thread)" in run.stdout


def test_a_warm_cache_serves_a_node_with_no_compiler(twinleap: Command) -> None:
    (twinleap / "cache").mkdir()
    (twinleap / "cache").chmod(0o775)  # as under umask 002
    twinleap.environment["TWINLEAP_CACHE"] = str(twinleap / "cache")
    twinleap.environment.pop("TWINLEAP_CXX", None)
    compiled = twinleap("run", "job.json", "-o", "login.csv")

    twinleap.environment["PATH"] = str(twinleap / "empty")
    served = twinleap("run", "job.json")
    assert compiled.stderr == served.stderr == ""
    assert served.stdout.splitlines()[0] == compiled.stdout.splitlines()[0]
    assert twinleap.result("job") == twinleap.result("login")
    assert "cached kernels only" in twinleap("devices").stdout

    twinleap.job(plain(springs()), "other.json")
    twinleap.refuses("run", "other.json", saying="the cache lacks this kernel")
    twinleap.environment["TWINLEAP_CXXFLAGS"] = "-O1"
    twinleap.refuses("run", "job.json", saying="g++ was not found")
