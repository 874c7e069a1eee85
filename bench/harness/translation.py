"""Turns a job file into equations for heyoka. It shares no code with twinleap, so each checks the other."""

import ast
import functools
import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import heyoka
import numpy as np
import sympy

from harness.problem import Problem
from harness.workloads import Array, Columns, Workload, variables_of

OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
KEYS = {"system", "parameters", "define", "initial", "sweep", "until", "tolerance", "measure"}


class Formulas:
    """A job's formulas in SymPy, of the variables, the time and the sweep's axes."""

    def __init__(self, workload: Workload) -> None:
        job = workload.job()
        system = job["system"]
        if unknown := set(job) - KEYS:
            raise ValueError(f"{workload.name}: heyoka cannot be given {', '.join(sorted(unknown))}")
        self.texts = {
            name: text
            for part in (system, job)
            for key in ("parameters", "define")
            for name, text in part.get(key, {}).items()
        }
        self.time = sympy.Symbol(system.get("time", "t"))
        self.known = {"pi": sympy.pi, self.time.name: self.time}
        self.known |= {name: sympy.Symbol(name) for name in (*variables_of(job), *job["sweep"])}

    def read(self, text: str | float) -> Any:
        return self._node(ast.parse(str(text).strip().replace("^", "**"), mode="eval").body)

    def _node(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(value):
                return sympy.sympify(value)
            case ast.Name(name):
                if name not in self.known:
                    self.known[name] = self.read(self.texts[name])
                return self.known[name]
            case ast.UnaryOp(operation, operand):
                return OPERATORS[type(operation)](self._node(operand))
            case ast.BinOp(left, operation, right):
                return OPERATORS[type(operation)](self._node(left), self._node(right))
            case ast.Call(ast.Name(name), arguments):
                return getattr(sympy, name)(*map(self._node, arguments))
        raise ValueError(f"heyoka cannot be given {ast.unparse(node)}")


def _moves(value: Any) -> bool:
    return isinstance(value, heyoka.expression)


def _whole_power(base: Any, exponent: int) -> Any:
    """heyoka's own power divides by its base, which fails at 0 for any exponent above 2."""
    if exponent == 1:
        return base
    return base * _whole_power(base, exponent - 1) if exponent % 2 else _whole_power(base, exponent // 2) ** 2


class Lowering:
    """From SymPy to heyoka. What depends on the member alone is computed beforehand, as a parameter."""

    def __init__(self, axes: Columns, moving: dict[Any, Any]) -> None:
        self.values = {sympy.Symbol(name): values for name, values in axes.items()} | moving
        self.parameters: list[Array] = []

    def expressions(self, formulas: Sequence[Any]) -> list[Any]:
        shared, results = sympy.cse(formulas, sympy.numbered_symbols(cls=sympy.Dummy))
        for symbol, formula in shared:
            self.values[symbol] = self.value(formula)
        return [self._expression(self.value(result)) for result in results]

    def value(self, formula: Any) -> Any:
        """A number, an array with a number for each member, or an expression of heyoka."""
        if formula.is_number:
            return float(formula)
        if formula.is_Symbol:
            return self.values[formula]
        parts = [self.value(part) for part in formula.args]
        moving, fixed = [p for p in parts if _moves(p)], [p for p in parts if not _moves(p)]
        if formula.is_Add:
            return heyoka.sum([self._expression(sum(fixed)), *moving]) if moving else sum(fixed)
        if formula.is_Mul:
            factor = math.prod(fixed)
            return heyoka.prod([self._expression(factor), heyoka.prod(moving)]) if moving else factor
        if not formula.is_Pow:
            return getattr(heyoka if moving else np, type(formula).__name__)(*parts)
        if moving and formula.exp.is_Integer and formula.exp > 0:
            return _whole_power(parts[0], int(formula.exp))
        return operator.pow(*(map(self._expression, parts) if moving else parts))

    def _expression(self, value: Any) -> Any:
        if _moves(value):
            return value
        if np.ndim(value) == 0:
            return heyoka.expression(float(value))
        for place, parameter in enumerate(self.parameters):
            if np.array_equal(parameter, value):
                return heyoka.par[place]
        self.parameters.append(value)
        return heyoka.par[len(self.parameters) - 1]


def _split_mix(seed: int, index: int) -> float:
    x = (seed + (index + 1) * 0x9E3779B97F4A7C15) % 2**64
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
    return ((x ^ x >> 31) >> 11) / 2**53


def _first_tangents(count: int, size: int) -> Array:
    """A finite-time exponent depends on the first vectors, so these are twinleap's, one after the other."""
    draws = np.reshape([2 * _split_mix(2015, i) - 1 for i in range(count * size)], (count, size))
    return np.linalg.qr(draws.T)[0].T.ravel()


def _tangent_count(measures: list[str], size: int) -> int:
    counts = {"lyapunov": 1, "megno": 1, "lyapunov_spectrum": size, "ftle": size}
    return max((counts[measure] for measure in measures), default=0)


def _along(rate: Any, variables: list[Any], vector: list[Any]) -> Any:
    return sympy.Add(*(rate.diff(x) * w for x, w in zip(variables, vector, strict=True)))


def _forms(workload: Workload) -> dict[str, Problem]:
    job, formulas = workload.job(), Formulas(workload)
    system, names = job["system"], variables_of(job)
    variables = [formulas.known[name] for name in names]
    half = len(names) // 2
    if "hamiltonian" in system:
        energy = formulas.read(system["hamiltonian"])
        rates = [energy.diff(p) for p in variables[half:]] + [-energy.diff(q) for q in variables[:half]]
    else:
        rates = [formulas.read(text) for text in system["equations"].values()]

    count = _tangent_count(job.get("measure", []), len(names))
    vectors = [[sympy.Symbol(f"{name}'{k}") for name in names] for k in range(count)]
    rates += [_along(rate, variables, vector) for vector in vectors for rate in rates]
    moving = {x: heyoka.expression(x.name) for x in sum(vectors, variables)}
    lowering = functools.partial(Lowering, workload.inputs(), moving | {formulas.time: heyoka.time})

    start = [lowering().value(formulas.read(job["initial"][name])) for name in names]
    start += list(_first_tangents(count, len(names)))
    state = np.array([np.broadcast_to(row, workload.size) for row in start])
    span = float(formulas.read(job["until"]))

    def problem(wanted: Sequence[Any], finish: Callable[[list[Any]], list[Any]] = list) -> Problem:
        lowered = lowering()
        equations = list(zip(moving.values(), finish(lowered.expressions(wanted)), strict=True))
        return Problem(names, equations, state, np.reshape(lowered.parameters, (-1, workload.size)), span)

    def backwards(energies: list[Any]) -> list[Any]:
        gradient = heyoka.diff_tensors(energies, diff_args=list(moving.values())).gradient
        return gradient[half:] + [-slope for slope in gradient[:half]]

    factored = [sympy.factor_terms(rate, clear=False) for rate in rates]
    found = {"plain": problem(rates), "factored": problem(factored)}
    if "hamiltonian" in system and not vectors:
        found["its own gradient"] = problem([energy], backwards)
    if job.get("measure") == ["ftle"]:
        # Its matrix is the transpose of ours, and so has the same singular values.
        lowered = lowering()
        own = list(zip(moving.values(), lowered.expressions(rates[: len(names)]), strict=False))
        equations = heyoka.var_ode_sys(own, heyoka.var_args.vars).sys
        parameters = np.reshape(lowered.parameters, (-1, workload.size))
        found["its own variational equations"] = Problem(names, equations, state, parameters, span)
    return found


def forms(workload: Workload) -> dict[str, Problem]:
    """The job's equations in several forms, since none is the fastest for every system.

    The first keeps the job's brackets. Opening them shows that sin(a - b) and sin(b - a) are one, but
    rounding may then part the two zeros of x/(1 - exp(-x)), and leave a pole.
    """
    found: dict[str, Problem] = {}
    for opened in (False, True):
        with sympy.core.parameters.distribute(opened):
            for name, problem in _forms(workload).items():
                if all(problem.equations != other.equations for other in found.values()):
                    found[name + ", opened" * opened] = problem
    return found
