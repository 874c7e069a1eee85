"""Finds each side's fastest way to just meet an accuracy. Every trial is kept on disk for later runs."""

import json
import math
from dataclasses import dataclass, replace

from harness.paths import kept
from harness.report import figure, note, short
from harness.side import Method, Run, Runner, Side
from harness.truth import truth
from harness.workloads import Workload

# Trials are timed minutes apart, so only a setting that is this much slower than the best is out of the race.
HOPELESS = 1.5


@dataclass(frozen=True)
class Setting:
    side: Side
    workload: Workload
    method: Method
    rung: int
    option: str

    @property
    def value(self) -> float:
        return self.method.ladder.value(self.rung)

    def prepare(self, to_survey: bool = False) -> Runner:
        prepare = self.method.survey if to_survey and self.method.survey else self.method.prepare
        return prepare(self.workload, self.value, self.option)

    def rung_for(self, accuracy: float) -> int:
        """The rung that should give an accuracy, if this one gives the workload's own."""
        ladder = self.method.ladder
        rung = self.rung + round(math.log10(self.workload.accuracy / accuracy) / ladder.decades)
        return min(max(rung, ladder.rungs[0]), ladder.rungs[-1])

    def error(self, run: Run) -> float:
        return self.workload.error(run.values, truth(self.workload))

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.method.name, self.method.ladder.label(self.rung), self.option]))


@dataclass(frozen=True)
class Trial:
    error: float
    seconds: float


class Trials:
    """One side's trials on one workload."""

    def __init__(self, side: Side, workload: Workload) -> None:
        self.path = kept("calibration", f"{side.name} {workload.key}.json".replace(" ", "_"))
        self.known: dict[str, list[float]] = json.loads(self.path.read_text()) if self.path.exists() else {}

    def of(self, setting: Setting) -> Trial:
        if str(setting) not in self.known:
            runner = setting.prepare(to_survey=True)
            runs = [runner(1)]
            while len(runs) < 3 and len(runs) * runs[0].seconds * setting.workload.size < 0.25:
                runs.append(runner(1))
            error, seconds = setting.error(runs[0]), min(run.seconds for run in runs)
            place = f"{setting.workload.key}, {setting.side.name}"
            note(f"  {place}: {setting}: {short(error)}, {figure(1e6 * seconds)} µs")
            self.record(setting, Trial(error, seconds))
        return Trial(*self.known[str(setting)])

    def record(self, setting: Setting, trial: Trial) -> None:
        self.known[str(setting)] = [trial.error, trial.seconds]
        self._save()

    def forget(self, method: Method) -> None:
        self.known = {
            key: trial for key, trial in self.known.items() if not key.startswith(f"{method.name},")
        }
        self._save()

    def _save(self) -> None:
        partial = self.path.with_suffix(".partial")
        partial.write_text(json.dumps(self.known, indent=0))
        partial.replace(self.path)


def first_setting(side: Side, workload: Workload, method: Method, accuracy: float) -> Setting:
    rungs = method.ladder.rungs
    rung = min(max(method.ladder.guess(accuracy), rungs[0]), rungs[-1])
    return Setting(side, workload, method, rung, method.options[0])


def loosest(trials: Trials, setting: Setting, accuracy: float, patience: float = math.inf) -> Setting | None:
    """A rung that meets the accuracy while the one below it does not; None if it would take too long."""
    ladder = setting.method.ladder
    fails, meets = ladder.rungs.start - 1, ladder.rungs.stop
    while meets - fails > 1:
        trial = trials.of(setting)
        decades = min(max(math.log10(max(trial.error, 1e-300) / accuracy), -3), 3)
        # The least time that the right rung could take, for a method of order 6 to 16.
        if trial.seconds * 10 ** min(decades / 6, decades / 16) > patience:
            return None
        fails, meets = (fails, setting.rung) if trial.error <= accuracy else (setting.rung, meets)
        rung = setting.rung + math.ceil(decades / ladder.decades)
        setting = replace(setting, rung=min(max(rung, fails + 1), meets - 1))
    return replace(setting, rung=meets) if meets in ladder.rungs else None


def calibrate(side: Side, workload: Workload, accuracy: float) -> list[Setting]:
    """The settings that just meet the accuracy and may be the side's best, the fastest first."""
    workload = workload.resized(side.members or workload.members)
    trials = Trials(side, workload)
    found: list[Setting] = []
    for method in side.methods(workload.name):
        patience = HOPELESS * min((trials.of(setting).seconds for setting in found), default=math.inf)
        if setting := loosest(trials, first_setting(side, workload, method, accuracy), accuracy, patience):
            found.append(setting)
    if found:
        best = min(found, key=lambda setting: trials.of(setting).seconds)
        found += [replace(best, option=option) for option in best.method.options[1:]]
    found = [setting for setting in found if trials.of(setting).error <= accuracy]
    found.sort(key=lambda setting: trials.of(setting).seconds)
    return [s for s in found if trials.of(s).seconds <= HOPELESS * trials.of(found[0]).seconds]
