"""Every system with nothing tuned, against heyoka tuned to the error that twinleap reaches."""

import contextlib
import functools
import statistics
import tempfile
from dataclasses import dataclass

from harness.programs import first_run_seconds, run_engine
from harness.race import Plan
from harness.report import at_least, at_most, figure, note, short, table, target_table
from harness.rival import Rival
from harness.workloads import WORKLOADS, Job, Workload, read_job, title_of, variables_of

DEFAULT_TOLERANCE = 1e-12
WORKLOAD_MEMBERS = {"G": 1024, "V": 1024, "L": 1024, "D": 1024, "K": 256}


class Duel:
    def __init__(self, rival: Rival, job: Job, environment: dict[str, str] | None = None) -> None:
        self.ours = functools.partial(run_engine, job, environment=environment)
        first = self.ours()
        self.error, self.seconds = rival.error(first.values), first.seconds
        if not self.error < 0.01:
            raise RuntimeError(
                f"{rival.workload.name}: twinleap errs by {self.error}, so its time would mislead"
            )
        order = rival.order_for(self.error)
        choice = rival.choice(order)
        self.rival_setting = f"order {order}, {choice}"
        self.theirs = rival.runner(order, choice)
        first = self.theirs()
        self.rival_error, self.rival_seconds = rival.error(first.values), first.seconds
        # As many as bench_job makes.
        self.repeats = min(1 + int(0.1 / (first.seconds * rival.workload.size)), 3)

    def fight(self) -> None:
        self.seconds = min(self.seconds, self.ours().seconds)
        self.rival_seconds = min(self.rival_seconds, *(self.theirs().seconds for _ in range(self.repeats)))

    @property
    def ratio(self) -> float:
        return self.rival_seconds / self.seconds

    def cells(self) -> list[str]:
        ours, theirs = figure(1e6 * self.seconds), figure(1e6 * self.rival_seconds)
        return [ours, short(self.error), theirs, short(self.rival_error), self.rival_setting]


@dataclass(frozen=True)
class Outcome:
    tolerance: float
    own: Duel
    default: Duel
    first_run: float


def _begin(workload: Workload, cache: str) -> Outcome:
    rival, job = Rival(workload), workload.job()
    first_run = first_run_seconds(job, cache)
    own = default = Duel(rival, job, {"TWINLEAP_CACHE": cache})
    tolerance = job.get("tolerance", DEFAULT_TOLERANCE)
    if tolerance != DEFAULT_TOLERANCE:
        default = Duel(rival, job | {"tolerance": None})
    note(
        f"{workload.name}: at first sight {figure(own.ratio)} x heyoka, and {figure(default.ratio)} at 1e-12"
    )
    return Outcome(tolerance, own, default, first_run)


def _outcomes(workloads: list[Workload], rounds: int) -> dict[str, Outcome]:
    """Each round visits every system, since a shared processor is slow for seconds on end."""
    with contextlib.ExitStack() as caches:
        outcomes = {w.name: _begin(w, caches.enter_context(tempfile.TemporaryDirectory())) for w in workloads}
        for _ in range(rounds):
            for duel in dict.fromkeys(duel for o in outcomes.values() for duel in (o.own, o.default)):
                duel.fight()
    return outcomes


def _target_rows(outcomes: dict[str, Outcome]) -> list[list[str]]:
    def mean(label: str, ratios: dict[str, float], target: float) -> list[str]:
        return [f"{label}: geometric mean", *at_least(statistics.geometric_mean(ratios.values()), target)]

    def worst(label: str, ratios: dict[str, float], target: float | None) -> list[str]:
        name, value = min(ratios.items(), key=lambda item: item[1])
        return [f"{label}: the worst, {name}", *(at_least(value, target) if target else [figure(value)])]

    own = {name: outcome.own.ratio for name, outcome in outcomes.items()}
    default = {name: outcome.default.ratio for name, outcome in outcomes.items()}
    workloads = {name: ratio for name, ratio in own.items() if name in WORKLOADS}
    slowest = max(outcomes, key=lambda name: outcomes[name].first_run)
    return [
        mean("x heyoka", own, 2.5),
        worst("x heyoka", own, 1.2),
        mean("x heyoka at 1e-12", default, 1.5),
        worst("x heyoka at 1e-12", default, None),
        *([worst(f"x heyoka on {', '.join(workloads)}", workloads, 1.5)] if workloads else []),
        [f"first run, s: the longest, {slowest}", *at_most(outcomes[slowest].first_run, 3)],
    ]


def _system_row(name: str, outcome: Outcome) -> list[str]:
    def ratio(duel: Duel) -> str:
        return f"**{figure(duel.ratio)}**" if duel.ratio < 1 else figure(duel.ratio)

    size = str(len(variables_of(read_job(name))))
    default = "the same" if outcome.default is outcome.own else ratio(outcome.default)
    return [
        name,
        title_of(name),
        size,
        short(outcome.tolerance),
        ratio(outcome.own),
        default,
        figure(outcome.first_run),
    ]


def run(plan: Plan) -> str:
    workloads = plan.systems + [w.resized(WORKLOAD_MEMBERS[w.name]) for w in plan.workloads]
    outcomes = _outcomes(workloads, plan.rounds)
    details = [
        [name, short(tolerance), *duel.cells()]
        for name, o in outcomes.items()
        for tolerance, duel in {o.tolerance: o.own, DEFAULT_TOLERANCE: o.default}.items()
    ]
    return "\n\n".join(
        [
            table(
                ["job", "system", "variables", "tolerance", "x heyoka", "at 1e-12", "first run, s"],
                (_system_row(name, outcome) for name, outcome in outcomes.items()),
            ),
            target_table(_target_rows(outcomes)),
            "<details><summary>Each side's time for a member and its error, and heyoka's setting</summary>",
            table(["job", "tolerance", "twinleap, µs", "error", "heyoka, µs", "error", "setting"], details),
            "</details>",
        ]
    )
