"""What errors are measured against: heyoka in long double, at a tolerance of 1e-18.

The Hamiltonian workloads are differentiated from H, so the truth also checks the equations written by hand.
"""

import functools

import heyoka
import numpy as np

from harness.equations import BY_HAND, SPANS
from harness.hamiltonians import DERIVED, symbolic
from harness.paths import kept
from harness.report import note
from harness.workloads import Columns, Workload


@functools.cache
def truth(workload: Workload) -> Columns:
    equations = DERIVED.get(workload.name, BY_HAND[workload.name])
    path = kept("truth", f"{workload.key}.npy")
    if not path.exists():
        note(f"{workload.key}: integrating in long double")
        real = np.longdouble
        state, parameters = (rows.astype(real) for rows in equations.start(workload))
        integrator = heyoka.taylor_adaptive(
            symbolic(equations), state[:, 0].copy(), fp_type=real, tol=real(1e-18)
        )
        for member in range(workload.size):
            integrator.time = real(0)
            integrator.state[:] = state[:, member]
            integrator.pars[:] = parameters[:, member]
            if integrator.propagate_until(real(SPANS[workload.name]))[0] != heyoka.taylor_outcome.time_limit:
                raise RuntimeError(f"member {member} of {workload.key} has no true value")
            state[:, member] = integrator.state
        np.save(path, state.astype(np.float64))
    return equations.columns(np.load(path))
