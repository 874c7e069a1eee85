"""A few members of each chaos map of the gallery, against closed forms, published values and SciPy.

test_examples.py runs them at full size, with TWINLEAP_SLOW_TESTS=1.
"""

import re

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from support import SLOW, SOURCE

import twinleap

EXAMPLES = SOURCE / "examples"


@pytest.fixture
def run(tmp_path):
    def run_and_draw(name, backend="reference", **axes):
        result = twinleap.run(EXAMPLES / f"{name}.json", backend="cpu" if SLOW else backend, **axes)
        twinleap.plot(result, tmp_path / "a.svg")
        return result

    return run_and_draw


pytestmark = pytest.mark.filterwarnings("error::twinleap.RunWarning")


def solve(rates, end, start, **options):
    return solve_ivp(rates, (0, end), start, "DOP853", **{"rtol": 1e-10, "atol": 1e-12} | options)


def test_double_gyre(run):
    def rates(t, state):
        x, y = state.reshape(2, -1)
        a = 0.25 * np.sin(np.pi * t / 5)
        f = np.pi * (a * x**2 + (1 - 2 * a) * x)
        slope = 2 * a * x + 1 - 2 * a
        return (
            0.1
            * np.pi
            * np.concatenate([-np.sin(f) * np.cos(np.pi * y), np.cos(f) * np.sin(np.pi * y) * slope])
        )

    result = run("double_gyre", x0=[0.36, 1.7], y0=[0.15, 0.6])
    for x, y in (0.36, 0.15), (1.7, 0.6):
        h = 1e-6  # Four neighbours give the flow's Jacobian.
        ends = solve(rates, 15, [x + h, x - h, x, x, y, y, y + h, y - h]).y[:, -1].reshape(2, 2, 2)
        stretch = np.linalg.norm((ends[..., 0] - ends[..., 1]) / (2 * h), 2)
        assert result.ftle.sel(x0=x, y0=y).item() == pytest.approx(np.log(stretch) / 15, abs=1e-5)


def test_arnold_web(run):
    actions = [0.3819, 0.6181, 1.3247]
    fli = run("arnold_web", action1=actions, action2=actions).fli.values
    assert fli == pytest.approx(fli.T, abs=1e-3)
    # On a torus the angles drift apart as t, so the unit vector (1, 1, 1, 1)/2 grows to nearly t/sqrt(2).
    assert fli[1, 2] == pytest.approx(np.log(1000 / np.sqrt(2)), abs=0.15)
    assert fli[0, 1] < 5.5  # In the resonance I1 + I2 = 1 they librate.


def test_roessler_bifurcation(run):
    # The periods 1, 2 and 4 are those of Strogatz's Nonlinear Dynamics and Chaos, section 10.6.
    points = twinleap.recording(run("roessler_bifurcation", c=[2.5, 3.5, 4, 5.7]), "section")
    branches = [1 + (np.diff(np.sort(x.values)) > 1e-3).sum() for _, x in points.x.groupby("c")]
    assert branches[:3] == [1, 2, 4] and branches[3] > 100


def test_roessler_shrimps(run):
    result = run("roessler_shrimps", a=[0.21, 0.235], c=[5.1, 6.62])
    for a, c, period in (0.235, 5.1, 3), (0.21, 6.62, 4), (0.235, 6.62, 0):

        def turn(_, state, a=a):
            return state[0] + a * state[1]

        def rates(_, state, a=a, c=c):
            x, y, z = state
            return -y - z, x + a * y, 0.2 + z * (x - c)

        turn.direction = -1
        y = solve(rates, 350, [1, 1, 0], events=turn, rtol=1e-7, atol=1e-9).y_events[0][:, 1]
        repeats = [n for n in range(1, 9) if np.abs(y[-8:] - y[-8 - n : -n]).max() < 1e-3]
        assert result.period_turn.sel(a=a, c=c) == period == min(repeats, default=0)


def test_arnold_tongues(run):
    # The tongue of 0 ends at K/(2 pi), and that of 1/2 is near K^2/(8 pi) wide on either side.
    edge, half = 0.5 / (2 * np.pi), 0.5**2 / (8 * np.pi)
    omegas = [0.98 * edge, 1.02 * edge, 0.5 - 0.8 * half, 0.5 + 1.2 * half]
    result = run("arnold_tongues", Omega=omegas, K=[0, 0.5])
    assert result.rotation.sel(K=0).values == pytest.approx(omegas, abs=1e-9)
    assert result.locked.sel(K=0.5).values == pytest.approx([0, np.nan, 0.5, np.nan], abs=1e-9, nan_ok=True)


def test_frequency_map(run):
    def slowness(angle):  # along the long axis, with x = sin(angle)
        return np.cos(angle) / np.sqrt(2 * np.log(1.04 / (0.04 + np.sin(angle) ** 2)))

    frequency = np.pi / 2 / quad(slowness, 0, np.pi / 2)[0]
    # An orbit along another axis is the same one, shorter and quicker by that axis's ratio.
    on_axes = {
        "x": "if(w > 1, 0, sqrt(1 - u^2))"
    }  # The middle one is unstable, and cos(pi/2) is not quite 0.
    with pytest.warns(twinleap.RunWarning, match="is NaN in"):  # It has no angle along the other axes.
        result = run("frequency_map", u=[0, 1], w=[0, np.pi / 2], initial=on_axes, until=150)
    assert result.nu_x[0, 0].item() == pytest.approx(frequency, rel=1e-6)
    assert result.nu_y[0, 1].item() == pytest.approx(frequency / 0.9, rel=1e-6)
    assert result.nu_z[1, 0].item() == pytest.approx(frequency / 0.7, rel=1e-6)
    assert result.diffusion[0, 0] < -5


def test_duffing_basins(run):
    result = run("duffing_basins", "cpu", x0=np.linspace(-1, 1, 48), y0=np.linspace(-0.5, 1, 36))
    found = twinleap.basins(result, ["max_x", "min_x"])
    assert found.sizes["attractor"] == 5 and found.share.sum() > 0.995
    # One start for each attractor.
    starts = np.array([[-0.21, 0.02], [1.05, 0.77], [-0.67, 0.02], [-0.46, 0.30], [-0.43, 0.12]])

    def rates(t, state):
        x, y = state.reshape(2, -1)
        return np.concatenate([y, 0.2 * np.cos(t) - 0.08 * y - x**3])

    x = solve(rates, 400, starts.T.ravel(), t_eval=np.linspace(380, 400, 2000), rtol=1e-7).y[:5]
    swings = np.array(sorted(zip(x.max(axis=1), x.min(axis=1), strict=True)))
    assert np.array(sorted(found.centre.values.tolist())) == pytest.approx(swings, abs=2e-3)


def test_two_planets(run):
    # Near-circular orbits that are 2 sqrt(3) Hill radii apart never meet (Gladman 1993): here from a = 1.3.
    result = run("two_planets", sweep={"a[2]": [1.2, 2.0], "e[2]": [0]})
    assert result.status.values.ravel().tolist() == ["encounter", "ok"]
    assert result.megno.values.ravel()[1] == pytest.approx(2, abs=0.1)


def test_the_gallery_shows_every_example_as_it_is():
    page = (SOURCE / "docs/gallery.md").read_text()
    for path in EXAMPLES.glob("*.json"):
        assert re.sub(r"(?m)^//.*\n", "", path.read_text()) in page, path.name
        assert f"(pictures/{path.stem}.png)" in page and (SOURCE / f"docs/pictures/{path.stem}.png").exists()
