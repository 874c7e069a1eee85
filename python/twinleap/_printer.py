"""The text of a SymPy expression."""

from collections.abc import Callable
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

# Stands for the number until it is known whether the job has a pi of its own. No text holds this character.
PI = "\ufdd0"

_BY_FORMULA = {
    "acot": "atan(1/{x})",
    "asec": "acos(1/{x})",
    "acsc": "asin(1/{x})",
    "acoth": "atanh(1/{x})",
    "asech": "acosh(1/{x})",
    "acsch": "asinh(1/{x})",
    "erfc": "(1 - erf({x}))",
    # Near 0 the quotient's derivative cancels.
    "sinc": "if(abs({x}) < 0.03, 1 - {x}^2/6 + {x}^4/120 - {x}^6/5040, sin({x})/{x})",
}


class Printer(StrPrinter):
    """SymPy's own text, wherever twinleap would read that differently."""

    def __init__(self, name_of: Callable[[Any], str], functions: set[str]) -> None:
        super().__init__()
        self._name_of = name_of
        self._functions = functions

    def _call(self, name: str, *arguments: Any) -> str:
        return f"{name}({', '.join(self._print(argument) for argument in arguments)})"

    def _joined(self, word: str, expression: Any) -> str:
        return f" {word} ".join(f"({self._print(argument)})" for argument in expression.args)

    def _print_Symbol(self, symbol: Any) -> str:
        return self._name_of(symbol)

    _print_Dummy = _print_Symbol

    def _print_Pi(self, _: Any) -> str:
        return PI

    def _print_Float(self, number: Any) -> str:
        return repr(float(number))

    def _print_Exp1(self, _: Any) -> str:
        return "exp(1)"

    def _print_NumberSymbol(self, number: Any) -> str:
        return repr(float(number))

    _print_Catalan = _print_EulerGamma = _print_GoldenRatio = _print_TribonacciConstant = _print_NumberSymbol

    def _print_Function(self, call: Any) -> str:
        if isinstance(call, AppliedUndef):  # q(t) is the variable q, unless `data` has a function q
            name = self._name_of(call)
            return self._call(name, *call.args) if name in self._functions else name
        name = call.func.__name__.lower()
        if name in _BY_FORMULA:
            return _BY_FORMULA[name].format(x=f"({self._print(call.args[0])})")
        return self._call(name, *call.args)

    def _print_LatticeOp(self, call: Any) -> str:
        return self._call(call.func.__name__.lower(), *sympy.ordered(call.args))

    _print_Min = _print_Max = _print_LatticeOp

    def _print_Heaviside(self, step: Any) -> str:
        if step.args[1:] in ((), (sympy.S.Half,)):
            return self._call("heaviside", step.args[0])
        return str(self._print(step.rewrite(sympy.Piecewise)))

    def _print_Piecewise(self, pieces: Any) -> str:
        text = "sqrt(-1)"  # NaN where no piece applies, as in SymPy
        for value, condition in reversed(pieces.args):
            chosen = self._print(value)
            text = chosen if condition is sympy.true else f"if({self._print(condition)}, {chosen}, {text})"
        return text

    def _print_Relational(self, relation: Any) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op} {self._print(relation.rhs)}"

    def _print_And(self, expression: Any) -> str:
        return self._joined("&&", expression)

    def _print_Or(self, expression: Any) -> str:
        return self._joined("||", expression)

    def _print_Not(self, expression: Any) -> str:
        return f"!({self._print(expression.args[0])})"
