"""Runs each example by the command in its own comment, and checks its science.

Large sweeps and long runs are cut down, unless TWINLEAP_SLOW_TESTS=1.
"""

import json
import re
import shlex
import sys

import numpy as np
import pytest
from PIL import Image
from scipy.integrate import solve_ivp
from scipy.special import ellipk
from support import BUILD, SLOW, SOURCE, call, command, read_csv, slow

JOBS = sorted((SOURCE / "examples").rglob("*.json"))
# test_gallery.py checks the science of these, at a few members.
CHAOS_MAPS = {"double_gyre", "arnold_web", "arnold_tongues", "frequency_map", "duffing_basins", "two_planets"}
CHAOS_MAPS |= {"roessler_bifurcation", "roessler_shrimps"}

# The rest, once thinned, are done on the reference back end before a kernel could be compiled.
NEED_SPEED = {"van_der_pol_lyapunov", "henon_heiles_section", "double_pendulum_flip"}


def thinned(text):
    job = json.loads(re.sub(r"(?m)^\s*//.*$", "", text))
    axes = [axis for axis in job.get("sweep", {}).values() if isinstance(axis, dict)]
    for axis in axes:
        axis["count"] = min(axis["count"], 128 if len(axes) == 1 else 24)
    if "count" in job.get("trajectory", {}):
        job["trajectory"]["count"] = 1000
    return json.dumps(job)


def eccentricity_sweep(rows):
    # The periapsis of the true orbit meets the top of the potential at e = 0.686.
    assert list(rows.status) == ["captured" if e > 0.68605 else "ok" for e in rows.e]
    assert rows[rows.status == "ok"].energy_error.max() < 1e-9


def precession(rows):
    bound = rows[rows.status == "ok"]
    assert len(bound) > 0.8 * len(rows) and rows[rows.status != "ok"].exact.isna().all()
    for e, measured, exact in zip(bound.e, bound.precession, bound.exact, strict=True):
        u, squared = 1 / (28 * (1 + e)), 28 * (1 - e * e)
        u1, u2, u3 = np.sort(np.roots([2, -1, 2 / squared, -(2 * u**3 - u**2 + 2 * u / squared)]))
        true = 4 * ellipk((u2 - u1) / (u3 - u1)) / np.sqrt(2 * (u3 - u1)) - 2 * np.pi
        assert exact == pytest.approx(true, rel=1e-6) and measured == pytest.approx(true, rel=1e-6)


def van_der_pol_lyapunov(rows):
    assert (rows.status == "ok").all()
    assert rows.lyapunov.min() < -0.1 and rows.lyapunov.max() > 0.03


def henon_heiles_section(rows):
    allowed = rows.py0**2 / 2 + rows.y0**2 / 2 - rows.y0**3 / 3 < 1 / 8
    assert list(rows.status) == list(np.where(allowed, "ok", "no_real_start"))


def henon_heiles_megno(rows):
    assert set(rows.status) == {"ok", "chaotic", "no_real_start"}
    assert rows[rows.status == "ok"].megno.median() == pytest.approx(2, abs=0.2)


def double_pendulum_flip(rows):
    assert set(rows.status) == {"ok", "flipped"}
    too_weak = 2 * np.cos(rows.a0) + np.cos(rows.b0) > 1
    assert (rows[too_weak].status == "ok").all()


def kerr_shadow(rows):
    assert set(rows.status) == {"captured", "escaped"}
    assert list(rows.sky.isna()) == list(rows.status == "captured")
    shadow = rows[rows.status == "captured"]
    assert shadow.beta.max() == pytest.approx(27**0.5, abs=0.8)  # as tall as without spin
    assert abs(shadow.alpha.mean()) > 1.5


def radii_in_the_plane(alpha, beta):
    """Where a ray crosses the disc's plane, from Binet's equation for u = 1/r in the ray's own plane."""
    b, tilt, u = np.hypot(alpha, beta), np.radians(80), 1e-3

    def height(angle, _):
        return np.cos(angle) * np.cos(tilt) + np.sin(angle) * np.sin(tilt) * beta / b

    def gone(_, y):
        return y[0] * (0.5 - y[0])

    gone.terminal = True
    start = [u, np.sqrt(1 / b**2 - u**2 + 2 * u**3)]
    ray = solve_ivp(
        lambda _, y: [y[1], 3 * y[0] ** 2 - y[0]],
        (0, 20),
        start,
        events=[height, gone],
        rtol=1e-10,
        atol=1e-13,
    )
    return [1 / y[0] for y in ray.y_events[0]]


def luminet_disc(rows):
    assert set(rows.status) == {"captured", "escaped", "disc"}
    for row in rows.iloc[:: len(rows) // 97].itertuples():
        hits = [r for r in radii_in_the_plane(row.alpha, row.beta) if 6 < r < 30]
        assert (row.status == "disc") == bool(hits)
        if hits:
            assert np.hypot(row.x, row.y) == pytest.approx(hits[0], rel=1e-4)
    # The side that approaches is the brighter one.
    assert rows.brightness[rows.alpha < 0].max() > 1.5 * rows.brightness[rows.alpha > 0].max()


def kerr_orbit(rows):
    assert rows.status[0] == "ok" and 5 / 1.6 <= rows.r[0] <= 5 / 0.4


def geodesic(energy_error):
    def check(rows):
        assert rows.energy_error[0] == pytest.approx(energy_error, rel=0.01)

    return check


def van_der_pol(rows):
    assert (rows.status[0], rows.t[0]) == ("ok", 500) and abs(rows.x[0]) < 2.5


def nothing_failed(rows):
    assert set(rows.status) <= {"ok", "encounter", "ejected"}


CHECKS = {
    **dict.fromkeys(CHAOS_MAPS, nothing_failed),
    **{f.__name__: f for f in (eccentricity_sweep, precession, van_der_pol_lyapunov, henon_heiles_section)},
    **{f.__name__: f for f in (henon_heiles_megno, double_pendulum_flip, kerr_shadow, kerr_orbit)},
    "luminet_disc": luminet_disc,
    **{f"van_der_pol_{method}": van_der_pol for method in ("method1", "method2", "midpoint")},
    "geodesic_p1": geodesic(1.29e-3),
    "geodesic_p2": geodesic(8.02e-5),
    "geodesic_midpoint": geodesic(2.63e-4),
}


@pytest.mark.parametrize(
    "path", [pytest.param(p, id=p.stem, marks=[slow] if p.stem in CHAOS_MAPS else []) for p in JOBS]
)
def test_job(tmp_path, path):
    text = path.read_text()
    copy = tmp_path / path.relative_to(SOURCE)
    copy.parent.mkdir(parents=True)
    copy.write_text(text if SLOW else thinned(text))
    for line in re.findall(r"(?m)^//   twinleap (.*)$", text):
        words = shlex.split(line if SLOW else line.replace("3000*P", "30*P"))
        quick = words[0] == "run" and path.stem not in NEED_SPEED and not SLOW
        command(tmp_path, *words, *(["--backend", "reference"] if quick else []))
        picture = np.asarray(Image.open(tmp_path / words[-1]).convert("RGB"), dtype=int)
        assert (np.ptp(picture, axis=2) > 40).sum() > 2000, "the picture has no colour"
    CHECKS[path.stem](read_csv(tmp_path / f"{path.stem}.csv"))


def test_from_solve_ivp(tmp_path):
    assert "3003 orbits" in call(sys.executable, SOURCE / "examples/from_solve_ivp.py", cwd=tmp_path)
    assert (tmp_path / "resonance.png").exists()


@slow
def test_duffing_basins(tmp_path):
    said = call(sys.executable, SOURCE / "examples/duffing_basins.py", cwd=tmp_path)
    shares = [float(share) for share in re.findall(r"share (\S+)%", said)]
    assert len(shares) == 5 and sum(shares) == pytest.approx(100, abs=0.3)
    assert (tmp_path / "duffing_basins.png").exists()


@slow
def test_the_papers_errors_against_time(tmp_path):
    said = call(sys.executable, SOURCE / "examples/paper/errors.py", cwd=tmp_path)
    errors = [float(number) for number in re.findall(r"(?:ends at|reaches) (\S+)", said)]
    assert errors == pytest.approx(
        [-0.00485, -0.0760, 0.591, 1.8e-6, 1.8e-6, 0.18], rel=0.02
    )  # docs/paper.md
    assert {path.name for path in tmp_path.iterdir()} == {"geodesic_errors.png", "van_der_pol_errors.png"}


@pytest.mark.skipif(not (BUILD / "simulate").exists(), reason="built without CUDA")
@pytest.mark.parametrize("works", [True, False])
def test_the_notebook_prints_its_table(tmp_path, works):
    """Every cell but the one that installs, on the simulator."""
    settings = f"SOURCE, WORKLOADS, MEMBERS = {str(SOURCE)!r}, ['G'], 4\n"
    program = ""
    for cell in json.loads((SOURCE / "examples/hosted_gpu.ipynb").read_text())["cells"]:
        tags = cell["metadata"].get("tags", [])
        if cell["cell_type"] == "code" and "install" not in tags:
            program += "".join(cell["source"]) + "\n" + (settings if "parameters" in tags else "")
    fault = [] if works else ["TWINLEAP_SIMULATED_FAULT=twinleap_advance"]
    said = call(BUILD / "simulate", "env", *fault, sys.executable, "-c", program, cwd=tmp_path)
    table = said[said.index("| job |") :]
    if works:
        assert re.search(
            r"^\| G \| cuda \(Simulated GPU, device 0\) \| 4( \| -){4} \| \S+ \| passed \|$", table, re.M
        )
    else:
        assert "G: cuda failed" in table and "passed" not in table
