"""Sweeps of stiff systems, against implicit solvers on one core."""

from dataclasses import replace

from harness.race import Plan, contenders, race
from harness.report import at_least, figure, note, short, table, target_table
from harness.side import Method, Side, tolerance_ladder
from harness.sides import cvode_side, diffrax_stiff_side
from harness.sides.twinleap_side import Recipe
from harness.workloads import title_of

LADDER = replace(tolerance_ladder(4), guess=lambda accuracy: tolerance_ladder(4).guess(accuracy) - 8)
BY_NAME = Method("rosenbrock", LADDER, Recipe({"scheme": "rosenbrock"}, "tolerance"))
BY_DEFAULT = Method("no method", LADDER, Recipe(None, "tolerance"))
OURS = (
    Side("twinleap, rosenbrock", lambda workload: [BY_NAME]),
    Side("twinleap, no method", lambda workload: [BY_DEFAULT]),
)
TARGETS = {cvode_side.SIDE: 10, diffrax_stiff_side.SIDE: 1}


def run(plan: Plan) -> str:
    targets, settings = [], []
    for workload in plan.stiff:
        note(f"workload {workload.name}")
        field = {
            side: contenders(side, workload, workload.accuracy, plan.contenders) for side in (*OURS, *TARGETS)
        }
        winners, title = race(field, plan.rounds), title_of(workload.name)
        targets += [
            [
                f"{title}: {ours.name}, x {peer.name}",
                *at_least(winners[peer].seconds / winners[ours].seconds, target),
            ]
            for ours in OURS
            for peer, target in TARGETS.items()
        ]
        settings += [
            [title, side.name, str(entry.setting), short(entry.error), figure(1e6 * entry.seconds)]
            for side, entry in winners.items()
        ]
    return "\n\n".join(
        [target_table(targets), table(["", "side", "setting", "error", "µs a member"], settings)]
    )
