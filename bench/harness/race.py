"""Times things in alternation, so that a busy minute slows them all alike, and keeps their best times."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from harness.calibration import Setting, Trial, Trials, calibrate
from harness.side import Runner, Side
from harness.workloads import Workload

Key = TypeVar("Key")

# After its first round, an entry that has had this many seconds sits the others out.
SECONDS_EACH = 1.5


@dataclass(frozen=True)
class Plan:
    """What the command line asked for."""

    workloads: list[Workload]
    systems: list[Workload]
    stiff: list[Workload]
    rounds: int
    contenders: int  # The most settings of one side that are raced against each other.


@dataclass
class Entry:
    setting: Setting
    runner: Runner
    error: float
    seconds: float = math.inf  # A member, on one core.


def best_of(timers: Mapping[Key, Callable[[], float]], rounds: int) -> dict[Key, float]:
    best = dict.fromkeys(timers, math.inf)
    for _ in range(rounds):
        for key, timer in timers.items():
            best[key] = min(best[key], timer())
    return best


def enter(setting: Setting) -> Entry:
    runner = setting.prepare()
    run = runner(1)
    return Entry(setting, runner, setting.error(run), run.seconds)


def contenders(side: Side, workload: Workload, accuracy: float, most: int) -> list[Entry]:
    """A method whose error is no longer what calibration found is calibrated again."""
    for _ in range(3):
        entries = [enter(setting) for setting in calibrate(side, workload, accuracy)[:most]]
        stale = []
        for entry in entries:
            trials = Trials(side, entry.setting.workload)
            if not 0.7 * trials.of(entry.setting).error <= entry.error <= accuracy:
                trials.forget(entry.setting.method)
                stale.append(entry)
        if not stale:
            break
    return [entry for entry in entries if entry.error <= accuracy]


def time_entries(entries: list[Entry], rounds: int) -> None:
    for finished in range(rounds):
        for entry in entries:
            if finished * entry.seconds * entry.setting.workload.size < SECONDS_EACH:
                entry.seconds = min(entry.seconds, entry.runner(1).seconds)


def race(field: Mapping[Key, list[Entry]], rounds: int) -> dict[Key, Entry]:
    """The fastest entry of each list. Two rounds choose it, and the winners then run against each other."""
    time_entries([entry for entries in field.values() if len(entries) > 1 for entry in entries], 2)
    for entries in field.values():
        for entry in entries:
            Trials(entry.setting.side, entry.setting.workload).record(
                entry.setting, Trial(entry.error, entry.seconds)
            )
    winners = {
        key: min(entries, key=lambda entry: entry.seconds) for key, entries in field.items() if entries
    }
    time_entries(list(winners.values()), rounds)
    return winners
