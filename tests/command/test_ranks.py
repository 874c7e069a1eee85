"""Real MPI ranks, on this machine alone, that talk through shared memory."""

import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from command import BUILD, frames, needs_simulator, springs, wait_until

open_mpi = shutil.which("mpirun") and re.search(
    r"Open MPI\) (\d+)", subprocess.run(["mpirun", "--version"], capture_output=True, text=True).stdout
)
pytestmark = pytest.mark.skipif(
    not (open_mpi and (BUILD / "libtwinleap_mpi.so").exists()), reason="built without Open MPI"
)

# Without these, version 4 insists on finding ssh and a network. Version 5 refuses both.
VERSION_4_OPTIONS = ("--mca", "plm", "isolated", "--mca", "oob_tcp_if_include", "lo")
MPIRUN = (
    # Open MPI's plug-ins leak and are unloaded, so only a deeper frame shows a sanitizer whose leak it is.
    *("env", f"ASAN_OPTIONS={os.environ.get('ASAN_OPTIONS', '')}:fast_unwind_on_malloc=0"),
    *("mpirun", "--allow-run-as-root", "--oversubscribe", "--host", "localhost", "--bind-to", "none"),
    *("--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "odls_base_sigkill_timeout", "1"),
    *(VERSION_4_OPTIONS if open_mpi and int(open_mpi[1]) < 5 else ()),
)


def start_ranks(twinleap, count, *arguments):
    return twinleap.launch([*MPIRUN, "-n", str(count), *twinleap.words("run", *arguments)])


def test_three_ranks_give_the_bytes_of_one_process(twinleap):
    twinleap.job(springs(count=300, span=[1, 200], samples=20))
    run = twinleap.end(start_ranks(twinleap, 3, "job.json"))
    assert run.stdout.count("back end") == 1
    assert "3 MPI ranks" in run.stdout
    twinleap("run", "job.json", "-o", "single.csv")
    assert twinleap.result("job") == twinleap.result("single")


def test_ranks_divide_the_cores_that_they_may_use(twinleap):
    twinleap.environment.pop("OMP_NUM_THREADS", None)
    cores = ",".join(map(str, sorted(os.sched_getaffinity(0))[:2]))
    words = [*MPIRUN, "-n", "2", "taskset", "--cpu-list", cores, *twinleap.words("run", "job.json")]
    assert re.search(r"2 x cpu \(.*, 1 thread\)", twinleap.end(twinleap.launch(words)).stdout)


@needs_simulator
def test_each_rank_takes_a_gpu_of_its_own(twinleap):
    twinleap.backend = "cuda"
    twinleap.environment["TWINLEAP_SIMULATED_DEVICES"] = "2"
    twinleap.job(springs(count=70, span=1))
    backends = twinleap.end(start_ranks(twinleap, 2, "job.json")).stdout.splitlines()[0]
    assert "device 0" in backends
    assert "device 1" in backends
    twinleap("run", "job.json", "-o", "single.csv", "--device", 0)
    assert twinleap.result("job") == twinleap.result("single")


def test_ranks_stop_and_resume_in_another_number(twinleap):
    twinleap.slow_job(lambda span: springs(count=2, span=span, samples=100), "single.csv")
    launcher = start_ranks(twinleap, 2, "job.json", "--checkpoint-every", 0.02)
    wait_until(lambda: len(twinleap.states("job.csv")) == 2)
    ranks = Path(f"/proc/{launcher.pid}/task/{launcher.pid}/children").read_text().split()
    os.kill(int(ranks[-1]), signal.SIGTERM)
    assert "--resume" in twinleap.end(launcher, 143).stderr
    assert {frame["first"] for path in twinleap.states("job.csv") for frame in frames(path)} == {0, 1}
    twinleap.end(start_ranks(twinleap, 3, "job.json", "--resume"))
    assert twinleap.result("job") == twinleap.result("single")


def test_bad_input_is_reported_once(twinleap):
    assert (
        twinleap.end(start_ranks(twinleap, 2, "job.json", "--set", "spam=1"), 2).stderr.count("job.json") == 1
    )
    assert twinleap.names() == ["job.json"]


def test_ranks_with_different_jobs_are_refused_unless_apart(twinleap):
    def launch(*flags):
        # mpirun 5.0.7 crashes when it is given two programs with a colon between them.
        with_own_shard = ("sh", "-c", 'exec "$@" --shard "$((OMPI_COMM_WORLD_RANK + 1))/2"', "sh")
        words = twinleap.words("run", "job.json", *flags)
        return twinleap.launch([*MPIRUN, "-n", "2", *with_own_shard, *words])

    assert "rank 1 has another job" in twinleap.end(launch(), 2).stderr
    twinleap.end(launch("--no-mpi"))
    twinleap("merge", "job.csv")


def test_a_process_on_its_own_never_loads_mpi(twinleap):
    twinleap.environment["LD_DEBUG"] = "files"
    loaded = twinleap("run", "job.json", "--backend", "reference").stderr
    assert "libtwinleap.so" in loaded
    assert "libmpi" not in loaded
