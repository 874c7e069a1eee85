"""How long the command takes before it integrates: with an empty kernel cache, and with a full one."""

import math

from harness.programs import first_run_seconds, run_command, shrunk
from harness.race import Plan
from harness.report import at_most, figure, target_table
from harness.workloads import WORKLOADS, Job


def _chain(size: int) -> Job:
    own = [f"p{i}^2/2 - cos(q{i})" for i in range(size)]
    couplings = [f"k*(1 - cos(q{i} - q{i + 1}))" for i in range(size - 1)]
    coordinates, momenta = [f"q{i}" for i in range(size)], [f"p{i}" for i in range(size)]
    return {
        "system": {
            "coordinates": coordinates,
            "momenta": momenta,
            "hamiltonian": " + ".join(own + couplings),
        },
        "sweep": {"k": {"from": 0.1, "to": 1}},
        "initial": dict.fromkeys(coordinates + momenta, 0) | {"q0": 1},
        "until": 1,
        "measure": ["energy_error"],
    }


def run(plan: Plan) -> str:
    geodesic = WORKLOADS["G"].job() | {"step": "P/400"}
    first = min(first_run_seconds(geodesic) for _ in range(2))
    cached = min(run_command(shrunk(geodesic)).seconds for _ in range(1 + plan.rounds))
    binary = first_run_seconds({"system": "pn_binary", "sweep": {"e": {"from": 0.1, "to": 0.5}}})
    chains = {size: first_run_seconds(_chain(size)) for size in (8, 16, 32, 64)}
    return target_table(
        [
            ["G, first run, s", *at_most(first, 3)],
            ["G, cached, s", *at_most(cached, 0.1)],
            ["2PN binary, first run, s", *at_most(binary, 10)],
            *(
                [f"chain of {size} pendulums, first run, s", *(at_most(s, 10) if size == 32 else [figure(s)])]
                for size, s in chains.items()
            ),
            [
                "power of the chain's length, from 16 to 64",
                figure(math.log(chains[64] / chains[16], 4)),
                "1, not 2",
            ],
        ]
    )
