"""SymPy objects as the formulas and names of a job. Only a caller who has SymPy gets here."""

import math
import re
from collections.abc import Callable
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from . import _core
from ._draft import Draft, other_names, parameter_names
from ._place import Place
from ._plain import entries
from ._printer import PI, Printer

_INFINITIES = (sympy.oo, -sympy.oo)
_COMPLEX_PARTS = (sympy.re, sympy.im, sympy.conjugate, sympy.arg)


def _plain_name(name: str) -> str:
    r"""\omega_{0} is omega_0. An accent such as \dot{x} keeps its braces, and so is no name."""
    return re.sub(r"_\{([^{}]*)\}", r"_\1", name).replace("\\", "")


def _is_with_infinity(part: Any) -> bool:
    return bool(part.is_Relational and any(side in _INFINITIES for side in part.args))


def _decided(relation: Any) -> Any:
    """What a comparison with an infinity gives for every finite number."""
    return relation.func(*(side if side in _INFINITIES else 0 for side in relation.args))


def _depends(name: str, variable: str, definitions: dict[str, Any]) -> bool:
    seen: set[str] = set()
    waiting = [name]
    while waiting:
        found = _core.words_read_by(definitions.get(waiting.pop())) - seen
        seen |= found
        waiting += found
    return variable in seen


class Translator:
    """Translates the expressions of one job, and refuses what would lose its meaning as text."""

    def __init__(self, warn: Callable[[str], object], functions: set[str]) -> None:
        self._warn = warn
        self._functions = functions  # of the job's `data`
        self._spellings: dict[str, Any] = {}
        self._calls: dict[str, Any] = {}
        self._held_constant: dict[tuple[str, str], Place] = {}  # a name and a variable, with their place
        self._has_pi = False

    def _name(self, named: Any, place: Place) -> str:
        """Of a symbol, or of a function such as q(t)."""
        name = _plain_name(str(named) if named.is_Symbol else named.name)
        if not _core.is_valid_name(name):
            raise _core.InputError(
                f"{place}: '{named.name}' cannot be a name\n"
                "    name the symbol with letters, digits and _; a formula is written with SymPy's operators"
            )
        spelling = named if named.is_Dummy else named.name
        if (other := self._spellings.setdefault(name, spelling)) != spelling:
            raise _core.InputError(
                f"{place}: '{other}' and '{spelling}' would both be {name!r}\n    rename one of the symbols"
            )
        if named.is_Symbol or name in self._functions:
            return name
        if len(named.args) != 1 or not named.args[0].is_Symbol:
            raise _core.InputError(f"{place}: the function {named} is undefined\n    substitute its formula")
        if str((other := self._calls.setdefault(name, named)).args[0]) != str(named.args[0]):
            raise _core.InputError(
                f"{place}: {other} and {named} would both be {name!r}, since a name takes no argument\n"
                "    substitute the function's formula, or give each its own name"
            )
        return name

    def _carried_out(self, expression: Any, place: Place) -> Any:
        for operation in expression.atoms(sympy.Derivative, sympy.Integral):
            for variable in operation.variables:
                variable_name = _plain_name(getattr(variable, "name", ""))
                for named in operation.args[0].atoms(sympy.Symbol, AppliedUndef) - {variable}:
                    self._held_constant.setdefault((_plain_name(named.name), variable_name), place)
        return expression.doit()

    def formula(self, expression: Any, place: Place) -> str | float:
        if expression.is_Poly:
            expression = expression.as_expr()
        if expression.has(sympy.Derivative, sympy.Integral, sympy.Sum):
            expression = self._carried_out(expression, place)
        if expression.has(*_COMPLEX_PARTS):  # every name of a job is real
            symbols = [symbol for symbol in expression.free_symbols if not symbol.is_Dummy]
            expression = expression.xreplace({s: sympy.Symbol(s.name, real=True) for s in symbols}).doit()
        if expression.has(*_INFINITIES):
            expression = expression.replace(_is_with_infinity, _decided)
        if expression.is_Float or expression.is_Integer:
            return float(expression)
        # These would be printed as I, oo and nan, which are names that the job may use for something else.
        if expression.has(sympy.I, *_INFINITIES, sympy.zoo, sympy.nan):
            raise _core.InputError(f"{place}: {expression} is not real and finite")
        if expression.has(*_COMPLEX_PARTS):
            raise _core.InputError(
                f"{place}: SymPy takes {expression} to be complex\n"
                "    make symbols and functions with real=True"
            )
        if left := expression.atoms(sympy.Derivative, sympy.Integral, sympy.Sum):
            raise _core.InputError(
                f"{place}: SymPy cannot carry out {min(left, key=str)}\n    substitute a formula for it"
            )
        if expression.has(sympy.erfc):
            self._warn(f"{place}: erfc(x) is computed as 1 - erf(x), which loses digits as x grows")
        text = str(Printer(lambda named: self._name(named, place), self._functions).doprint(expression))
        self._has_pi |= PI in text
        return text

    def key(self, named: Any, place: Place) -> str:
        if named.is_Symbol and place.is_table and not _core.is_valid_name(_plain_name(named.name)):
            return str(named)  # a heading, which no formula reads
        return str(self.formula(named, place)).replace(PI, "pi")

    def unpacked(self, matrix: Any, place: Place) -> Any:
        """A product such as p.T * p is a matrix of one element."""
        elements = list(matrix)
        return elements[0] if len(elements) == 1 and place.takes_one_formula else elements

    def system(self, system: dict[Any, Any], place: Place) -> dict[Any, Any]:
        """With a matrix as a line element, and a list of equations as a dict of rates."""
        metric: Any = system.get("metric")
        if getattr(metric, "is_Matrix", False) and metric.shape != (1, 1):
            system["metric"] = self._line_element(metric, system.get("coordinates"), place / "metric")
        equations = system.get("equations")
        if isinstance(equations, list | tuple) and set(map(type, equations)) == {sympy.Equality}:
            system |= self._rates(equations, system.get("time"), place / "equations")
        return system

    def _line_element(self, metric: Any, coordinates: Any, place: Place) -> Any:
        listed = () if coordinates is None else coordinates
        names = [self.key(name, place) if isinstance(name, sympy.Basic) else name for name in listed]
        if metric.shape != (len(names), len(names)):
            raise _core.InputError(
                f"{place}: a matrix of shape {metric.shape} does not fit {len(names)} coordinates\n"
                "    give g_ab, with a row and a column for each of 'coordinates'"
            )
        if not metric.is_symmetric():
            raise _core.InputError(f"{place}: the matrix is not symmetric\n    give both g_ab and g_ba")
        differentials = sympy.Matrix([sympy.Symbol(f"d{name}") for name in names])
        return sympy.Add(*metric.multiply_elementwise(differentials * differentials.T))

    def _rates(self, equations: Any, time: Any, place: Place) -> dict[str, Any]:
        rates = {}
        time = self.key(time, place) if isinstance(time, sympy.Basic) else time
        for equation in equations:
            left = equation.lhs
            is_rate = left.is_Derivative and left.derivative_count == 1
            if not is_rate or not isinstance(left.expr, sympy.Symbol | AppliedUndef):
                raise _core.InputError(
                    f"{place}: {left} is not the rate of a variable\n"
                    "    write each as Eq(x.diff(t), ..), with a variable of its own for a velocity"
                )
            name, variable = self._name(left.expr, place), self._name(left.variables[0], place)
            time = time or variable
            if variable != time:
                raise _core.InputError(f"{place}: {left} is not with respect to the time, {time}")
            if name in rates:
                raise _core.InputError(f"{place}: {left} is given twice")
            rates[name] = equation.rhs
        return {"equations": rates, "time": time}

    def finisher(self, draft: Draft) -> Callable[[str], str]:
        """Checks the expressions against the whole job. Gives the function that completes their text."""
        if not self._has_pi and not self._held_constant:
            return str
        job = draft.outline()
        definitions: dict[str, Any] = {}
        for owner in (job["system"], job):
            definitions |= entries(owner, "parameters") | entries(owner, "define")
        for (name, variable), place in self._held_constant.items():
            if _depends(name, variable, definitions):
                raise _core.InputError(
                    f"{place}: SymPy takes {name!r} to be independent of {variable!r}, but it is not\n"
                    f"    put the formula of {name!r} in its place"
                )
        pi = repr(math.pi) if "pi" in parameter_names(job) | other_names(job) else "pi"
        return lambda text: text.replace(PI, pi)
