"""The versions behind the figures."""

import subprocess
from importlib.metadata import version
from pathlib import Path

from harness.race import Plan
from harness.report import found, table


def _compiler(name: str) -> str:
    banner = subprocess.run([name, "--version"], capture_output=True, text=True, check=True).stdout
    return f"{name} " + found(r"(\d+\.\d+\.\d+)", banner)


def run(plan: Plan) -> str:
    boost = found(r'define BOOST_LIB_VERSION "(.*)"', Path("/usr/include/boost/version.hpp").read_text())
    peers = [f"{package} {version(package)}" for package in ("heyoka", "Diffrax", "JAX", "SciPy")]
    return table(
        ["", "versions"],
        [
            ["compilers", f"{_compiler('g++')}, {_compiler('clang++')}"],
            ["peers", ", ".join([*peers, f"Boost {boost.replace('_', '.')}"])],
        ],
    )
