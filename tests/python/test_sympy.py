import numpy as np
import pytest
import sympy
from runs import LINE, run
from support import OSCILLATOR

import twinleap

a, b, t, x, V = sympy.symbols("a b t x V")
f, y = sympy.symbols("f y", cls=sympy.Function)


def test_sympy_writes_a_whole_job():
    q, p, e = sympy.symbols("q p E")
    system = {"coordinates": [q], "momenta": [p], "hamiltonian": p**2 / 2 + sympy.Rational(1, 2) * q**2}
    job = {"system": system, "initial": {q: sympy.sqrt(2 * e), p: 0}, "sweep": {e: [1, 2]}, "until": sympy.pi}
    result = run(job, stop={"crossed": q < 0})
    assert np.allclose(result.t, np.pi / 2, rtol=0, atol=1e-9)


def test_sympy_formulas_keep_their_values():
    formulas = [
        sympy.E * x + sympy.EulerGamma + sympy.Float(0.1 + 0.2) * x**2,
        (-x) ** 3 - 2 ** (-x) + 1 / sympy.sqrt(x) + x ** sympy.Rational(-2, 3),
        sympy.Abs(x - 1) + sympy.Max(x, 1) * sympy.Min(x, 1, x**2) + sympy.ceiling(x) + sympy.Mod(x, 0.3),
        sympy.Piecewise((1, (x > 0.5) & ~(x >= 1)), (2, (x < 0.3) | sympy.Eq(x, 2)), (x, True)),
        sympy.Heaviside(x - 1) + sympy.Heaviside(x - 1, 1) + sympy.atan2(x, -1) + sympy.sec(x),
        sympy.Derivative(sympy.erf(x) * sympy.log(x, 2), x),
        sympy.acot(x - 1) + sympy.asec(x + 1) ** 2 + sympy.acsc(-x - 1) + sympy.TribonacciConstant,
        sympy.acoth(x + 1) + sympy.asech(x / 3) + 2 / sympy.acsch(x),
        sympy.sinc(x - 1) + sympy.sinc(x / 50),
        sympy.Piecewise((1, (x > 1) & (x < sympy.oo)), (2, x > -sympy.oo)),
    ]
    values = [0.25, 0.75, 1, 1.5, 2]
    measures = [{"name": f"f{i}", "final": f} for i, f in enumerate(formulas)]
    result = run(OSCILLATOR, x0=values, until=0, measure=[*measures, {"final": sympy.Function("x")(t)}])
    assert list(result.final_x.values) == values
    for i, formula in enumerate(formulas):
        expected = [float(formula.doit().subs(x, sympy.nsimplify(value))) for value in values]
        assert np.allclose(result[f"f{i}"], expected, rtol=1e-14, atol=0), formula


def with_rate(rate, **keys):
    return LINE | {"system": {"equations": {"x": rate}}} | keys


@pytest.mark.parametrize(
    ("rate", "keys", "expected"),
    [
        (sympy.diff(sympy.Abs(a) ** 3, a), {"parameters": {a: -2}}, -12),
        (sympy.Poly(a**2 + 2 * a, a), {}, 3),
        (sympy.Matrix([a, 2]).T * sympy.Matrix([a, 2]), {}, 5),
        (f(a) + 1, {"define": {f(a): 3 * a}}, 4),
        (sympy.Derivative(V * a**2, a), {"define": {V: b + 3}}, 6),
        (sympy.pi * sympy.Symbol("pi"), {"parameters": {"pi": 2}}, 2 * np.pi),
        (sympy.pi * sympy.Symbol("pi"), {"table": {"pi": [2]}}, 2 * np.pi),
        (sympy.E * sympy.Symbol("E") * sympy.Symbol("exp"), {"parameters": {"E": 2, "exp": 3}}, 6 * np.e),
        (sympy.Symbol(r"p_{\phi}"), {"parameters": {sympy.Symbol(r"p_{\phi}"): "omega_0", "omega_0": 4}}, 4),
        (sympy.Symbol(r"\omega_{0}"), {"parameters": {"omega_0": 4}}, 4),
    ],
)
def test_an_expression_keeps_its_meaning_in_the_job(rate, keys, expected):
    assert run(with_rate(rate, **keys)).x.item() == pytest.approx(expected, rel=1e-13)


def test_pi_is_the_number_whatever_has_its_name(tmp_path):
    job = {"system": {"coordinates": ["phi"], "momenta": ["pi"], "hamiltonian": "pi^2/2"}, "until": 1}
    assert run(job, initial={"phi": sympy.pi / 2, "pi": 0}).phi.item() == np.pi / 2
    (tmp_path / "t.csv").write_text("pi\n2\n")
    result = run(with_rate("a*pi + b"), table=tmp_path / "t.csv", a=sympy.pi)
    assert result.x.item() == pytest.approx(2 * np.pi)
    assert '"until": "2*pi"' in run(LINE, until=2 * sympy.pi).job  # checkpoints are matched by this text


def test_erfc_comes_with_a_warning():
    with pytest.warns(twinleap.RunWarning, match="loses digits"):
        assert run(with_rate(2 * sympy.erfc(a))).x.item() == pytest.approx(2 * float(sympy.erfc(1)))


def test_equations_may_be_a_list():
    s = sympy.Symbol("s")
    equations = [sympy.Eq(f(s).diff(s), y(s)), sympy.Eq(y(s).diff(s), s)]
    result = run({"system": {"equations": equations}, "initial": {f(s): 0, y(s): 0}, "until": 3})
    assert (result.s.item(), result.f.item()) == pytest.approx((3, 4.5))


def test_a_metric_may_be_a_matrix():
    angle = sympy.Symbol(r"\phi")
    metric = sympy.Matrix([[-1, 0, x / 9], [0, 1, 0], [x / 9, 0, x**2]])
    job = {"initial": {"t": 0, "x": 2, "phi": 0, "p_x": 0, "p_phi": 1}, "until": 1}
    result = run(job, system={"coordinates": [t, x, angle], "metric": metric})
    text = "-dt^2 + dx^2 + x^2*dphi^2 + 2*x/9*dt*dphi"
    expected = run(job, system={"coordinates": ["t", "x", "phi"], "metric": text})
    assert result.phi.item() == pytest.approx(expected.phi.item(), rel=1e-11)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (with_rate(sympy.I), "not real"),
        (with_rate(f(a) - f(b)), r"f\(a\) and f\(b\) would both be 'f'"),
        (with_rate(f(b), define={f(a): a**2}), "would both be 'f'"),
        (with_rate(f(2 * a)), "is undefined"),
        (with_rate(sympy.Derivative(V, x), define={V: "2*W", "W": "x^2"}), "'V' to be independent of 'x'"),
        (with_rate(f(x).diff(x), define={f(x): x**2}), "cannot carry out"),
        (with_rate(sympy.Symbol("a^2")), "'a\\^2' cannot be a name"),
        (with_rate(sympy.Symbol(r"\dot{x}")), "cannot be a name"),
        (with_rate(sympy.Symbol(r"\a") + a), "would both be 'a'"),
        (with_rate(sympy.Dummy("a") - sympy.Dummy("a")), "would both be '_a'"),
        (with_rate(sympy.re(f(t))), "real=True"),
        ({"system": {"equations": [sympy.Eq(f(t).diff(t, 2), 1)]}}, "not the rate of a variable"),
        ({"system": {"coordinates": [t], "metric": sympy.eye(2)}}, "does not fit 1 coordinates"),
        ({"system": {"coordinates": [t, x], "metric": sympy.Matrix([[-1, 1], [0, 1]])}}, "not symmetric"),
    ],
)
def test_what_text_cannot_say_is_refused(job, message):
    with pytest.raises(twinleap.InputError, match=message):
        run(job)


def test_events_may_be_added_as_a_keyword_and_written_in_sympy():
    y, v = sympy.symbols("y v")
    ball = {"system": {"equations": {"y": "v", "v": -2}}, "initial": {"y": 1, "v": 0}, "until": 2.25}
    bounce = {"surface": y, "direction": "falling", "if": v < 0, "set": {v: -v / 2}, "stop": False}
    result = run(ball, events={"bounce": bounce}, measure=[{"count": "bounce"}])
    assert result.count_bounce == 2 and float(result.y) == pytest.approx(1 / 16)


def test_a_parameter_may_still_be_named_events():
    job = {
        "system": {"equations": {"x": "events"}},
        "parameters": {"events": 1},
        "initial": {"x": 0},
        "until": 1,
    }
    assert float(run(job, events=3).x) == pytest.approx(3)
