"""SUNDIALS CVODE, through the program bench_cvode: BDF, with an analytic Jacobian and a dense solver."""

import functools
import subprocess

import numpy as np

from harness.paths import BUILD
from harness.side import Method, Run, Runner, Side, tolerance_ladder
from harness.workloads import Workload, start_rows, variables_of


def solve(workload: Workload, relative: float, absolute: float, jacobian: str) -> Run:
    job = workload.job()
    arguments = [workload.name, repr(relative), repr(absolute), repr(job["until"]), jacobian]
    output = subprocess.run(
        [str(BUILD / "bench_cvode"), *arguments],
        input=np.hstack(start_rows(workload)).tobytes(),
        capture_output=True,
        check=True,
    )
    numbers = np.frombuffer(output.stdout)
    ends = numbers[1:].reshape(workload.size, -1).T
    return Run(dict(zip(variables_of(job), ends, strict=False)), float(numbers[0]) / workload.size)


def _prepare(floor: float, jacobian: str, workload: Workload, tolerance: float, option: str) -> Runner:
    return lambda threads: solve(workload, tolerance, floor * tolerance, jacobian)


METHODS = [
    Method(
        f"BDF, {jacobian} Jacobian, atol {floor:g} rtol",
        tolerance_ladder(),
        functools.partial(_prepare, floor, jacobian),
    )
    for jacobian in ("usual", "fresh")
    for floor in (1, 1e-2, 1e-4, 1e-6)
]
SIDE = Side("CVODE", lambda workload: METHODS, members=256)
