"""The processor and the versions behind the figures."""

import re
import subprocess
from importlib.metadata import version
from pathlib import Path

from harness.race import Plan
from harness.report import table
from harness.side import CORES


def _found(pattern: str, text: str) -> str:
    match = re.search(pattern, text)
    return match[1] if match else "unknown"


def _compiler(name: str) -> str:
    banner = subprocess.run([name, "--version"], capture_output=True, text=True, check=True).stdout
    return f"{name} " + _found(r"(\d+\.\d+\.\d+)", banner)


def run(plan: Plan) -> str:
    processor = Path("/proc/cpuinfo").read_text()
    name = _found(r"model name\s*: (.*)", processor)
    vectors = next(
        (flag for flag in ("avx512f", "avx2", "asimd") if flag in processor.split()), "no wide vectors"
    )
    virtual = ", in a virtual machine" if "hypervisor" in processor.split() else ""
    boost = _found(r'define BOOST_LIB_VERSION "(.*)"', Path("/usr/include/boost/version.hpp").read_text())
    peers = [f"{package} {version(package)}" for package in ("heyoka", "Diffrax", "JAX", "SciPy")]
    return table(
        ["", "measured with"],
        [
            ["processor", f"{name}, {vectors}, {CORES} cores{virtual}"],
            ["compilers", f"{_compiler('g++')}, {_compiler('clang++')}"],
            ["peers", ", ".join([*peers, f"Boost {boost.replace('_', '.')}"])],
        ],
    )
