"""Follows the tutorial, the README and the manual's examples, and checks what they show and claim.

With TWINLEAP_REDRAW=1, the tutorial's pictures in docs/pictures are replaced by those that it draws.
"""

import functools
import os
import re

import matplotlib
import numpy as np
import pytest
from PIL import Image
from scipy.integrate import quad
from scipy.special import ellipj, ellipk
from snippets import differences, same_output
from support import BUILD, SOURCE, read_csv

import twinleap

matplotlib.use("Agg")

DOCS = SOURCE / "docs"
TUTORIAL = DOCS / "tutorial.md"
MANUAL = ["job", "formulas", "command", "results", "python", "methods", "events", "systems", "tables"]
MANUAL += ["data", "stiff"]


@pytest.fixture(scope="module")
def tutorial(tmp_path_factory):
    """The folder in which the tutorial was followed, and where the page differs from that."""
    folder = tmp_path_factory.mktemp("tutorial")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        return folder, differences(TUTORIAL)


@pytest.fixture
def folder(tutorial):
    return tutorial[0]


def test_the_tutorial_shows_what_is_printed(tutorial):
    assert not tutorial[1], tutorial[1]


def test_the_tutorial_draws_each_picture_that_it_shows(folder):
    shown = set(re.findall(r"\(pictures/tutorial_(\w+\.png)\)", TUTORIAL.read_text()))
    assert shown == {path.name for path in folder.glob("*.png")}
    for name in shown:
        drawn = Image.open(folder / name).convert("RGB")
        assert np.ptp(np.asarray(drawn), axis=2).max() > 100, f"{name} has only grey axes"
        if os.environ.get("TWINLEAP_REDRAW") == "1":
            drawn.save(DOCS / "pictures" / f"tutorial_{name}", optimize=True)


def test_the_pendulum_follows_jacobis_functions(folder):
    points, k = read_csv(folder / "pendulum.trajectory.csv"), np.sin(3 / 2)
    sn, cn, _, _ = ellipj(ellipk(k**2) + points.t.to_numpy(), k**2)
    assert len(points) == 401
    assert points.theta.to_numpy() == pytest.approx(2 * np.arcsin(k * sn), abs=1e-9)
    assert points.omega.to_numpy() == pytest.approx(2 * k * cn, abs=1e-9)


def test_the_periods_are_elliptic_integrals(folder):
    rows = read_csv(folder / "periods.csv")
    exact = 4 * ellipk(np.sin(rows.amplitude.to_numpy() / 2) ** 2)
    assert rows["T"].to_numpy() == pytest.approx(exact, rel=1e-10)


def test_the_period_doubles_where_the_textbook_says(folder):
    # Taylor, Classical Mechanics, chapter 12: the thresholds are 1.0663, 1.0793 and 1.0821.
    points = read_csv(folder / "driven.section.csv")
    for push, period in [(1.064, 1), (1.068, 2), (1.078, 2), (1.081, 4)]:
        last = points.omega[np.isclose(points.push, push)].to_numpy()[-16:]
        assert next(n for n in range(1, 9) if np.allclose(last[n:], last[:-n], atol=1e-3)) == period


def test_the_chaos_map_has_chaos_and_the_decay_of_a_damped_oscillator(folder):
    rows = read_csv(folder / "chaos.csv")
    weak_and_slow = rows[(rows.push == 0.5) & (rows.rate < 0.5)]
    assert weak_and_slow.lyapunov.to_numpy() == pytest.approx(-0.25, abs=0.005)
    assert 0.1 < (rows.lyapunov > 0.05).mean() < 0.6


def test_the_orbits_precess_as_their_quadrature_says(folder):
    for row in read_csv(folder / "orbit.csv").itertuples():
        # With u = 1/r, (du/dphi)^2 is a constant less this.
        potential = np.poly1d([row.Q**2, -2, 1]) * np.poly1d([1, 0, 1 / 4.2**2])
        slope_squared = -potential + float(potential(1 / 30))
        far, near = np.sort(slope_squared.roots.real)[:2]
        rest, _ = slope_squared / np.poly1d([far, near], r=True)
        half, _ = quad(lambda u, rest=rest: (-rest(u)) ** -0.5, far, near, weight="alg", wvar=(-0.5, -0.5))
        assert (row.min_r, row.precession) == pytest.approx((1 / near, 2 * half - 2 * np.pi), rel=1e-8)


def test_the_readme_shows_what_is_printed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "build").symlink_to(BUILD)
    assert not (found := differences(SOURCE / "README.md")), found
    assert twinleap.run("bond.json").max_x.values[:2] == pytest.approx(np.log([2, 10]), rel=1e-10)


@pytest.mark.parametrize("page", MANUAL)
def test_the_manual_shows_what_is_printed(page, tmp_path, monkeypatch):
    # These jobs are done on the reference back end before a kernel could be compiled.
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(twinleap, "run", functools.partial(twinleap.run, backend="reference"))
    assert not (found := differences(DOCS / f"{page}.md", "reference")), found


@pytest.mark.parametrize(
    ("printed", "same"),
    [
        ("ok,40,-2.98919,1.29e-04,3e-18", True),
        ("ok,40,-2.98914,1.29e-04,0", False),
        ("ok,40.1,-2.98919,1.29e-04,0", False),
        ("ok,40,2.98919,1.29e-04,0", False),
        ("ok,40,-2.98919,1.36e-04,0", False),
        ("ok,40,-2.98919,nan,0", False),
        ("diverged,40,-2.98919,1.29e-04,0", False),
        ("ok,40,-2.98919,1.29e-04,0,1", False),
        ("ok,40,-2.98919,1.29e-04,0\nwarning: more", False),
    ],
)
def test_output_is_compared_to_the_digits_shown(printed, same):
    assert same_output(printed, "ok,40,-2.9892,1.3e-04,0") == same


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text())


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    broken = []
    for page in [*SOURCE.glob("*.md"), *DOCS.glob("*.md")]:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose(page)):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert not broken
