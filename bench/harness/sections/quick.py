"""twinleap against heyoka on one core, in seconds: for use while tuning."""

from harness.race import Plan, contenders, race
from harness.report import figure, short, table
from harness.sides import heyoka_side, twinleap_side

HEYOKA = (heyoka_side.PLAIN, heyoka_side.WITH_TRANSFORMATION)


def run(plan: Plan) -> str:
    rows = []
    for workload in plan.workloads:
        sides = (*twinleap_side.TUNED, *HEYOKA)
        field = {side: contenders(side, workload, workload.accuracy, plan.contenders) for side in sides}
        winners = race(field, plan.rounds)
        plain = winners[heyoka_side.PLAIN].seconds
        for side, entry in winners.items():
            times = [figure(1e6 * entry.seconds), figure(plain / entry.seconds)]
            rows.append([workload.name, side.name, str(entry.setting), short(entry.error), *times])
    return table(["", "side", "setting", "error", "µs a member", "x heyoka"], rows)
