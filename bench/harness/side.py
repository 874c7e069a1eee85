"""What the benchmark knows of an integrator: its methods, each with a ladder of ever finer settings."""

import math
import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from harness.report import short
from harness.workloads import Columns, Workload

CORES = len(os.sched_getaffinity(0))


@dataclass(frozen=True)
class Run:
    values: Columns
    seconds: float  # A member: processor time on one core, and elapsed time on several.


# Compiled already. It integrates the workload on a number of threads.
Runner = Callable[[int], Run]


@dataclass(frozen=True)
class Ladder:
    """Settings numbered by whole rungs, a few percent of time apart. Higher is finer."""

    value: Callable[[int], float]
    label: Callable[[int], str]
    rungs: range
    guess: Callable[[float], int]  # The rung that may give an accuracy.
    decades: float  # Of error, that a rung gains.


def tolerance_ladder(rungs_a_decade: int = 8) -> Ladder:
    def value(rung: int) -> float:
        return float(f"{10 ** (-rung / rungs_a_decade):.1e}")

    return Ladder(
        value,
        label=lambda rung: f"tolerance {short(value(rung))}",
        rungs=range(2 * rungs_a_decade, 15 * rungs_a_decade + 1),
        guess=lambda accuracy: round(rungs_a_decade * (2 - math.log10(accuracy))),
        decades=1 / rungs_a_decade,
    )


@dataclass(frozen=True)
class Method:
    name: str
    ladder: Ladder
    prepare: Callable[[Workload, float, str], Runner]  # From the ladder's value and one of the options.
    options: Sequence[str] = ("",)  # They change the speed but not the error: a batch's width, say.
    survey: Callable[[Workload, float, str], Runner] | None = None  # For calibration: compiles less often.


@dataclass(frozen=True)
class Side:
    name: str
    methods: Callable[[str], Sequence[Method]]  # For a workload's name; none if the side sits it out.
    members: int | None = None  # Slow sides get a coarser grid.
    # Seconds to compile a method with an empty cache, from the same arguments as `prepare`.
    compile_time: Callable[[Method, Workload, float, str], float] | None = None


def timed(work: Callable[[int], None], threads: int) -> float:
    """The seconds that work(0) .. work(threads - 1) take side by side."""
    elapsed, processor = time.perf_counter(), time.process_time()
    if threads == 1:
        work(0)
        # The smaller, so that a library's helper threads are not held against it.
        return min(time.perf_counter() - elapsed, time.process_time() - processor)
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, range(threads)))
    return time.perf_counter() - elapsed
