"""What the tests of the package, the pictures, the examples and the installation share."""

import json
import os
import subprocess
from pathlib import Path

import pandas as pd
import pytest

SOURCE = Path(os.environ["TWINLEAP_SOURCE_DIR"])
BUILD = Path(os.environ["TWINLEAP_BUILD_DIR"])
SLOW = os.environ.get("TWINLEAP_SLOW_TESTS") == "1"
slow = pytest.mark.skipif(not SLOW, reason="needs TWINLEAP_SLOW_TESTS=1")

# x = x0 cos(w t)
OSCILLATOR = {
    "system": {"equations": {"x": "v", "v": "-w^2*x"}, "parameters": {"w": 1, "x0": 1}},
    "initial": {"x": "x0", "v": 0},
    "until": 2,
    "step": 0.02,
}


def call(*arguments, status=0, **options):
    done = subprocess.run([str(a) for a in arguments], capture_output=True, text=True, timeout=880, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def command(folder, *arguments, **options):
    return call(BUILD / "twinleap", *arguments, cwd=folder, **options)


def run_job(folder, job, *arguments, **options):
    (folder / "job.json").write_text(json.dumps(job))
    return command(folder, "run", "job.json", "--backend", "reference", *arguments, **options)


def read_csv(path):
    """To the bit, whatever pandas' own parser of numbers does."""
    table = pd.read_csv(path, dtype=str)
    return table.astype({name: float for name in table if name not in ("status", "star")})
