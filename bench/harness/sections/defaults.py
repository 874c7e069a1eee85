"""Jobs with no method, step or tolerance, against heyoka tuned to the accuracy that they reach."""

from harness.calibration import Setting
from harness.race import Plan, contenders, enter, race
from harness.report import at_least, figure, short, table
from harness.sides import heyoka_side, twinleap_side


def run(plan: Plan) -> str:
    rows = []
    for workload in plan.workloads:
        untuned = enter(Setting(twinleap_side.DEFAULTS, workload, twinleap_side.UNTUNED, 0, ""))
        field = {twinleap_side.DEFAULTS: [untuned]}
        for side in (heyoka_side.PLAIN, heyoka_side.WITH_TRANSFORMATION):
            field[side] = contenders(side, workload, untuned.error, plan.contenders)
        winners = race(field, plan.rounds)
        times = [figure(1e6 * winners[side].seconds) if side in winners else "" for side in field]
        plain = winners.get(heyoka_side.PLAIN)
        verdict = at_least(plain.seconds / untuned.seconds, 1) if plain else ["heyoka does not reach it"]
        rows.append([workload.name, short(untuned.error), *times, *verdict])
    return table(
        ["", "error", "twinleap, µs", "heyoka, µs", "heyoka transformed, µs", "x heyoka", "target", ""], rows
    )
