"""twinleap, given each workload's job with a method and a step or a tolerance added."""

import functools
import math
from dataclasses import dataclass, replace
from typing import Any

from harness.programs import first_run_seconds, run_engine, shrunk
from harness.side import Ladder, Method, Run, Runner, Side, tolerance_ladder
from harness.workloads import Job, Workload, read_job

# The label, the job's `method`, and the order. The likeliest winner comes first, so that calibration can give
# the others up early.
Scheme = tuple[str, dict[str, Any], int]
EXTRAPOLATIONS: list[Scheme] = [
    (f"extrapolation {order}", {"scheme": "extrapolation", "order": order}, order) for order in (10, 8, 12)
]
SCHEMES = {
    "step": [
        *EXTRAPOLATIONS,
        ("blanes_moan6", {"scheme": "blanes_moan6"}, 6),
        ("sofroniou10", {"scheme": "sofroniou10"}, 10),
    ],
    "tolerance": [
        *EXTRAPOLATIONS,
        *((name, {"scheme": name}, order) for name, order in (("verner9", 9), ("dormand12", 12))),
    ],
}

# For each g, the length of the run in the new time if the orbit were Newtonian.
TRANSFORMATIONS = {
    "G": {"r": "10*P/a", "r^2": "20*pi/L"},
    "K": {"S": "20*pi/L"},
}

# For long runs: schemes that are symmetric in time, and more transformations.
SYMMETRIC: list[Scheme] = [
    (name, {"scheme": name}, order)
    for name, order in (("sofroniou10", 10), ("blanes_moan6", 6), ("kahan_li8", 8))
]
LONG_TRANSFORMATIONS = {
    "G": {"r^1.5": "20*pi"} | TRANSFORMATIONS["G"],
    "K": {"r^1.5*sin(theta)": "20*pi", "S*sin(theta)": "20*pi/L"} | TRANSFORMATIONS["K"],
}

# Members enough to fill a GPU.
GPU_MEMBERS = 2**20


@dataclass(frozen=True)
class Recipe:
    """Turns a workload and a ladder's value into a job."""

    method: dict[str, Any] | None
    control: str  # "step" or "tolerance".
    backend: str = "cpu"

    def job(self, workload: Workload, value: float | str) -> Job:
        job = workload.job() | ({"method": self.method} if self.method else {})
        if self.control == "step":
            transformation = job.get("method", {}).get("time_transform")
            spans = LONG_TRANSFORMATIONS.get(workload.name, {}) | {None: read_job(workload.name)["until"]}
            job["step"] = f"{spans[transformation]}/{value}"
        else:
            job["tolerance"] = value
        return job

    def __call__(self, workload: Workload, value: float, option: str) -> Runner:
        def run(threads: int) -> Run:
            result = run_engine(self.job(workload, value), threads, self.backend)
            if self.backend != "cuda":
                return result
            large = run_engine(self.job(workload.resized(GPU_MEMBERS), value), threads, self.backend)
            return replace(result, seconds=large.seconds)

        return run

    def with_swept_steps(self, workload: Workload, value: float, option: str) -> Runner:
        """A sweep's values are not compiled in, so one kernel serves every count of steps."""
        job = self.job(workload, "step_count")
        job["sweep"] = {"step_count": [value]} | job["sweep"]
        return functools.partial(run_engine, job, backend=self.backend)


def recipe_of(method: Method) -> Recipe:
    assert isinstance(method.prepare, Recipe)
    return method.prepare


def _gap_ladder() -> Ladder:
    """The gap between the copies overstates the error, so the first guess is the accuracy itself."""
    return replace(tolerance_ladder(4), guess=lambda accuracy: round(-4 * math.log10(accuracy)))


def _step_ladder(order: int) -> Ladder:
    growth = 1.03
    return Ladder(
        value=lambda rung: round(growth**rung),
        label=lambda rung: f"{round(growth**rung)} steps",
        rungs=range(100, 400),
        guess=lambda accuracy: round(math.log(90 * accuracy ** (-1 / order), growth)),
        decades=order * math.log10(growth),
    )


def _method(name: str, method: dict[str, Any], order: int, control: str) -> Method:
    recipe = Recipe(method, control)
    if control == "step":
        return Method(f"{name}, fixed", _step_ladder(order), recipe, survey=recipe.with_swept_steps)
    return Method(f"{name}, adaptive", _gap_ladder(), recipe)


def _plain_methods(control: str, workload: str) -> list[Method]:
    return [_method(*scheme, control) for scheme in SCHEMES[control]]


def _transformed_methods(workload: str) -> list[Method]:
    return [
        _method(f"{name}, g = {g}", method | {"time_transform": g}, order, control)
        for g in TRANSFORMATIONS.get(workload, {})
        for control in ("tolerance", "step")
        for name, method, order in SCHEMES[control]
        if control == "tolerance" or order >= 10
    ]


def _long_methods(control: str, transformed: bool, workload: str) -> list[Method]:
    schemes = SYMMETRIC if control == "step" else [("default method", {}, 12)]
    if transformed:
        schemes = [
            (f"{name}, g = {g}", method | {"time_transform": g}, order)
            for name, method, order in schemes
            for g in LONG_TRANSFORMATIONS[workload]
        ]
    methods = [_method(*scheme, control) for scheme in schemes]
    if control == "tolerance":
        return methods
    # The search starts coarse, since an error that is all rounding does not say how much too fine a step is.
    return [replace(method, ladder=replace(method.ladder, guess=lambda accuracy: 160)) for method in methods]


def _long_sides(name: str, control: str) -> tuple[Side, ...]:
    return tuple(
        Side(name + ", transformed" * transformed, functools.partial(_long_methods, control, transformed))
        for transformed in (False, True)
    )


def _compile_time(method: Method, workload: Workload, value: float, option: str) -> float:
    return first_run_seconds(shrunk(recipe_of(method).job(workload, value)))


def on_backend(method: Method, backend: str) -> Method:
    return replace(method, prepare=replace(recipe_of(method), backend=backend), survey=None)


def has_gpu(workload: Workload) -> bool:
    try:
        run_engine(workload.resized(4).job(), backend="cuda")
    except RuntimeError:
        return False
    return True


BY_TOLERANCE_ALONE = Method("default method", _gap_ladder(), Recipe(None, "tolerance"))

FIXED = Side("twinleap, fixed step", functools.partial(_plain_methods, "step"), compile_time=_compile_time)
ADAPTIVE = Side(
    "twinleap, tolerance", functools.partial(_plain_methods, "tolerance"), compile_time=_compile_time
)
WITH_TRANSFORMATION = Side("twinleap, transformed", _transformed_methods, compile_time=_compile_time)
REFERENCE = Side("twinleap, reference path", lambda workload: [], members=64)
GPU = Side("twinleap, GPU", lambda workload: [])
TUNED = (FIXED, ADAPTIVE, WITH_TRANSFORMATION)
LONG_BOUNDED = _long_sides(FIXED.name, "step")
LONG_DRIFTING = _long_sides(ADAPTIVE.name, "tolerance")
