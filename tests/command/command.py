"""Runs the real binary in a folder of its own."""

import csv
import json
import os
import struct
import subprocess
import time
import zlib
from pathlib import Path

import pytest

BUILD = Path(os.environ.get("TWINLEAP_BUILD_DIR", Path(__file__).parents[2] / "build")).resolve()
PATIENCE = 120

needs_simulator = pytest.mark.skipif(not (BUILD / "twinleap-simulated").exists(), reason="built without CUDA")
every_backend = pytest.mark.parametrize(
    "backend", ["reference", "cpu", pytest.param("cuda", marks=needs_simulator)]
)


def springs(count=5, span=10, samples=3, step=0.05):
    """x = cos(w t). Every size is swept, so that all of these jobs share one compiled kernel."""
    return {
        "system": {"coordinates": ["x"], "momenta": ["p"], "hamiltonian": "p^2/2 + w^2*x^2/2"},
        "sweep": {
            "w": {"from": 1, "to": 2, "count": count} if count > 1 else [1],
            "span": span if isinstance(span, list) else [span],
            "samples": [samples],
            "h": [step],
        },
        "initial": {"x": 1, "p": 0},
        "until": "span",
        "step": "h",
        "measure": ["energy_error"],
        "trajectory": {"every": "span/samples"},
    }


def plain(job):
    return {key: value for key, value in job.items() if key != "trajectory"} | {
        "sweep": {axis: values for axis, values in job["sweep"].items() if axis != "samples"}
    }


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def frames(path):
    """Reads a journal by its documented format."""
    data = path.read_bytes()
    assert data[:16] == b"TWINLEAP" + struct.pack("<Q", 1)
    names = (
        "crc",
        "kind",
        "length",
        "attempt",
        "recording",
        "first",
        "count",
        "runs",
        "needs",
        "done",
        "seconds",
    )
    at = 16
    while at < len(data):
        frame = dict(zip(names, struct.unpack_from("<IIQIIQQQQdd", data, at), strict=True))
        end = at + 72 + frame["length"]
        assert zlib.crc32(data[at + 4 : end]) == frame["crc"]
        yield frame | {"payload": data[at + 72 : end]}
        at = end


class Command:
    def __init__(self, folder):
        self.folder = folder
        self.backend = "cpu"
        self.environment = dict(os.environ)
        self.started = []

    def __truediv__(self, name):
        return self.folder / name

    def job(self, job, name="job.json"):
        (self / name).write_text(json.dumps(job))

    def meddle_with_the_compiler(self, line):
        """Runs a line of shell before g++ builds the kernel whose source is "$kernel"."""
        (self / "compiler").write_text(
            f'#!/bin/sh\nfor kernel; do case $kernel in *.cpp) {line};; esac; done\nexec g++ "$@"\n'
        )
        (self / "compiler").chmod(0o755)
        self.environment |= {"TWINLEAP_CXX": str(self / "compiler"), "TWINLEAP_CACHE": str(self / "cache")}

    def words(self, *arguments):
        program = BUILD / ("twinleap-simulated" if self.backend == "cuda" else "twinleap")
        choose = self.backend and arguments[:1] == ("run",) and "--backend" not in arguments
        return [str(program), *map(str, arguments), *(["--backend", self.backend] if choose else [])]

    def launch(self, words, **options):
        options = {
            "stdout": subprocess.PIPE,
            "stderr": subprocess.PIPE,
            "stdin": subprocess.DEVNULL,
        } | options
        self.started.append(
            subprocess.Popen(words, cwd=self.folder, env=self.environment, text=True, **options)
        )
        return self.started[-1]

    def start(self, *arguments, **options):
        return self.launch(self.words(*arguments), **options)

    def __call__(self, *arguments, status=0, **options):
        return self.end(self.start(*arguments, **options), status)

    def end(self, process, status=0):
        out, err = process.communicate(timeout=PATIENCE)
        assert process.returncode == status, err
        return subprocess.CompletedProcess(process.args, status, out, err)

    def slow_job(self, make, output, seconds=0.5):
        """Lengthens the job `make(span)` until there is time to interrupt it here, and leaves its result."""

        def processor_seconds(span):
            self.job(make(span))
            before = os.times().children_user
            self("run", "job.json", "-o", output, "--threads", 1)
            return os.times().children_user - before

        span = 100
        processor_seconds(1)  # This one compiles.
        while (took := processor_seconds(span)) < seconds:
            span *= min(20, 1.4 * seconds / max(took, 0.01))

    def stop_all(self):
        for process in self.started:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()

    def names(self):
        return sorted(path.name for path in self.folder.iterdir())

    def contents(self):
        return {path: path.is_file() and path.read_bytes() for path in self.folder.rglob("*")}

    def rows(self, name):
        return list(csv.DictReader((self / name).read_text().splitlines()))

    def result(self, stem):
        return [(self / f"{stem}{suffix}").read_bytes() for suffix in (".csv", ".trajectory.csv")]

    def states(self, output):
        return [path for path in (self / f"{output}.checkpoint").glob("state-*") if path.name != "state-new"]

    def refuses(self, *arguments, saying):
        """Exit status 2, a cause and a remedy, and not a byte changed."""
        before = self.contents()
        run = self(*arguments, status=2)
        assert saying in run.stderr
        assert run.stdout == ""
        assert self.contents() == before
        return run.stderr
