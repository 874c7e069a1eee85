"""scikit-build-core's backend, with nvcc from NVIDIA's wheels where there is a driver but no toolkit.

An extra cannot add to what a build requires, so this decides by the machine.
TWINLEAP_CUDA_WHEELS=1 or 0 overrules it.
"""

import ctypes
import os
import shutil
import tempfile
from importlib import metadata
from pathlib import Path
from typing import Any

from scikit_build_core import build
from scikit_build_core.build import *  # noqa: F403 (the hooks that stay as they are)

TOOLKIT_WHEELS = [
    f"nvidia-{part}==13.0.*"
    for part in ("cuda-nvcc", "cuda-crt", "nvvm", "cuda-cccl", "cuda-runtime", "cuda-nvrtc")
]


def driver_version() -> int:
    """The newest CUDA that the driver supports, as 13000 for 13.0; or 0."""
    version = ctypes.c_int()
    try:
        ctypes.CDLL("libcuda.so.1").cuDriverGetVersion(ctypes.byref(version))
    except (OSError, AttributeError):
        return 0
    return version.value


def has_toolkit() -> bool:
    """Looks where cuda/CMakeLists.txt does."""
    roots = [os.environ.get("CUDAToolkit_ROOT"), os.environ.get("CUDA_PATH"), "/usr/local/cuda", "/opt/cuda"]  # noqa: SIM112
    places = ["nvcc", *(f"{root}/bin/nvcc" for root in roots if root)]
    return "CUDACXX" in os.environ or any(map(shutil.which, places))


def wants_wheels() -> bool:
    choice = os.environ.get("TWINLEAP_CUDA_WHEELS", "")
    if choice not in ("", "0", "1"):
        raise SystemExit(f"TWINLEAP_CUDA_WHEELS: '{choice}' will not do\n    Give 1 or 0.")
    return choice == "1" if choice else not has_toolkit() and driver_version() >= 13000


def lay_out_toolkit(wheels: Path, folder: Path) -> Path:
    """Links the wheels' files in the shape that nvcc and CMake expect, and returns that nvcc."""
    for name in ("include", "nvvm"):
        (folder / name).symlink_to(wheels / name)
    shutil.copytree(wheels / "lib", folder / "lib64", copy_function=os.symlink)
    (folder / "lib64/libcudart.so").symlink_to("libcudart.so.13")
    shutil.copytree(wheels / "bin", folder / "bin")  # nvcc looks for the rest beside its real place.
    return folder / "bin/nvcc"


def get_requires_for_build_wheel(config_settings: Any = None) -> list[str]:  # type: ignore[no-redef]
    return build.get_requires_for_build_wheel(config_settings) + (TOOLKIT_WHEELS if wants_wheels() else [])


def build_wheel(  # type: ignore[no-redef]
    wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None
) -> str:
    with tempfile.TemporaryDirectory() as folder:
        if wants_wheels():
            try:
                wheels = Path(str(metadata.distribution("nvidia-cuda-nvcc").locate_file("nvidia/cu13")))
            except metadata.PackageNotFoundError:
                raise SystemExit(
                    "twinleap: the cuda back end needs nvcc, and this build is not isolated\n"
                    f"    Install {' '.join(TOOLKIT_WHEELS)}, or set TWINLEAP_CUDA_WHEELS=0."
                ) from None
            os.environ["CUDACXX"] = str(lay_out_toolkit(wheels, Path(folder)))
            os.environ["TWINLEAP_TEMPORARY_TOOLKIT"] = "1"
        return build.build_wheel(wheel_directory, config_settings, metadata_directory)
