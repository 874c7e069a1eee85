"""Workloads G and K over many periods, judged by the error in H alone."""

import math
from dataclasses import dataclass

import numpy as np

from harness.hamiltonians import energy
from harness.workloads import Columns, Job, Workload

GRIDS = {"G": (32,), "K": (8, 4)}


@dataclass(frozen=True)
class LongRun(Workload):
    periods: int = 10_000

    def job(self) -> Job:
        job: Job = super().job() | {"until": f"{self.periods}*P", "measure": ["energy_error"]}
        for axis, count in zip(job["sweep"].values(), GRIDS[self.name], strict=True):
            axis["count"] = count
        return job

    @property
    def key(self) -> str:
        return f"{super().key}x{self.periods}"

    def error(self, values: Columns, truth: Columns) -> float:
        """The worst orbit's: at the end, or on the way if the side watched it. The true |H| is 1/2."""
        errors = np.maximum(abs(abs(energy(self.name, values)) - 0.5), values.get("energy_error", 0))
        return float(np.nan_to_num(errors.max(), nan=math.inf, posinf=math.inf))


def long_run(name: str, bound: float) -> LongRun:
    return LongRun(name, bound, share=1, relative=())
