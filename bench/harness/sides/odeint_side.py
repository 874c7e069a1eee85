"""Boost.odeint, through the program bench_odeint."""

import functools
import subprocess

import numpy as np

from harness.equations import BY_HAND, SPANS
from harness.paths import BUILD
from harness.side import Method, Run, Runner, Side, tolerance_ladder
from harness.workloads import Workload


def _prepare(stepper: str, workload: Workload, tolerance: float, option: str) -> Runner:
    equations = BY_HAND[workload.name]
    members = np.vstack(equations.start(workload)).T.tobytes()

    def run(threads: int) -> Run:
        arguments = [workload.name, stepper, repr(tolerance), repr(SPANS[workload.name]), str(threads)]
        output = subprocess.run(
            [str(BUILD / "bench_odeint"), *arguments], input=members, stdout=subprocess.PIPE, check=True
        )
        numbers = np.frombuffer(output.stdout)
        ends = numbers[1:].reshape(workload.size, -1).T[: len(equations.variables)]
        return Run(equations.columns(ends), float(numbers[0]) / workload.size)

    return run


def _methods(name: str) -> list[Method]:
    steppers = ("fehlberg78", "dopri5", "bulirsch_stoer")
    return [Method(stepper, tolerance_ladder(), functools.partial(_prepare, stepper)) for stepper in steppers]


SIDE = Side("Boost.odeint", _methods, members=1024)
