"""The Google Benchmark program: the generated kernel against a hand-written one and the peak."""

import json
import subprocess

from harness.paths import BUILD
from harness.race import Plan
from harness.report import at_least, at_most, figure, target_table

METHODS = {"plain": "`blanes_moan6`", "transformed": "`extrapolation` of order 12 with g = r"}


def run(plan: Plan) -> str:
    options = [f"repetitions={plan.rounds}", "enable_random_interleaving=true", "min_time=0.1", "format=json"]
    command = [str(BUILD / "bench_kernel"), *(f"--benchmark_{option}" for option in options)]
    output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    runs = [run for run in json.loads(output)["benchmarks"] if run["run_type"] == "iteration"]

    def best(name: str, quantity: str = "cpu_time") -> float:
        chosen = [run for run in runs if run["name"].startswith(name)]
        if failed := [run for run in chosen if run.get("error_occurred")]:
            raise RuntimeError(f"{failed[0]['name']}: {failed[0]['error_message']}")
        return min(run[quantity] for run in chosen)

    ours, by_hand, members = best("generated/plain"), best("by_hand"), best("by_hand", "members")
    peak = best("peak", "vector_instructions") / best("peak")
    rows = [
        ["generated `blanes_moan6`, µs a member", figure(1e3 * ours / members)],
        ["hand-written `blanes_moan6`, µs a member", figure(1e3 * by_hand / members)],
        ["generated, over hand-written", *at_most(ours / by_hand, 1.25)],
        ["generated, x Boost.odeint's RKF78", *at_least(best("odeint") / ours, 2)],
        ["the core's peak, vector instructions a ns", figure(peak / 1e6)],
    ]
    for name, label in METHODS.items():
        if any(run["name"].startswith(f"step_loop/{name}") and "vector_instructions" in run for run in runs):
            rate = best(f"step_loop/{name}", "vector_instructions") / best(f"generated/{name}")
            rows.append(
                [
                    f"{label}: vector instructions a step",
                    figure(best(f"step_loop/{name}", "a_step_and_vector")),
                ]
            )
            rows.append([f"{label}: % of the peak", *at_least(100 * rate / peak, 60)])
    return target_table(rows)
