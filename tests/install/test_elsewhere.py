"""Building and installing on other systems than this one."""

import re
import shutil
import sys
import zipfile

import h5py
import numpy as np
import pytest
from fresh_root import FreshRoot, output_of
from support import BUILD, SOURCE, read_csv, slow

pytestmark = slow

MAIN_JOB = SOURCE / "examples/eccentricity_sweep.json"
DEBIAN_13 = "trixie"


def check_main_job(statuses, energy_errors, folder):
    """The same orbits are captured as in this build, and the others keep their energy."""
    output_of(BUILD / "twinleap", "run", MAIN_JOB, "-o", folder / "here.csv")
    assert list(statuses) == list(read_csv(folder / "here.csv").status)
    assert np.asarray(energy_errors)[np.asarray(statuses) == "ok"].max() < 1e-10


def copy_of_the_source(folder):
    for name in output_of("git", "ls-files", "-coz", "--exclude-standard", cwd=SOURCE).split("\0"):
        if (SOURCE / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(SOURCE / name, folder / name)


def test_the_readmes_commands_on_a_fresh_debian_13(tmp_path):
    readme = (SOURCE / "README.md").read_text()
    commands = [f"scripts/run examples/{MAIN_JOB.name}", "scripts/test"]
    assert all(re.search(rf"^{command}\s", readme, re.MULTILINE) for command in commands)
    root = FreshRoot(tmp_path / "root", DEBIAN_13)
    copy_of_the_source(root.work)

    root(*commands[0].split())
    rows = read_csv(root.work / "eccentricity_sweep.csv")
    check_main_job(rows.status, rows.energy_error, tmp_path)
    assert "100% tests passed" in root(commands[1])


@pytest.mark.skipif(not shutil.which("g++-11"), reason="needs g++-11")
def test_gcc_11_builds_everything_and_compiles_kernels(tmp_path, monkeypatch):
    build = tmp_path / "build"
    options = ["CMAKE_CXX_COMPILER=g++-11", f"Python3_EXECUTABLE={sys.executable}", "TWINLEAP_CUDA=OFF"]
    options += [f"TWINLEAP_{name}=ON" for name in ("TESTS", "PYTHON", "WERROR")]
    options += ["TWINLEAP_CORES=8"]  # so that the smaller units are built too
    output_of("cmake", "-S", SOURCE, "-B", build, "-G", "Ninja", *(f"-D{option}" for option in options))
    output_of("cmake", "--build", build, "--parallel", "2")

    monkeypatch.setenv("TWINLEAP_CXX", "g++-11")
    monkeypatch.delenv("TWINLEAP_SLOW_TESTS")
    output_of(
        "ctest", "--test-dir", build, "--output-on-failure", "--no-tests=error", "-R", "(physics|stiff)_cpu"
    )
    output_of(build / "twinleap", "run", MAIN_JOB, "-o", tmp_path / "there.csv")
    rows = read_csv(tmp_path / "there.csv")
    check_main_job(rows.status, rows.energy_error, tmp_path)


def test_the_wheel_needs_only_python_and_gcc(tmp_path):
    root = FreshRoot(tmp_path / "root", DEBIAN_13)
    root("apt-get", "install", "-y", "--no-install-recommends", "python3-venv", "g++")
    output_of(SOURCE / "scripts/wheel", root.work)
    (wheel,) = root.work.glob("twinleap-*-cp310-abi3-manylinux*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert "twinleap/lib/libtwinleap_cuda.so" in names
    assert not [name for name in names if re.search("libcuda|libnvrtc|libmpi", name)]
    assert any(re.search("notices/libhdf5", name) for name in names)

    root("python3", "-m", "venv", "venv")
    root("venv/bin/pip", "install", wheel.name)
    shutil.copy(MAIN_JOB, root.work / "job.json")
    assert re.search(r"back end +cpu", root("venv/bin/twinleap", "run", "job.json", "-o", "result.h5"))
    program = "import twinleap; twinleap.run('job.json').to_dataframe().to_csv('r.csv')"
    root("venv/bin/python", "-c", program)
    rows = read_csv(root.work / "r.csv")
    check_main_job(rows.status, rows.energy_error, tmp_path)
    with h5py.File(root.work / "result.h5") as result:
        assert np.array_equal(result["energy_error"], rows.energy_error, equal_nan=True)

    said = root("venv/bin/twinleap", "plot", "result.h5", "-o", "result.png", status=1)
    assert "gnuplot is not installed" in said and "apt-get install gnuplot-nox" in said
    assert "the CUDA runtime is missing" in root("venv/bin/twinleap", "devices")
    root("venv/bin/pip", "install", f"{wheel.name}[cuda]")
    assert "twinleap_advance" in root("venv/bin/twinleap", "compile", "job.json")
