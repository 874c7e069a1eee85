"""Runs jobs through twinleap's programs."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from harness.paths import BUILD
from harness.side import Run
from harness.workloads import Job


def _checked(command: Sequence[str | Path], environment: Mapping[str, str] | None) -> bytes:
    done = subprocess.run(command, capture_output=True, env={**os.environ, **(environment or {})})
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{done.stderr.decode()}")
    return done.stdout


def run_engine(
    job: Job, threads: int = 1, backend: str = "cpu", environment: Mapping[str, str] | None = None
) -> Run:
    """The job's results, and the time that integrating took: without reading, compiling or writing."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "job.json")
        path.write_text(json.dumps(job))
        header, numbers = _checked([BUILD / "bench_job", path, backend, str(threads)], environment).split(
            b"\n", 1
        )
    seconds, *names = header.decode().split()
    rows = np.frombuffer(numbers).reshape(-1, len(names))
    return Run(dict(zip(names, rows.T, strict=True)), float(seconds) / len(rows))


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float  # The largest resident set.


def run_command(
    job: Job,
    *options: str,
    output: str = "result.csv",
    launcher: Sequence[str] = (),
    environment: Mapping[str, str] | None = None,
) -> Usage:
    """What the whole of `twinleap run` takes on the cpu back end."""
    with tempfile.TemporaryDirectory(dir=BUILD) as folder:
        path, memory = Path(folder, "job.json"), Path(folder, "memory")
        path.write_text(json.dumps(job))
        # A child of this process would inherit its peak of memory, so GNU time stands between.
        command: list[str | Path] = [
            "time",
            "--format=%M",
            f"--output={memory}",
            *launcher,
            BUILD / "twinleap",
        ]
        command += ["run", path, "-o", Path(folder, output), "--backend", "cpu", *options]
        begin = time.perf_counter()
        _checked(command, environment)
        return Usage(time.perf_counter() - begin, int(memory.read_text()) * 1024 / 1e6)


def first_run_seconds(job: Job) -> float:
    """The whole command on a few members, with an empty kernel cache."""
    with tempfile.TemporaryDirectory() as cache:
        return run_command(shrunk(job), environment={"TWINLEAP_CACHE": cache}).seconds


def shrunk(job: Job) -> Job:
    """The same kernel, with little to do. Fewer members than this would get one with less interleaving."""
    count = round(64 ** (1 / len(job["sweep"])))
    return job | {"sweep": {name: axis | {"count": count} for name, axis in job["sweep"].items()}}
