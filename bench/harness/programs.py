"""Runs jobs through twinleap's programs."""

import functools
import json
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from harness.paths import BUILD, OTHER_BUILD, RESULTS, ROOT, kept
from harness.side import Run
from harness.workloads import Job


def _checked(command: Sequence[str | Path], environment: Mapping[str, str] | None) -> bytes:
    done = subprocess.run(command, capture_output=True, env={**os.environ, **(environment or {})})
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{done.stderr.decode()}")
    return done.stdout


@functools.cache
def _timer() -> Path:
    """bench_job knows the layout of the library's types, so another build needs one of its own."""
    if OTHER_BUILD is None:
        return BUILD / "bench_job"
    timer, library = kept("timers", str(OTHER_BUILD).replace("/", "_")), OTHER_BUILD / "libtwinleap.so"
    if not timer.exists() or timer.stat().st_mtime < library.stat().st_mtime:
        (source,) = re.findall(
            "CMAKE_HOME_DIRECTORY:INTERNAL=(.*)", (OTHER_BUILD / "CMakeCache.txt").read_text()
        )
        folders = (ROOT / "bench", source, f"{source}/host", f"{source}/host/include")
        command = ["g++", "-std=c++20", *(f"-I{folder}" for folder in folders), f"{ROOT}/bench/job/main.cpp"]
        _checked([*command, library, "-lfmt", f"-Wl,-rpath,{OTHER_BUILD}", "-o", timer], None)
    return timer


def run_engine(
    job: Job, threads: int = 1, backend: str = "cpu", environment: Mapping[str, str] | None = None
) -> Run:
    """The job's results, and the time that integrating took: without reading, compiling or writing."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "job.json")
        path.write_text(json.dumps(job))
        header, numbers = _checked([_timer(), path, backend, str(threads)], environment).split(b"\n", 1)
    seconds, *names = header.decode().split()
    rows = np.frombuffer(numbers).reshape(-1, len(names))
    return Run(dict(zip(names, rows.T, strict=True)), float(seconds) / len(rows))


@dataclass(frozen=True)
class Usage:
    seconds: float
    processor_seconds: float  # The compiler's too.
    megabytes: float  # The largest resident set.
    result_bytes: int


def run_command(
    job: Job,
    *options: str,
    output: str = "result.csv",
    launcher: Sequence[str] = (),
    environment: Mapping[str, str] | None = None,
) -> Usage:
    """What the whole of `twinleap run` takes on the cpu back end."""
    with tempfile.TemporaryDirectory(dir=RESULTS) as folder:
        path, usage = Path(folder, "job.json"), Path(folder, "usage")
        path.write_text(json.dumps(job))
        # A child of this process would inherit its peak of memory, so GNU time stands between.
        command: list[str | Path] = [
            "time",
            "--format=%U %S %M",
            f"--output={usage}",
            *launcher,
            (OTHER_BUILD or BUILD) / "twinleap",
        ]
        command += ["run", path, "-o", Path(folder, output), "--backend", "cpu", *options]
        begin = time.perf_counter()
        _checked(command, environment)
        seconds = time.perf_counter() - begin
        user, system, kibibytes = map(float, usage.read_text().split())
        return Usage(seconds, user + system, kibibytes * 1024 / 1e6, Path(folder, output).stat().st_size)


def first_run_seconds(job: Job, cache: str | None = None) -> float:
    """The whole command, with an empty kernel cache. Waiting for a busy processor does not count."""
    with tempfile.TemporaryDirectory() as empty:
        usage = run_command(job, environment={"TWINLEAP_CACHE": cache or empty})
    return min(usage.seconds, usage.processor_seconds)


def shrunk(job: Job) -> Job:
    """The same kernel, with little to do. Fewer members than this would get one with less interleaving."""
    count = round(64 ** (1 / len(job["sweep"])))
    return job | {"sweep": {name: axis | {"count": count} for name, axis in job["sweep"].items()}}
