"""The double gyre's FTLE field against heyoka, and what `frequency` and `period` add to a run."""

from harness.programs import run_engine
from harness.race import Plan, best_of
from harness.report import at_least, at_most, short, table, target_table
from harness.rival import Rival
from harness.sections.survey import DEFAULT_TOLERANCE, Duel
from harness.workloads import Job, Workload

GYRE = Workload("F", 1e-8, 0.95, relative=("ftle",))


def _swept(name: str, first: float, last: float) -> Job:
    return {"sweep": {name: {"from": first, "to": last, "count": 256}}}


PENDULUM: Job = _swept("a", 0.1, 3) | {
    "system": {"equations": {"x": "v", "v": "-sin(x)"}},
    "initial": {"x": "a", "v": 0},
    "until": 1000,
}
DRIVEN: Job = _swept("g", 0.9, 1.5) | {
    "system": {"equations": {"x": "v", "v": "-sin(x) - v/2 + g*cos(2*t/3)"}},
    "initial": {"x": 0.2, "v": 0},
    "until": 1000,
    "transient": 500,
}
ROESSLER: Job = _swept("c", 2.5, 6) | {
    "system": {"equations": {"x": "-y - z", "y": "x + 0.2*y", "z": "0.2 + z*(x - c)"}},
    "initial": {"x": 1, "y": 1, "z": 0},
    "until": 1000,
    "transient": 500,
}
KERR: Job = _swept("e", 0.1, 0.5) | {"system": "kerr", "until": "40*P", "measure": []}

# Each job, and the angle whose frequency is taken.
ANGLES = {
    "Kerr": (KERR, "phi"),
    "pendulum": (PENDULUM, "atan2(-v, x)"),
    "driven pendulum": (DRIVEN, "x"),
    "Roessler": (ROESSLER, "atan2(y, x)"),
}
EVENTS = {"driven pendulum": (DRIVEN, {"period": "3*pi"}), "Roessler": (ROESSLER, {"surface": "y"})}


def _cost(job: Job, base: Job, rounds: int) -> list[str]:
    times = best_of(
        {"job": lambda: run_engine(job).seconds, "base": lambda: run_engine(base).seconds}, rounds
    )
    return at_most(times["job"] / times["base"], 1.3)


def _cost_rows(rounds: int) -> list[list[str]]:
    rows = []
    for name, (job, angle) in ANGLES.items():
        measured = job | {"measure": [{"name": "w", "frequency": angle}]}
        rows.append(
            [f"{name}: time with `frequency` of {angle}, over that without", *_cost(measured, job, rounds)]
        )
    for name, (job, event) in EVENTS.items():
        counted = job | {"events": {"turn": event}, "measure": [{"count": "turn"}]}
        measured = counted | {"measure": [{"period": "turn"}]}
        rows.append(
            [f"{name}: time with `period`, over that with `count`", *_cost(measured, counted, rounds)]
        )
        rows.append([f"{name}: the same, over that with no event", *_cost(measured, job, rounds)])
    return rows


def run(plan: Plan) -> str:
    rival, job = Rival(GYRE), GYRE.job()
    duels = {
        tolerance: Duel(rival, job | {"tolerance": tolerance})
        for tolerance in (job["tolerance"], DEFAULT_TOLERANCE)
    }
    for _ in range(plan.rounds):
        for duel in duels.values():
            duel.fight()
    races = [
        [f"double gyre's `ftle` at {short(key)}, x heyoka", *at_least(duel.ratio, 2)]
        for key, duel in duels.items()
    ]
    details = [[short(tolerance), *duel.cells()] for tolerance, duel in duels.items()]
    header = ["tolerance", "twinleap, µs", "error", "heyoka, µs", "error", "setting"]
    return f"{target_table(races + _cost_rows(plan.rounds))}\n\n{table(header, details)}"
