"""Jobs with no method, step or tolerance, against heyoka tuned to the accuracy that they reach."""

from dataclasses import replace

from harness.calibration import Setting, Trials, calibrate, loosest
from harness.race import Entry, Plan, enter, race
from harness.report import at_least, figure, short, table
from harness.side import Side
from harness.sides import heyoka_side, twinleap_side
from harness.workloads import Workload


def _matching(side: Side, workload: Workload, accuracy: float) -> list[Entry]:
    """The side's best setting at the workload's own accuracy, tightened or loosened to this one."""
    entries = []
    for best in calibrate(side, workload, workload.accuracy)[:1]:
        start = replace(best, rung=best.rung_for(accuracy))
        if setting := loosest(Trials(side, workload), start, accuracy):
            entries.append(enter(setting))
    return entries


def run(plan: Plan) -> str:
    rows = []
    for workload in plan.workloads:
        untuned = enter(Setting(twinleap_side.DEFAULTS, workload, twinleap_side.UNTUNED, 0, ""))
        field = {twinleap_side.DEFAULTS: [untuned]}
        for side in (heyoka_side.PLAIN, heyoka_side.WITH_TRANSFORMATION):
            field[side] = _matching(side, workload, untuned.error)
        winners = race(field, plan.rounds)
        times = [figure(1e6 * winners[side].seconds) if side in winners else "" for side in field]
        plain = winners.get(heyoka_side.PLAIN)
        verdict = at_least(plain.seconds / untuned.seconds, 1) if plain else ["heyoka does not reach it"]
        rows.append([workload.name, short(untuned.error), *times, *verdict])
    return table(
        ["", "error", "twinleap, µs", "heyoka, µs", "heyoka transformed, µs", "x heyoka", "target", ""], rows
    )
