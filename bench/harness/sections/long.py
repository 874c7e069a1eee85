"""10,000 periods of G and K: each way to keep the error in H below a bound, at its best settings."""

import functools
from dataclasses import replace

from harness.calibration import Setting, Trials, calibrate, loosest
from harness.long_run import LongRun, long_run
from harness.race import Entry, Plan, enter, race, time_entries
from harness.report import figure, note, short, table
from harness.side import Side
from harness.sides import heyoka_side, twinleap_side

BOUNDS = {"G": (1e-8, 1e-12), "K": (1e-8,)}  # K at 1e-12 would take longer than all the rest.
TRIAL_PERIODS = 1000  # Methods are compared over these, and only the best go the whole way.
TIMED_ONCE = 8  # Seconds from which a run is not repeated.
SIDES = (*twinleap_side.LONG_BOUNDED, *twinleap_side.LONG_DRIFTING, *heyoka_side.LONG)


def _best_setting(side: Side, workload: LongRun, most: int) -> Setting | None:
    bounded = side in twinleap_side.LONG_BOUNDED
    accuracy = workload.accuracy * (1 if bounded else TRIAL_PERIODS / workload.periods)
    trials = Trials(side, workload)
    contenders = functools.partial(calibrate, side, replace(workload, periods=TRIAL_PERIODS), accuracy)
    if any(str(leader) not in trials.known for leader in contenders()[:1]):
        # The trials were timed minutes apart, and a race puts their times right.
        race({side: [enter(setting) for setting in contenders()[:most]]}, rounds=0)
    found: list[Setting] = []
    for tried in contenders()[:most]:
        if any(setting.method.name == tried.method.name for setting in found):
            continue  # With a slower option.
        ladder = tried.method.ladder
        if bounded:  # A step that failed early on need not be tried again.
            ladder = replace(ladder, rungs=range(tried.rung, ladder.rungs.stop))
        start = replace(tried, workload=workload, method=replace(tried.method, ladder=ladder))
        if setting := loosest(trials, start, workload.accuracy):
            found.append(setting)
            if setting.rung <= tried.rung:
                break
    return min(found, key=lambda setting: trials.of(setting).seconds, default=None)


def _entry(side: Side, workload: LongRun, most: int) -> Entry | None:
    """A side whose error is no longer what calibration found is calibrated again."""
    for _ in range(2):
        if not (setting := _best_setting(side, workload, most)):
            break
        entry = enter(setting)
        if 0.5 * Trials(side, workload).of(setting).error <= entry.error <= workload.accuracy:
            return entry
        for periods in (TRIAL_PERIODS, workload.periods):
            Trials(side, replace(workload, periods=periods)).path.unlink()
    return None


def _entries(workload: LongRun, plan: Plan) -> dict[Side, Entry]:
    entries = {side: entry for side in SIDES if (entry := _entry(side, workload, plan.contenders))}
    time_entries([e for e in entries.values() if e.seconds * workload.size < TIMED_ONCE], plan.rounds)
    return entries


def _setting_row(workload: LongRun, entry: Entry) -> list[str]:
    early = enter(replace(entry.setting, workload=replace(workload, periods=TRIAL_PERIODS)))
    return [entry.setting.side.name, str(entry.setting), short(early.error), short(entry.error)]


def run(plan: Plan) -> str:
    columns: dict[str, dict[Side, Entry]] = {}
    settings = []
    for name in (workload.name for workload in plan.workloads):
        for bound in BOUNDS.get(name, ()):
            workload, label = long_run(name, bound), f"{name}, {short(bound)}"
            note(f"long run {label}")
            columns[label] = _entries(workload, plan)
            settings += [[label, *_setting_row(workload, entry)] for entry in columns[label].values()]

    def best(winners: dict[Side, Entry], sides: tuple[Side, ...]) -> float:
        return min(winners[side].seconds for side in sides if side in winners)

    times = [
        [
            side.name,
            *(figure(1e3 * w[side].seconds) if side in w else "out of reach" for w in columns.values()),
        ]
        for side in SIDES
    ]
    ratios = [
        [label, *(figure(best(w, sides) / best(w, twinleap_side.LONG_BOUNDED)) for w in columns.values())]
        for label, sides in (
            ("**the best fixed step, x the best tolerance**", twinleap_side.LONG_DRIFTING),
            ("**the best fixed step, x heyoka's best**", heyoka_side.LONG),
        )
    ]
    return "\n\n".join(
        [
            table(["ms an orbit, for this bound on the error in H", *columns], times + ratios),
            "<details><summary>Each side's setting, and its error in H</summary>",
            table(["", "side", "setting", f"after {TRIAL_PERIODS:,} periods", "at the end"], settings),
            "</details>",
        ]
    )
