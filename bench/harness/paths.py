"""Where the benchmark finds its programs and keeps its files."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TWINLEAP_BENCH_BUILD", ROOT / "build-bench"))
# Another build folder, whose twinleap is timed as it stands.
OTHER_BUILD = Path(folder).resolve() if (folder := os.environ.get("TWINLEAP_BENCH_OTHER")) else None
RESULTS = Path(os.environ.get("TWINLEAP_BENCH_RESULTS", BUILD / "results"))


def kept(folder: str, name: str) -> Path:
    """A file that later runs use again."""
    (RESULTS / folder).mkdir(parents=True, exist_ok=True)
    return RESULTS / folder / name
