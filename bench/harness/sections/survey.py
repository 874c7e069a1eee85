"""Every system with nothing tuned, against heyoka tuned to the error that twinleap reaches."""

import statistics
import tempfile
from dataclasses import dataclass

from harness.programs import first_run_seconds, run_engine
from harness.race import Plan, best_of
from harness.report import at_least, at_most, figure, note, short, table, target_table
from harness.rival import Rival
from harness.workloads import WORKLOADS, Job, Workload

DEFAULT_TOLERANCE = 1e-12
WORKLOAD_MEMBERS = {"G": 1024, "V": 1024, "L": 1024, "D": 1024, "K": 256}


@dataclass(frozen=True)
class Duel:
    error: float
    seconds: float
    rival_error: float
    rival_seconds: float
    rival_setting: str

    @property
    def ratio(self) -> float:
        return self.rival_seconds / self.seconds

    def cells(self) -> list[str]:
        times = (1e6 * self.seconds, 1e6 * self.rival_seconds, self.ratio)
        return [short(self.error), *map(figure, times)]


@dataclass(frozen=True)
class Outcome:
    tolerance: float
    own: Duel
    default: Duel
    first_run: float


def _duel(rival: Rival, job: Job, rounds: int, environment: dict[str, str] | None = None) -> Duel:
    error = rival.error(run_engine(job, environment=environment).values)
    if not error < 0.01:
        raise RuntimeError(f"{rival.workload.name}: twinleap's error is {error}, so its time would mislead")
    order = rival.order_for(error)
    choice = rival.choice(order)
    runner = rival.runner(order, choice)
    first = runner()
    # As many repeats as bench_job makes.
    repeats = min(1 + int(0.1 / (first.seconds * rival.workload.size)), 3)
    timers = {
        "ours": lambda: run_engine(job, environment=environment).seconds,
        "theirs": lambda: min(runner().seconds for _ in range(repeats)),
    }
    times = best_of(timers, rounds)
    return Duel(error, times["ours"], rival.error(first.values), times["theirs"], f"order {order}, {choice}")


def _outcome(workload: Workload, rounds: int) -> Outcome:
    rival, job = Rival(workload), workload.job()
    with tempfile.TemporaryDirectory() as cache:
        environment = {"TWINLEAP_CACHE": cache}
        first_run = first_run_seconds(job, cache)
        own = default = _duel(rival, job, rounds, environment)
    tolerance = job.pop("tolerance", DEFAULT_TOLERANCE)
    if tolerance != DEFAULT_TOLERANCE:
        default = _duel(rival, job, rounds)
    note(f"{workload.name}: {figure(own.ratio)} x heyoka, and {figure(default.ratio)} at the default")
    return Outcome(tolerance, own, default, first_run)


def _target_rows(outcomes: dict[str, Outcome]) -> list[list[str]]:
    def mean(label: str, ratios: dict[str, float], target: float | None) -> list[str]:
        value = statistics.geometric_mean(ratios.values())
        return [f"{label}: geometric mean", *(at_least(value, target) if target else [figure(value)])]

    def worst(label: str, ratios: dict[str, float], target: float | None) -> list[str]:
        name, value = min(ratios.items(), key=lambda item: item[1])
        return [f"{label}: the worst, {name}", *(at_least(value, target) if target else [figure(value)])]

    own = {name: outcome.own.ratio for name, outcome in outcomes.items()}
    default = {name: outcome.default.ratio for name, outcome in outcomes.items()}
    workloads = {name: ratio for name, ratio in own.items() if name in WORKLOADS}
    slowest = max(outcomes, key=lambda name: outcomes[name].first_run)
    return [
        mean("x heyoka, jobs as written", own, 2.5),
        worst("x heyoka, jobs as written", own, 1.2),
        mean("x heyoka, at 1e-12", default, 1.5),
        worst("x heyoka, at 1e-12", default, None),
        *([worst(f"x heyoka, of {', '.join(workloads)}", workloads, 1.5)] if workloads else []),
        [f"first run, s: the longest, {slowest}", *at_most(outcomes[slowest].first_run, 3)],
    ]


def run(plan: Plan) -> str:
    workloads = plan.systems + [w.resized(WORKLOAD_MEMBERS[w.name]) for w in plan.workloads]
    outcomes = {workload.name: _outcome(workload, plan.rounds) for workload in workloads}
    columns = ["error", "twinleap, µs", "heyoka, µs", "x heyoka"]
    own = [[name, short(o.tolerance), *o.own.cells(), figure(o.first_run)] for name, o in outcomes.items()]
    default = [[name, *o.default.cells()] for name, o in outcomes.items() if o.default is not o.own]
    settings = [
        [name, short(tolerance), duel.rival_setting, short(duel.rival_error)]
        for name, o in outcomes.items()
        for tolerance, duel in {o.tolerance: o.own, DEFAULT_TOLERANCE: o.default}.items()
    ]
    return "\n\n".join(
        [
            target_table(_target_rows(outcomes)),
            table(["as written", "tolerance", *columns, "first run, s"], own),
            *([table(["at 1e-12", *columns], default)] if default else []),
            "<details><summary>heyoka's settings and errors</summary>",
            table(["", "twinleap's tolerance", "setting", "error"], settings),
            "</details>",
        ]
    )
