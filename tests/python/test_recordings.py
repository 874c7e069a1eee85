import numpy as np
import pytest
import xarray as xr
from runs import LINE, run
from support import OSCILLATOR

import twinleap


def test_recordings_come_with_their_members_inputs():
    with pytest.warns(twinleap.RunWarning, match="never crossed"):
        result = run(
            OSCILLATOR, w=[1, 2], x0=[1, 2, 3], trajectory={"count": 4}, section={"surface": "x - 9"}
        )
    points = twinleap.recording(result, "trajectory")
    assert list(points.member.values) == list(np.repeat(range(6), 4))
    assert np.abs(points.x - points.x0 * np.cos(points.w * points.t)).max() < 1e-9
    assert twinleap.recording(result, "section").sizes["point"] == 0
    with pytest.raises(twinleap.InputError, match="it has section, trajectory"):
        twinleap.recording(result, "orbit")


@pytest.fixture(scope="module")
def lines():
    return run(LINE, a=[3, 1, 2], b=[0, 1], trajectory={"count": 3}, stop={"far": "x > 12.5"})


@pytest.mark.parametrize(
    ("select", "members"),
    [
        (lambda r: r.sortby("a"), [2, 3, 4, 5, 0, 1]),
        (lambda r: r.transpose("b", "a", ...), [0, 2, 4, 1, 3, 5]),
        (lambda r: r.sel(a=2), [4, 5]),
        (lambda r: r.sel(a=2, b=1), [5]),
        (lambda r: r.isel(a=[1, 1], b=0), [2, 2]),
        (lambda r: r.isel(a=[]), []),
        (lambda r: r.where(r.status == "ok"), [0, 2, 3, 4, 5]),
        (lambda r: r.where(r.a < 3, drop=True), [2, 3, 4, 5]),
        (lambda r: r.stack(both=["a", "b"]).isel(both=[4, 0]), [4, 0]),
    ],
)
def test_a_selection_has_its_own_members_points(lines, select, members):
    points = twinleap.recording(select(lines), "trajectory")
    # Member 1 stops before its last point.
    assert points.member.values.tolist() == [m for m in members for _ in range(2 if m == 1 else 3)]
    assert points.member.dtype == np.int64
    assert np.allclose(points.x, (points.a + 10 * points.b) * points.t, rtol=0, atol=1e-12)


def test_joined_results_keep_their_points_apart():
    parts = [run(LINE, a=[a, a + 1], trajectory={"count": 2}) for a in (1, 3)]
    points = twinleap.recording(xr.concat(parts, "a", data_vars="all"), "trajectory")
    assert points.x.values == pytest.approx([0, 1, 0, 2, 0, 3, 0, 4])
    assert points.a.values.tolist() == [1, 1, 2, 2, 3, 3, 4, 4]


def test_without_the_members_numbers_the_result_is_taken_as_whole(lines):
    with pytest.warns(twinleap.RunWarning, match="no variable 'member'"):
        points = twinleap.recording(lines.drop_vars("member"), "trajectory")
    assert points.identical(twinleap.recording(lines, "trajectory"))


def test_an_opened_file_is_pointed_to_its_groups(tmp_path):
    twinleap.run_to_file(LINE, tmp_path / "r.h5", backend="reference", trajectory={"count": 2})
    with xr.open_dataset(tmp_path / "r.h5") as file, pytest.raises(ValueError, match="group='trajectory'"):
        twinleap.recording(file, "trajectory")
