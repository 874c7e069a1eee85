"""Markdown tables, and their place in docs/performance.md."""

import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from harness.paths import ROOT

PAGE = ROOT / "docs" / "performance.md"


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:#.3g}"


def short(value: float) -> str:
    """1.2e-8."""
    return re.sub(r"(\.0)?e([-+])0?", r"e\2", f"{value:.1e}").replace("+", "")


def at_least(value: float, target: float) -> list[str]:
    return [figure(value), f"at least {target:g}", "met" if value >= target else "**missed**"]


def at_most(value: float, target: float) -> list[str]:
    return [figure(value), f"at most {target:g}", "met" if value <= target else "**missed**"]


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    padded = ([*row, *[""] * (len(header) - len(row))] for row in (header, *rows))
    lines = ["| " + " | ".join(row) + " |" for row in padded]
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])


def target_table(rows: Iterable[Sequence[str]]) -> str:
    return table(["", "measured", "target", ""], rows)


def found(pattern: str, text: str) -> str:
    match = re.search(pattern, text)
    return match[1] if match else "unknown"


def processor() -> str:
    """It heads every section, since they need not all come from one machine."""
    facts = Path("/proc/cpuinfo").read_text()
    name, flags = found(r"model name\s*: (.*)", facts), facts.split()
    widths = {"avx512f": "AVX-512", "avx2": "AVX2", "asimd": "NEON"}
    vectors = next((label for flag, label in widths.items() if flag in flags), "no wide vectors")
    return f"*Measured on: {name} with {vectors}{', in a virtual machine' if 'hypervisor' in flags else ''}.*"


def publish(section: str, text: str) -> None:
    """Replaces what stands between the section's two markers."""
    begin, end = f"<!-- begin {section} -->\n", f"<!-- end {section} -->"
    page = PAGE.with_name("stiff.md") if section == "stiff" else PAGE
    before, rest = page.read_text().split(begin)
    page.write_text(f"{before}{begin}{text}\n{rest[rest.index(end) :]}")
