"""`twinleap compile`, and every kind of job through the real assembler, which the simulator leaves out."""

import os
import re
import struct
from pathlib import Path

import pytest
from command import needs_simulator, plain, springs

pytestmark = needs_simulator
SOURCE = Path(__file__).parents[2]
slow = pytest.mark.skipif(os.environ.get("TWINLEAP_SLOW_TESTS") != "1", reason="a slow test")

PENDULUM = {
    "system": {"coordinates": ["q"], "momenta": ["p"], "hamiltonian": "(1 + q^2)*p^2/2 - cos(q)"},
    "initial": {"q": 1, "p": 0},
    "until": 1,
}
KINDS = {
    "long_table": {"step": 0.5, "method": {"scheme": "extrapolation", "order": 24, "copies": 5}},
    "float": {"precision": "float", "tolerance": 1e-5, "measure": ["megno"], "stop": {"fell": "q < 0"}},
    "implicit": {"step": 0.1, "method": {"scheme": "implicit_midpoint"}, "trajectory": {"count": 3}},
    "symmetric": {"step": 0.1, "method": {"coupling": "symmetric"}, "measure": ["lyapunov_spectrum"]},
}
SHIPPED = [*sorted(SOURCE.glob("examples/**/*.json")), *sorted(SOURCE.glob("host/builtins/starters/*.json"))]


def architecture_of(cubin: Path) -> int:
    header = cubin.read_bytes()[:64]
    assert header[:4] == b"\x7fELF" and struct.unpack_from("<H", header, 18) == (190,)  # EM_CUDA
    return header[49] if header[8] >= 8 else header[48]  # Version 8 of the format moved it.


def resources(report: str, kernel: str = "twinleap_advance") -> list[int]:
    row = re.search(rf"^  {kernel} +(\d+) +(\d+) +(\d+) +(\d+) of (\d+) warps$", report, re.M)
    assert row, report
    return [int(number) for number in row.groups()]


def test_it_reports_and_leaves_source_and_machine_code(twinleap):
    run = twinleap("compile", "job.json", "--arch", "sm_75,sm_90", "-o", "new/folder")
    folder = twinleap / "new/folder"
    assert sorted(path.name for path in folder.iterdir()) == [
        "job.kernel.cu",
        "job.sm_75.cubin",
        "job.sm_90.cubin",
    ]
    assert "struct Job" in (folder / "job.kernel.cu").read_text()
    assert [architecture_of(folder / f"job.sm_{number}.cubin") for number in (75, 90)] == [75, 90]
    for report, warps in zip(run.stdout.split("\nsm_90\n"), (32, 64), strict=True):
        registers, _, spilled, resident, most = resources(report)
        assert (spilled, most) == (0, warps)
        assert 16 <= registers <= 65536 / (32 * resident)


def test_a_run_finds_the_kernels_in_the_cache(twinleap):
    twinleap.job(plain(springs()) | {"measure": ["error"]})
    twinleap.environment |= {"TWINLEAP_CACHE": str(twinleap / "cache"), "TWINLEAP_SIMULATED_CAPABILITY": "86"}
    twinleap.backend = "cuda"
    report = twinleap("compile", "job.json").stdout
    assert report.startswith("sm_86\n") and "sm_86, the finer run" in report
    assert twinleap.names() == ["cache", "job.json"]
    before = {path: path.stat().st_ino for path in (twinleap / "cache").rglob("*")}
    # The simulator gets as far as loading the machine code.
    assert "loading the kernels for sm_86" in twinleap("run", "job.json", status=1).stderr
    assert {path: path.stat().st_ino for path in (twinleap / "cache").rglob("*")} == before


def test_bad_flags_are_refused(twinleap):
    twinleap.refuses("compile", "job.json", "--arch", "hopper", "-o", "out", saying="like --arch sm_90")
    twinleap.refuses(
        "compile", "job.json", "--arch", "sm_61", "-o", "out", saying="Choose among: sm_75, sm_80"
    )
    twinleap.refuses("compile", "job.json", "-o", "job.json", saying="cannot be the folder")


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_job_assembles(twinleap, kind):
    twinleap.job(PENDULUM | KINDS[kind])
    twinleap("compile", "job.json", "--arch", "sm_80", "-o", ".")
    assert architecture_of(twinleap / "job.sm_80.cubin") == 80


@slow
@pytest.mark.parametrize("job", SHIPPED, ids=lambda path: path.stem)
def test_every_shipped_job_assembles(twinleap, job):
    twinleap("compile", job, "--arch", "sm_75,sm_90", "-o", ".")
    assert architecture_of(twinleap / f"{job.stem}.sm_90.cubin") == 90


@pytest.mark.parametrize(("size", "most_stack"), [(8, 512), (40, 16384)])
def test_a_whole_spectrum_fits_the_stack(twinleap, size, most_stack):
    ring = {
        f"x{i}": f"(x{(i + 1) % size} - x{(i - 2) % size})*x{(i - 1) % size} - x{i} + 8" for i in range(size)
    }
    start = {name: i for i, name in enumerate(ring)}
    job = {"system": {"equations": ring}, "initial": start, "until": 1}
    twinleap.job(job | {"measure": ["lyapunov_spectrum"]})
    report = twinleap("compile", "job.json", "--arch", "sm_90").stdout
    for kernel in ("start", "advance", "finish"):
        assert resources(report, f"twinleap_{kernel}")[1] <= most_stack
