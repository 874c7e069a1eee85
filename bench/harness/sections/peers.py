"""Every side on every workload at its accuracy, on one core and on all."""

from collections.abc import Callable, Sequence

from harness.race import Entry, Plan, best_of, contenders, enter, race
from harness.report import at_least, figure, note, short, table, target_table
from harness.side import CORES, Side
from harness.sides import diffrax_side, heyoka_side, odeint_side, scipy_side, twinleap_side
from harness.tuned import best_setting, on_other_backends
from harness.workloads import Workload

HEYOKA = (heyoka_side.PLAIN, heyoka_side.WITH_TRANSFORMATION, heyoka_side.FROM_HAMILTONIAN)
SIDES = (*twinleap_side.TUNED, *HEYOKA, odeint_side.SIDE, diffrax_side.SIDE, scipy_side.SIDE)

# By workload, then by side.
Times = dict[str, dict[Side, float]]


def _race(workload: Workload, plan: Plan) -> dict[Side, Entry]:
    field = {
        side: contenders(side, workload, workload.accuracy, 1 if side.members else plan.contenders)
        for side in SIDES
    }
    field |= {setting.side: [enter(setting)] for setting in on_other_backends(best_setting(workload))}
    return race(field, plan.rounds)


def _on_all_cores(winners: dict[Side, Entry]) -> dict[Side, float]:
    def timer(entry: Entry) -> Callable[[], float]:
        return lambda: entry.runner(CORES).seconds

    return best_of({side: timer(entry) for side, entry in winners.items()}, rounds=2)


def _time_table(title: str, times: Times) -> str:
    order = (*SIDES, twinleap_side.REFERENCE, twinleap_side.GPU)
    sides = [side for side in order if any(side in column for column in times.values())]
    rows = [
        [side.name, *(figure(1e6 * c[side]) if side in c else "" for c in times.values())] for side in sides
    ]
    return table([title, *times], rows)


def _best(times: dict[Side, float], sides: Sequence[Side]) -> float:
    return min(times[side] for side in sides if side in times)


def _target_rows(name: str, times: dict[Side, float]) -> list[list[str]]:
    ours = _best(times, twinleap_side.TUNED)
    over_heyoka = 2 if name == "G" else 1.5
    rows = [
        [f"{name}: x {side.name}", *at_least(times[side] / ours, over_heyoka)]
        for side in HEYOKA
        if side in times
    ]
    fixed = times[twinleap_side.FIXED]
    if name == "G":
        rows.append(["G: x Boost.odeint", *at_least(times[odeint_side.SIDE] / ours, 8)])
        rows.append(["G: x Diffrax", *at_least(times[diffrax_side.SIDE] / ours, 30)])
        gain = fixed / times[twinleap_side.WITH_TRANSFORMATION]
        rows.append(["G: time transformation, x the best fixed step", *at_least(gain, 2.5)])
    if name in "VD":
        gain = fixed / times[twinleap_side.ADAPTIVE]
        rows.append([f"{name}: tolerance, x the best fixed step", *at_least(gain, 1.4)])
    return rows


def _setting_row(entry: Entry) -> list[str]:
    setting, measure = entry.setting, entry.setting.side.compile_time
    seconds = (
        figure(measure(setting.method, setting.workload, setting.value, setting.option)) if measure else ""
    )
    return [setting.workload.name, setting.side.name, str(setting), short(entry.error), seconds]


def run(plan: Plan) -> str:
    one_core: Times = {}
    all_cores: Times = {}
    settings = []
    for workload in plan.workloads:
        note(f"workload {workload.name}")
        winners = _race(workload, plan)
        one_core[workload.name] = {side: entry.seconds for side, entry in winners.items()}
        all_cores[workload.name] = _on_all_cores(winners)
        settings += [_setting_row(entry) for side, entry in winners.items() if side in SIDES]
    return "\n\n".join(
        [
            target_table(row for name, times in one_core.items() for row in _target_rows(name, times)),
            _time_table("µs a member, one core", one_core),
            _time_table(f"µs a member, {CORES} cores", all_cores),
            "<details><summary>Each side's setting, error and compile time</summary>",
            table(["", "side", "setting", "error", "compiling, s"], settings),
            "</details>",
        ]
    )
