"""The whole command on large ensembles: memory, growth with the members, writing, threads and ranks."""

import functools
import os
import tempfile
import time

from harness.paths import RESULTS
from harness.programs import run_command, run_engine
from harness.race import Plan, best_of
from harness.report import at_least, at_most, figure, target_table
from harness.side import CORES
from harness.workloads import WORKLOADS, Job

FORMATS = {"HDF5": "result.h5", "CSV": "result.csv"}


def _geodesics(members: int, steps: int) -> Job:
    return WORKLOADS["G"].resized(members).job() | {"step": "P/400", "until": f"{steps}*P/400"}


def _size_rows() -> list[list[str]]:
    million = _geodesics(10**6, 100)
    computing = 10**6 * min(run_engine(million, CORES).seconds for _ in range(2))
    rows = [[f"a million members of 100 steps on {CORES} cores: computing, s", figure(computing)]]
    for name, output in FORMATS.items():
        small = min(run_command(million, output=output).seconds for _ in range(2))
        large = run_command(_geodesics(10**7, 100), output=output)
        rows += [
            [f"{name}: time that writing adds, over computing", *at_most(max(small / computing - 1, 0), 1)],
            [
                f"{name}: time of 10 million members, over a million",
                figure(large.seconds / small),
                "about 10",
            ],
            [f"{name}: memory at 10 million members, MB", *at_most(large.megabytes, 200)],
        ]
    return rows


def _plain_write_seconds(size: int) -> float:
    piece = bytes(4 << 20)
    with tempfile.TemporaryFile(dir=RESULTS, buffering=0) as file:
        begin = time.perf_counter()
        for done in range(0, size, len(piece)):
            file.write(memoryview(piece)[: size - done])
        os.fsync(file.fileno())
        return time.perf_counter() - begin


def _writing_rows() -> list[list[str]]:
    """In processor time. Else the writer hides behind the computing, as it could not behind a GPU's."""
    members = 10**7
    job = _geodesics(members, 1) | {"method": "leapfrog"}
    command = functools.partial(run_command, job, "--threads", "1", output="result.h5")
    size = command().result_bytes
    times = best_of(
        {
            "command": lambda: command().processor_seconds,
            "computing": lambda: members * run_engine(job).seconds,
            "plain": lambda: _plain_write_seconds(size),
        },
        rounds=5,
    )
    return [
        [
            "HDF5: processor time of the journal and the writer, ns a member",
            figure(1e9 * (times["command"] - times["computing"]) / members),
        ],
        [
            "HDF5: that time, over a plain write of the result's bytes",
            *at_most((times["command"] - times["computing"]) / times["plain"], 3),
        ],
    ]


def _parallel_rows() -> list[list[str]]:
    job = _geodesics(250_000, 4000)  # Long enough to dwarf the half second that MPI takes to start.
    mpirun = ["mpirun", *(["--allow-run-as-root"] if os.geteuid() == 0 else []), "-n"]

    def seconds(threads: int, ranks: int | None = None) -> float:
        launcher = [*mpirun, str(ranks)] if ranks else []
        return run_command(job, "--threads", str(threads), output="result.h5", launcher=launcher).seconds

    runs = {"thread": (1,), "threads": (2,), "rank": (1, 1), "ranks": (1, 2)}
    times = best_of({name: functools.partial(seconds, *arguments) for name, arguments in runs.items()}, 2)
    return [
        ["two threads, x one", *at_least(times["thread"] / times["threads"], 1.8)],
        ["two MPI ranks, x one, with mpirun's own start", *at_least(times["rank"] / times["ranks"], 1.8)],
    ]


def run(plan: Plan) -> str:
    return target_table(_size_rows() + _writing_rows() + (_parallel_rows() if CORES > 1 else []))
