"""What errors are measured against: heyoka in long double, at a tolerance of 1e-18.

The Hamiltonian workloads are differentiated from H, so the truth also checks the equations written by hand.
The stiff workloads, which heyoka cannot take, are measured against CVODE at 1e-13.
"""

import functools

import numpy as np

from harness.equations import BY_HAND
from harness.hamiltonians import DERIVED, problem_of
from harness.paths import kept
from harness.report import note
from harness.sides import cvode_side
from harness.workloads import STIFF, Columns, Workload


@functools.cache
def truth(workload: Workload) -> Columns:
    if not workload.relative + workload.absolute:
        return {}
    if workload.name in STIFF:
        return cvode_side.solve(workload, 1e-13, 1e-16, "fresh").values
    equations = DERIVED.get(workload.name, BY_HAND[workload.name])
    path = kept("truth", f"{workload.key}.npy")
    if not path.exists():
        note(f"{workload.key}: integrating in long double")
        np.save(path, problem_of(equations, workload).true_state())
    return equations.columns(np.load(path))
