"""The workloads: their jobs, their members, and what it means to meet their accuracy."""

import json
import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness.paths import ROOT

Array = NDArray[np.float64]
Columns = dict[str, Array]
Job = dict[str, Any]


def _job_text(name: str) -> str:
    return (ROOT / "bench" / ("workloads" if len(name) == 1 else "systems") / f"{name}.json").read_text()


def read_job(name: str) -> Job:
    return json.loads(re.sub(r"^\s*//.*", "", _job_text(name), flags=re.MULTILINE))


def title_of(name: str) -> str:
    """The job's first comment, up to its first pause."""
    return re.split(r"[,.]", _job_text(name).removeprefix("// "))[0]


def variables_of(job: Job) -> tuple[str, ...]:
    system = job["system"]
    if "equations" in system:
        return tuple(system["equations"])
    return (*system["coordinates"], *system.get("momenta", [f"p_{q}" for q in system["coordinates"]]))


def _axis_values(axis: Job) -> Array:
    spaced = np.geomspace if axis.get("scale") == "log" else np.linspace
    return spaced(axis["from"], axis["to"], axis["count"])


@dataclass(frozen=True)
class Workload:
    name: str
    accuracy: float
    share: float  # Of the members that must meet the accuracy.
    relative: tuple[str, ...]  # Columns whose error is divided by max(1, |x|).
    absolute: tuple[str, ...] = ()
    members: int | None = None  # About this many, on the same ranges, in place of the job's own count.

    def resized(self, members: int | None) -> "Workload":
        return replace(self, members=members)

    def job(self) -> Job:
        job = read_job(self.name)
        if self.members is not None:
            for axis in job["sweep"].values():
                axis["count"] = round(self.members ** (1 / len(job["sweep"])))
        return job

    @property
    def size(self) -> int:
        return math.prod(axis["count"] for axis in self.job()["sweep"].values())

    @property
    def key(self) -> str:
        return f"{self.name}{self.size}"

    def inputs(self) -> Columns:
        sweep = self.job()["sweep"]
        axes = map(_axis_values, sweep.values())
        return {
            name: grid.ravel() for name, grid in zip(sweep, np.meshgrid(*axes, indexing="ij"), strict=True)
        }

    def error(self, values: Columns, truth: Columns) -> float:
        """The error that the workload's share of the members stay within. A failed member's is infinite."""
        with np.errstate(all="ignore"):
            errors = [abs(values[name] - truth[name]) for name in self.absolute]
            errors += [
                abs(values[name] - truth[name]) / np.maximum(1, abs(truth[name])) for name in self.relative
            ]
        worst = np.nan_to_num(np.max(errors, axis=0), nan=math.inf, posinf=math.inf)
        return float(np.quantile(worst, self.share, method="higher"))


WORKLOADS = {
    workload.name: workload
    for workload in (
        Workload("G", 1e-8, 1, relative=("r",), absolute=("phi",)),
        Workload("V", 1e-6, 0.95, relative=("x", "y")),
        Workload("L", 1e-6, 0.95, relative=("x", "y", "lyapunov")),
        Workload("D", 1e-6, 0.95, relative=("a", "b", "pa", "pb")),
        Workload("K", 1e-8, 1, relative=("r",), absolute=("theta", "phi")),
    )
}


@dataclass(frozen=True)
class StiffWorkload(Workload):
    """Its variables differ by many powers of ten, so each is judged by its own size."""

    def error(self, values: Columns, truth: Columns) -> float:
        errors = [abs(values[name] / truth[name] - 1) for name in self.relative]
        return float(np.nan_to_num(errors, nan=math.inf, posinf=math.inf).max())


STIFF: dict[str, Workload] = {
    name: StiffWorkload(name, 1e-6, 1, variables_of(read_job(name))) for name in "RS"
}


def start_rows(workload: Workload) -> tuple[Array, Array]:
    """Each member's variables and its inputs, for a job whose start is plain numbers."""
    job = workload.job()
    start = [float(job["initial"][name]) for name in variables_of(job)]
    return np.tile(start, (workload.size, 1)), np.column_stack(list(workload.inputs().values()))


def _system(name: str) -> Workload:
    job = read_job(name)
    exponents = {"lyapunov": "lyapunov", "lyapunov_spectrum": "lyapunov_1"}
    judged = [exponents[measure] for measure in job.get("measure", []) if measure in exponents]
    return Workload(name, job["tolerance"], 0.95, relative=(*variables_of(job), *judged))


# Jobs as users write them, with a tolerance and no method.
SYSTEMS = {path.stem: _system(path.stem) for path in sorted(ROOT.glob("bench/systems/*.json"))}
