"""How long the command takes before it integrates: with an empty kernel cache, and with a full one."""

from harness.programs import first_run_seconds, run_command, shrunk
from harness.race import Plan
from harness.report import at_most, figure, note, target_table
from harness.workloads import WORKLOADS, Job

# For a number of variables, the seconds that a first run may take.
TARGETS = {100: 3, 1000: 10}
BRIEF = {"sweep": {"k": {"from": 0.1, "to": 1, "count": 64}}, "until": 0.1}


def _pendulums(variables: int) -> Job:
    size = variables // 2
    own = [f"p{i}^2/2 - cos(q{i})" for i in range(size)]
    couplings = [f"k*(1 - cos(q{i} - q{i + 1}))" for i in range(size - 1)]
    coordinates, momenta = [f"q{i}" for i in range(size)], [f"p{i}" for i in range(size)]
    system = {"coordinates": coordinates, "momenta": momenta, "hamiltonian": " + ".join(own + couplings)}
    initial = {name: f"sin({i + 1})" for i, name in enumerate(coordinates + momenta)}
    return {"system": system, "initial": initial, **BRIEF}


def _lorenz_96(variables: int) -> Job:
    x = [f"x{i}" for i in range(variables)]
    rates = {
        x[i]: f"({x[(i + 1) % variables]} - {x[i - 2]})*{x[i - 1]} - {x[i]} + 8*k" for i in range(variables)
    }
    initial = {name: f"sin({i + 1})" for i, name in enumerate(x)}
    return {"system": {"equations": rates}, "initial": initial, **BRIEF}


GENERATED = {"Lorenz 96": _lorenz_96, "chain of pendulums": _pendulums}


def _generated_rows() -> list[list[str]]:
    rows = []
    for variables, target in TARGETS.items():
        for name, generate in GENERATED.items():
            for measures in ([], ["error"]):
                label = f"{name}, {variables:,} variables{', with `error`' if measures else ''}"
                seconds = first_run_seconds(generate(variables) | {"measure": measures})
                note(f"{label}: {figure(seconds)} s")
                rows.append([f"{label}: first run, s", *at_most(seconds, target)])
    return rows


def run(plan: Plan) -> str:
    geodesic = shrunk(WORKLOADS["G"].job())
    cached = min(run_command(geodesic).seconds for _ in range(1 + plan.rounds))
    binary = first_run_seconds(shrunk({"system": "pn_binary", "sweep": {"e": {"from": 0.1, "to": 0.5}}}))
    return target_table(
        [
            ["G: a later run, s", *at_most(cached, 0.1)],
            ["2PN binary: first run, s", *at_most(binary, 10)],
            *_generated_rows(),
        ]
    )
