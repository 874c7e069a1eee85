"""Every way of installing, used from outside the tree."""

import json
import os
import re
import shutil
import sys

import pytest
from support import BUILD, OSCILLATOR, SOURCE, call, slow

CLEAN = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "LD_LIBRARY_PATH")}


def check_command(program, folder):
    (folder / "job.json").write_text(json.dumps(OSCILLATOR | {"sweep": {"w": [1, 2]}}))
    call(
        program, "run", "job.json", "--backend", "cpu", "-o", "r.h5", "--plot", "r.png", cwd=folder, env=CLEAN
    )
    assert (folder / "r.png").stat().st_size > 0


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    call("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved here")


def test_the_installed_command_runs_after_a_move(prefix, tmp_path):
    check_command(prefix / "bin/twinleap", tmp_path)


def test_the_modules_are_installed_and_nothing_points_back(prefix):
    libraries = list(prefix.glob("lib*/**/libtwinleap*.so"))
    modules = [f"libtwinleap{part}.so" for part in ("", "_cuda", "_mpi")]
    assert {path.name for path in libraries} == {name for name in modules if (BUILD / name).exists()}
    for path in [prefix / "bin/twinleap", *libraries]:
        needed = call("ldd", path, env=CLEAN)
        assert "not found" not in needed and str(BUILD) not in needed
    for path in prefix.rglob("*.cmake"):
        assert str(SOURCE) not in path.read_text()
    assert not list(prefix.rglob("*simulat*")) and not list(prefix.rglob("libcudart*"))


def test_find_package(prefix, tmp_path):
    call("cmake", SOURCE / "tests/install/consumer", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=tmp_path)
    call("cmake", "--build", tmp_path)
    assert call(tmp_path / "consumer", env=CLEAN) == "2.71828183\n"


def test_a_missing_package_is_named(tmp_path):
    message = call("cmake", SOURCE, "-DCMAKE_DISABLE_FIND_PACKAGE_fmt=ON", cwd=tmp_path, status=1)
    assert "apt-get install libfmt-dev" in " ".join(message.split())


needs_simulator = pytest.mark.skipif(not (BUILD / "simulate").exists(), reason="built without CUDA")


@needs_simulator
@pytest.mark.parametrize(
    ("has_toolkit", "driver", "choice", "fetches"),
    [
        (False, 13000, "", True),
        (False, 12080, "", False),
        (True, 13000, "", False),
        (True, 0, "1", True),
        (False, 13000, "0", False),
    ],
)
def test_the_build_fetches_nvcc_for_a_driver_without_a_toolkit(has_toolkit, driver, choice, fetches):
    program = f"import twinleap_build as b; b.has_toolkit = lambda: {has_toolkit}; print(b.wants_wheels())"
    settings = {"TWINLEAP_SIMULATED_DRIVER": str(driver), "TWINLEAP_CUDA_WHEELS": choice}
    folder = SOURCE / "python/build_backend"
    assert (
        call(BUILD / "simulate", sys.executable, "-Bc", program, cwd=folder, env=CLEAN | settings)
        == f"{fetches}\n"
    )


@slow
def test_nvidias_wheels_stand_in_for_a_toolkit(tmp_path):
    venv = tmp_path / "venv"
    call(sys.executable, "-m", "venv", venv)
    call(venv / "bin/pip", "install", f"{SOURCE}[cuda]", env=CLEAN | {"TWINLEAP_CUDA_WHEELS": "1"})
    (tmp_path / "job.json").write_text(json.dumps(OSCILLATOR))
    watched = CLEAN | {"LD_DEBUG": "libs", "TWINLEAP_CACHE": str(tmp_path / "cache")}
    said = call(venv / "bin/twinleap", "compile", "job.json", cwd=tmp_path, env=watched)
    assert "twinleap_advance" in said
    for library in ("libcudart", "libnvrtc", "libnvrtc-builtins"):
        (loaded,) = re.findall(rf"calling init: (\S*/{library}\.so\S*)", said)
        assert loaded.startswith(str(venv))


@slow
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_pip(tmp_path, route):
    checkout, venv = tmp_path / "checkout", tmp_path / "venv"
    call("git", "clone", SOURCE, checkout)
    call(sys.executable, "-m", "venv", venv)
    pip = [venv / "bin/python", "-m", "pip"]
    target = f"git+{checkout.as_uri()}"
    if route == "wheel":  # by way of the sdist, so that it is known to be complete
        build_sdist = f"from scikit_build_core.build import build_sdist; build_sdist({str(tmp_path)!r})"
        call(sys.executable, "-c", build_sdist, cwd=checkout)
        call(*pip, "wheel", "--no-deps", *tmp_path.glob("*.tar.gz"), cwd=tmp_path, env=CLEAN)
        (target,) = tmp_path.glob("twinleap*.whl")
    call(*pip, "install", target, env=CLEAN)
    shutil.rmtree(checkout)

    check_command(venv / "bin/twinleap", tmp_path)
    program = "import twinleap; print(round(twinleap.run('job.json', w=[3]).x.item(), 6))"
    assert call(venv / "bin/python", "-c", program, cwd=tmp_path, env=CLEAN) == "0.96017\n"
    (package,) = venv.glob("lib/*/site-packages/twinleap")
    assert (package / "py.typed").exists() and (package / "_core.pyi").exists()
