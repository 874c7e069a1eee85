"""Work against precision, with the method that won for each side at the workload's accuracy."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from harness.calibration import Setting, calibrate
from harness.paths import RESULTS
from harness.race import Entry, Plan, enter, time_entries
from harness.report import note
from harness.sides import diffrax_side, heyoka_side, odeint_side, scipy_side, twinleap_side
from harness.tuned import best_setting, on_other_backends
from harness.workloads import Workload

PICTURE = Path("pictures/work_precision.png")
ACCURACIES = (1e-4, 1e-6, 1e-8, 1e-10, 1e-12)
PEERS = (
    heyoka_side.PLAIN,
    heyoka_side.WITH_TRANSFORMATION,
    odeint_side.SIDE,
    diffrax_side.SIDE,
    scipy_side.SIDE,
)
TUNED, UNTUNED = "twinleap, tuned", "twinleap, by tolerance alone"

# The colours of Okabe and Ito, which stay apart for colour-blind readers.
STYLES: dict[str, dict[str, Any]] = {
    TUNED: {"color": "#d55e00", "marker": "o", "linewidth": 2.2},
    UNTUNED: {"color": "#d55e00", "marker": "o", "linestyle": "--", "fillstyle": "none"},
    twinleap_side.GPU.name: {"color": "#000000", "marker": "*"},
    twinleap_side.REFERENCE.name: {"color": "#e69f00", "marker": "."},
    heyoka_side.PLAIN.name: {"color": "#0072b2", "marker": "s"},
    heyoka_side.WITH_TRANSFORMATION.name: {"color": "#56b4e9", "marker": "s", "linestyle": "--"},
    odeint_side.SIDE.name: {"color": "#009e73", "marker": "^"},
    diffrax_side.SIDE.name: {"color": "#cc79a7", "marker": "D"},
    scipy_side.SIDE.name: {"color": "#777777", "marker": "v"},
}


def _ladder(calibrated: Setting, members: int) -> list[Setting]:
    rungs = sorted({calibrated.rung_for(accuracy) for accuracy in ACCURACIES})
    return [replace(calibrated, rung=rung, workload=calibrated.workload.resized(members)) for rung in rungs]


def _curves(workload: Workload) -> dict[str, list[Entry]]:
    tuned = best_setting(workload)
    method = twinleap_side.BY_TOLERANCE_ALONE
    starts = {
        TUNED: tuned,
        UNTUNED: replace(tuned, method=method, rung=method.ladder.guess(workload.accuracy / 100)),
    }
    starts |= {setting.side.name: setting for setting in on_other_backends(tuned)}
    starts |= {side.name: s for side in PEERS for s in calibrate(side, workload, workload.accuracy)[:1]}
    curves = {
        name: [enter(setting) for setting in _ladder(start, min(start.workload.size, 1024))]
        for name, start in starts.items()
    }
    time_entries([entry for entries in curves.values() for entry in entries if entry.seconds < 3e-4], 2)
    return curves


def run(plan: Plan) -> str:
    picture = Figure(figsize=(11, 7), layout="constrained")
    panels = picture.subplots(2, 3, sharey=True).ravel()
    legend = {}
    for panel, workload in zip(panels, plan.workloads, strict=False):
        note(f"workload {workload.name}")
        for name, entries in _curves(workload).items():
            errors, times = [entry.error for entry in entries], [1e6 * entry.seconds for entry in entries]
            (legend[name],) = panel.loglog(errors, times, markersize=4, **STYLES[name])
        panel.axvline(workload.accuracy, color="#bbbbbb", zorder=0)
        panel.set(title=workload.name, xlabel="error", xlim=(1e-3, 1e-13), xticks=ACCURACIES)
        panel.grid(alpha=0.25)
    for panel in panels[::3]:
        panel.set_ylabel("µs a member, one core")
    for panel in panels[len(plan.workloads) :]:
        panel.set_axis_off()
    panels[-1].legend(legend.values(), legend.keys(), loc="center", frameon=False)
    (RESULTS / PICTURE).parent.mkdir(parents=True, exist_ok=True)
    picture.savefig(RESULTS / PICTURE, dpi=100)
    return f"![Time against error for each side, on the five workloads]({PICTURE})"
