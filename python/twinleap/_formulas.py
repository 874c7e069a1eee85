"""SymPy expressions as formulas. Only a caller who has SymPy gets here."""

from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from . import _core


class _Printer(StrPrinter):
    """SymPy's own text, wherever twinleap would read that differently."""

    def _call(self, name: str, *arguments: Any) -> str:
        return f"{name}({', '.join(self._print(argument) for argument in arguments)})"

    def _joined(self, word: str, expression: Any) -> str:
        return f" {word} ".join(f"({self._print(argument)})" for argument in expression.args)

    def _print_Float(self, number: Any) -> str:
        return repr(float(number))

    def _print_Exp1(self, _: Any) -> str:
        return "exp(1)"

    def _print_NumberSymbol(self, number: Any) -> str:
        return repr(float(number))

    _print_Catalan = _print_EulerGamma = _print_GoldenRatio = _print_NumberSymbol

    def _print_Function(self, call: Any) -> str:
        if isinstance(call, AppliedUndef):  # q(t) is the variable q
            return str(call.func)
        return self._call(call.func.__name__.lower(), *call.args)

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


def to_formula(expression: Any, place: str) -> str | float:
    if expression.has(sympy.Derivative, sympy.Integral, sympy.Sum):
        expression = expression.doit()
    if expression.is_Float or expression.is_Integer:
        return float(expression)
    # These would be printed as I, oo and nan, which are names that the job may use for something else.
    if expression.has(sympy.I, sympy.oo, -sympy.oo, sympy.zoo, sympy.nan):
        raise _core.InputError(f"{place}: {expression} is not real and finite")
    for call in expression.atoms(AppliedUndef):
        if len(call.args) != 1 or not call.args[0].is_Symbol:
            raise _core.InputError(f"{place}: the function {call} is undefined\n    substitute its formula")
    return str(_Printer().doprint(expression))
