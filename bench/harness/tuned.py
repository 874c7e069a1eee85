"""twinleap's best calibrated setting for a workload, which the sections about twinleap alone start from."""

from collections.abc import Sequence
from dataclasses import replace

from harness.calibration import Setting, Trials, calibrate
from harness.side import Side
from harness.sides import twinleap_side
from harness.workloads import Job, Workload


def best_setting(workload: Workload, sides: Sequence[Side] = twinleap_side.TUNED) -> Setting:
    settings = [setting for side in sides for setting in calibrate(side, workload, workload.accuracy)[:1]]
    return min(settings, key=lambda setting: Trials(setting.side, setting.workload).of(setting).seconds)


def job_of(setting: Setting) -> Job:
    return twinleap_side.recipe_of(setting.method).job(setting.workload, setting.value)


def on_other_backends(setting: Setting) -> list[Setting]:
    """The same job on the reference path, and on a GPU if there is one."""
    backends = {"reference": twinleap_side.REFERENCE}
    if twinleap_side.has_gpu(setting.workload):
        backends["cuda"] = twinleap_side.GPU
    return [
        replace(
            setting,
            side=side,
            workload=setting.workload.resized(side.members or setting.workload.members),
            method=twinleap_side.on_backend(setting.method, backend),
        )
        for backend, side in backends.items()
    ]
