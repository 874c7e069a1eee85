"""An ensemble as heyoka takes it, and its integration in batches."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import heyoka
import numpy as np

from harness.side import Run, timed
from harness.workloads import Array, Columns


@dataclass(frozen=True)
class Problem:
    variables: tuple[str, ...]
    equations: list[tuple[Any, Any]]  # Of the variables, and then of each tangent vector.
    state: Array  # With a column for each member, like the parameters.
    parameters: Array
    span: float

    def only(self, members: list[int]) -> "Problem":
        return replace(self, state=self.state[:, members], parameters=self.parameters[:, members])

    def columns(self, state: Array) -> Columns:
        size = len(self.variables)
        columns = dict(zip(self.variables, state, strict=False))
        if len(state) > size:
            vectors = state[size:].reshape(-1, size, state.shape[1]).transpose(2, 1, 0)
            lengths = abs(np.diagonal(np.linalg.qr(vectors, mode="r"), axis1=1, axis2=2))
            columns["lyapunov"] = columns["lyapunov_1"] = np.log(lengths.max(axis=1)) / self.span
            columns["ftle"] = np.log(np.linalg.norm(vectors, 2, axis=(1, 2))) / self.span
        return columns

    def integrator(self, tolerance: float, batch_size: int, **settings: Any) -> Any:
        state = np.zeros((len(self.state), batch_size))
        settings = {"fast_math": True, "force_avx512": True} | settings
        return heyoka.taylor_adaptive_batch(self.equations, state, tol=tolerance, **settings)

    def run(self, integrator: Any) -> Run:
        """On one core."""
        size, width = self.state.shape[1], integrator.batch_size
        states, parameters = (in_batches(rows, size, width) for rows in (self.state, self.parameters))
        seconds = sweep([integrator], states, parameters, np.full(len(states), self.span), 1)
        return Run(self.columns(np.hstack(list(states))[:, :size]), seconds / size)

    def true_state(self) -> Array:
        """In long double, at a tolerance of 1e-18."""
        real = np.longdouble
        state = self.state.astype(real)
        integrator = heyoka.taylor_adaptive(
            self.equations, state[:, 0].copy(), fp_type=real, tol=real(1e-18), compact_mode=True
        )
        for member in range(state.shape[1]):
            integrator.time = real(0)
            integrator.state[:] = state[:, member]
            integrator.pars[:] = self.parameters[:, member]
            if integrator.propagate_until(real(self.span))[0] != heyoka.taylor_outcome.time_limit:
                raise RuntimeError(f"member {member} has no true value")
            state[:, member] = integrator.state
        return state.astype(np.float64)


def in_batches(rows: Array, size: int, width: int) -> Array:
    """Contiguous batches, the last one filled up with copies of the last member."""
    count = -(-size // width)
    members = np.minimum(np.arange(count * width), size - 1)
    return np.ascontiguousarray(rows[:, members].reshape(len(rows), count, width).transpose(1, 0, 2))


def _propagate(
    integrator: Any, states: Array, parameters: Array, spans: Array, batches: Iterator[int]
) -> None:
    """Moves each batch on by its spans, in place, with as little Python between the calls as can be."""
    own_state, own_parameters = integrator.state, integrator.pars
    set_time, propagate_until = integrator.set_time, integrator.propagate_until
    ends = spans.tolist()
    for batch in batches:
        own_state[:] = states[batch]
        own_parameters[:] = parameters[batch]
        set_time(0.0)
        propagate_until(ends[batch])
        states[batch] = own_state


def sweep(integrators: list[Any], states: Array, parameters: Array, spans: Array, threads: int) -> float:
    batches = iter(range(len(states)))
    return timed(lambda thread: _propagate(integrators[thread], states, parameters, spans, batches), threads)
