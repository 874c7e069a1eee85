"""What float, a tangent vector and a line element cost; and other compilers and vector widths."""

import functools
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from harness.programs import run_engine
from harness.race import Plan, best_of
from harness.report import at_least, at_most, figure, table, target_table
from harness.sides import twinleap_side
from harness.tuned import best_setting, job_of
from harness.workloads import WORKLOADS, Job

TEXTBOOK_KERR = (
    "(-((r^2 + spin^2)^2 - spin^2*D*sin(theta)^2)/(S*D)*p_t^2 - 4*spin*r/(S*D)*p_t*p_phi"
    " + (D - spin^2*sin(theta)^2)/(S*D*sin(theta)^2)*p_phi^2 + D/S*p_r^2 + p_theta^2/S)/2"
)


def _timer(job: Job, environment: Mapping[str, str] | None = None) -> Callable[[], float]:
    @functools.cache
    def check() -> None:
        if np.isnan(list(run_engine(job, environment=environment).values.values())).any():
            raise RuntimeError(f"members failed, so this job's time would mislead: {job}")

    def seconds() -> float:
        check()
        return run_engine(job, environment=environment).seconds

    return seconds


def _ratio(job: Job, base: Job, rounds: int) -> float:
    times = best_of({"job": _timer(job), "base": _timer(base)}, rounds)
    return times["job"] / times["base"]


def _from_textbook(job: Job) -> Job:
    system = {key: value for key, value in job["system"].items() if key != "metric"}
    system |= {
        "momenta": [f"p_{q}" for q in system["coordinates"]],
        "time": "tau",
        "hamiltonian": TEXTBOOK_KERR,
    }
    return job | {"system": system, "initial": job["initial"] | {"p_t": {"energy": -0.5, "sign": -1}}}


def _feature_rows(plan: Plan) -> list[list[str]]:
    rows = []
    for workload in plan.workloads:
        fixed = job_of(best_setting(workload, [twinleap_side.FIXED]))
        if workload.name in "GVD":
            gain = _ratio(fixed, fixed | {"precision": "float"}, plan.rounds)
            rows.append([f"{workload.name}: float, x double at the same steps", *at_least(gain, 1.8)])
            cost = _ratio(fixed | {"measure": ["lyapunov"]}, fixed, plan.rounds)
            rows.append(
                [f"{workload.name}: time with a tangent vector, over that without", *at_most(cost, 2.5)]
            )
    kerr = job_of(best_setting(WORKLOADS["K"], [twinleap_side.FIXED]))
    cost = _ratio(kerr, _from_textbook(kerr), plan.rounds)
    return [*rows, ["K: time from the line element, over that from the inverse metric", *at_most(cost, 1.3)]]


def _toolchains() -> dict[str, dict[str, str]]:
    targets = {"native": "-march=native"}
    if "avx512f" in Path("/proc/cpuinfo").read_text():
        targets = {"AVX-512": "-march=native", "AVX2": "-march=haswell"}
    return {
        f"{compiler}, {target}": {"TWINLEAP_CXX": compiler, "TWINLEAP_CXXFLAGS": flags}
        for target, flags in targets.items()
        for compiler in ("g++", "clang++")
    }


def _toolchain_table(plan: Plan) -> str:
    toolchains = _toolchains()
    columns = []
    for workload in plan.workloads:
        job = job_of(best_setting(workload))
        columns.append(best_of({name: _timer(job, variables) for name, variables in toolchains.items()}, 3))
    usual, *others = toolchains
    rows = [[name, *(figure(column[name] / column[usual]) for column in columns)] for name in others]
    return table([f"time, over that with {usual}", *(workload.name for workload in plan.workloads)], rows)


def run(plan: Plan) -> str:
    return f"{target_table(_feature_rows(plan))}\n\n{_toolchain_table(plan)}"
