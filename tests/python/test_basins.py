"""twinleap.basins, on systems and on clouds of points whose attractors are known."""

import sys

import numpy as np
import pytest
import xarray as xr
from scipy.integrate import solve_ivp
from support import slow

import twinleap

pytestmark = pytest.mark.filterwarnings("error::twinleap.RunWarning")


def plane(reach, count):
    return dict.fromkeys(("x0", "v0"), {"from": -reach, "to": reach, "count": count})


WELLS = {
    "system": {"equations": {"x": "v", "v": "x - x^3 - 0.25*v"}},
    "initial": {"x": "x0", "v": "v0"},
    "sweep": plane(2, 20),
    "until": 120,
    "tolerance": 1e-7,
}


def cloud(**features):
    size = len(next(iter(features.values())))
    columns = {"status": np.full(size, "ok", dtype=object), **features}
    return xr.Dataset({name: ("member", values) for name, values in columns.items()})


def assert_same_groups(found, truth, unplaced=0.0):
    basin = found.basin.values.ravel()
    pairs = set(zip(basin[basin >= 0], np.ravel(truth)[basin >= 0], strict=True))
    assert len(pairs) == found.sizes["attractor"] == len(np.unique(truth))
    assert len({true for _, true in pairs}) == len(pairs)
    assert (basin < 0).mean() <= unplaced


def test_a_symmetric_double_well_is_shared_evenly(tmp_path):
    (path,) = twinleap.run_to_file(WELLS, tmp_path / "r.h5", backend="reference")
    for engine in "netcdf4", "h5netcdf":
        with xr.open_dataset(path, engine=engine) as result:
            found = twinleap.basins(result, ["x", "v"])
            assert found.share.values.tolist() == [0.5, 0.5]
            assert found.centre.values == pytest.approx(np.array([[-1, 0], [1, 0]]), abs=1e-4)
            assert (found.basin == (result.x > 0)).all()


def test_members_that_stopped_or_failed_have_no_attractor():
    job = WELLS | {"stop": {"near": "t > 100 and x > 0.9"}, "require": {"odd": "x0 < 1.5"}}
    result = twinleap.run(job, backend="reference")
    assert set(result.status.values.ravel()) == {"ok", "near", "odd"}
    found = twinleap.basins(result, "x")
    assert (found.basin == xr.where(result.status == "ok", 0, -1)).all()
    assert found.share.item() == (result.status == "ok").mean()
    assert twinleap.basins(result.where(result.status == "ok"), "x").share.item() == 1
    assert twinleap.basins(result.isel(x0=[-1]), "x").sizes["attractor"] == 0


@pytest.mark.parametrize(
    ("rate", "features", "count"),
    [
        ("-x - x^3 - 0.5*v", ["x", "v"], 3),  # a point at 0, where only the remains of the start differ
        ("1 - x - v", ["x", "v"], 12),
        ("(1 - x^2)*v - x", ["mean_x", "max_x"], 12),  # a cycle, on which the members are at any phase
        ("(1 - x^2)*v - x", ["x", "v"], 12),
    ],
)
def test_a_single_attractor_stays_one(rate, features, count):
    job = WELLS | {
        "system": {"equations": {"x": "v", "v": rate}},
        "sweep": plane(2, count),
        "transient": 60,
        "measure": [{"mean": "x"}, {"max": "x"}],
    }
    assert twinleap.basins(twinleap.run(job, backend="reference"), features).share.values.tolist() == [1]


def test_duffings_two_responses_have_the_amplitudes_of_harmonic_balance():
    force, damping, omega = 0.5, 0.1, 1.4
    job = {
        "system": "duffing",
        "parameters": {"alpha": 1, "beta": 0.2, "gamma": force, "delta": damping, "omega": omega},
        "sweep": dict.fromkeys(("x0", "y0"), {"from": -4, "to": 4, "count": 10}),
        "transient": 250,
        "until": 270,
        "tolerance": 1e-6,
        "measure": [{"max": "x"}, {"mean": "y"}],
    }
    result = twinleap.run(job, backend="reference")
    found = twinleap.basins(result, ["max_x", "mean_y"])
    detuning, cubic = 1 - omega**2, 0.75 * 0.2
    squares = np.roots([cubic**2, 2 * cubic * detuning, detuning**2 + (damping * omega) ** 2, -(force**2)])
    small, unstable, large = np.sqrt(np.sort(squares))
    amplitudes = found.centre.sel(feature="max_x").values
    assert np.sort(amplitudes) == pytest.approx([small, large], rel=0.02)

    def rates(t, state):
        x, y = state
        return y, force * np.cos(omega * t) - damping * y - x - 0.2 * x**3

    for i in range(0, 10, 2):
        member = found.isel(x0=i, y0=(3 * i) % 10)
        orbit = solve_ivp(rates, (0, 200), [member.x0.item(), member.y0.item()], "DOP853", rtol=1e-7)
        is_large = np.abs(orbit.y[0, orbit.t > 180]).max() > (small + unstable) / 2
        assert (amplitudes[member.basin.item()] > unstable) == is_large


@pytest.mark.parametrize("seed", range(8))
def test_tight_and_spread_groups_in_any_units(seed):
    random = np.random.default_rng(seed)
    groups, size = 1 + seed % 4, [300, 5000][seed // 4]
    truth = random.choice(groups, size, p=random.dirichlet(np.full(groups, 5)))
    widths = random.permutation([0, 1e-9, 1e-3, 0.05])[truth]
    unit = 10.0 ** random.integers(-20, 20, 3)
    result = cloud(
        telling=unit[0] * (7 + truth + widths * random.normal(size=size)),
        noise=unit[1] * random.normal(size=size),
        rounding=unit[2] * (1 + 2e-16 * random.integers(-2, 3, size)),
        zero=np.zeros(size),
    )
    assert_same_groups(twinleap.basins(result, ["telling", "noise", "rounding", "zero"]), truth, 0.005)


def test_members_on_their_way_neither_join_two_attractors_nor_make_a_third():
    random = np.random.default_rng(1)
    x = np.concatenate([np.full(20000, -1.0), np.full(10000, 1.0), random.uniform(-1, 1, 900), [1e200]])
    with pytest.warns(twinleap.RunWarning, match="near no attractor"):
        found = twinleap.basins(cloud(x=x), "x")
    assert found.centre.values.tolist() == [[-1], [1]]
    assert (found.basin[np.abs(np.abs(x) - 1) > 0.1] == -1).all()


@pytest.mark.parametrize("size", [50_000, pytest.param(1_000_000, marks=slow)])
def test_a_rare_attractor_is_found_among_many_members(size):
    random = np.random.default_rng(2)
    truth = random.integers(0, 2, size)
    truth[:5] = 2
    spread = np.array([0.05, 1e-8, 1e-8])[truth]
    result = cloud(a=truth + spread * random.normal(size=size), b=1e9 * spread * random.normal(size=size))
    found = twinleap.basins(result, ["a", "b"])
    assert_same_groups(found, truth, 1e-4)
    assert found.members[2] == 5


def test_a_handful_of_members_are_told_apart_but_not_split_by_chance():
    for x, basin in ([3.0], [0]), ([-1.0, 1.0], [0, 1]), ([-1.0, 1.0, 1.0, 1.0], [1, 0, 0, 0]):
        assert twinleap.basins(cloud(x=np.array(x)), "x").basin.values.tolist() == basin
    random = np.random.default_rng(3)
    for size in 16, 30, 60, 100:
        for _ in range(5):
            assert twinleap.basins(cloud(x=random.uniform(size=size)), "x").share.values.tolist() == [1]


def test_the_resolution_says_what_counts_as_different():
    result = cloud(x=np.repeat([0, 0.001, 1], [30, 20, 10]))
    assert twinleap.basins(result, "x").members.values.tolist() == [50, 10]
    assert twinleap.basins(result, "x", resolution={"x": 1e-4}).members.values.tolist() == [30, 20, 10]
    assert twinleap.basins(result, "x", resolution={"x": 2}).members.values.tolist() == [60]


def test_mistakes_are_named(monkeypatch):
    result = cloud(mean_x=np.zeros(9))
    for arguments, message in (
        ({"features": ["mean_y"]}, "did you mean 'mean_x'"),
        ({"features": "status"}, "no column of numbers"),
        ({"features": []}, "none is given"),
        ({"features": [result.mean_x]}, "is not a name"),
        ({"features": "mean_x", "resolution": {"x": 1}}, "positive numbers for some of the features"),
    ):
        with pytest.raises(twinleap.InputError, match=message):
            twinleap.basins(result, **arguments)
    monkeypatch.setitem(sys.modules, "sklearn", None)
    with pytest.raises(ImportError, match="pip install scikit-learn"):
        twinleap.basins(result, "mean_x")
