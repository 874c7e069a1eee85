"""Times twinleap against its peers at equal accuracy, and prints Markdown tables."""

import argparse
import importlib
import shutil
import time

from harness.paths import RESULTS
from harness.race import Plan
from harness.report import PAGE, note, processor, publish
from harness.workloads import STIFF, SYSTEMS, WORKLOADS

SECTIONS = (
    "survey",
    "long",
    "start",
    "peers",
    "stiff",
    "precision",
    "kernel",
    "features",
    "maps",
    "scale",
    "versions",
)
NAMES = [*WORKLOADS, *SYSTEMS, *STIFF]


def _names(text: str) -> list[str]:
    """Commas part the names, but the workloads' letters need none."""
    return [name for part in text.split(",") for name in (part if part.isupper() else [part])]


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/bench", description=__doc__)
    add = parser.add_argument
    add(
        "sections",
        nargs="*",
        metavar="SECTION",
        help=f"of {', '.join(SECTIONS)} (default: all these), or quick",
    )
    add("-w", "--workloads", type=_names, default=NAMES, metavar="NAMES", help=f"of {','.join(NAMES)}")
    add("--rounds", type=int, default=5, help="runs to take the best of; default: %(default)s")
    add("--contenders", type=int, default=3, help="settings of each side to race; default: %(default)s")
    add("--recalibrate", metavar="SIDE", help="forget the trials of the sides whose names start with this")
    add("--publish", action="store_true", help="put the tables into docs/performance.md and docs/stiff.md")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - {*SECTIONS, "quick"} | set(arguments.workloads) - set(NAMES):
        parser.error(f"no such section or workload: {', '.join(sorted(unknown))}")
    if min(arguments.rounds, arguments.contenders, len(arguments.workloads)) < 1:
        parser.error("--rounds, --contenders and --workloads each need at least one")
    if arguments.publish and (set(arguments.workloads) != set(NAMES) or "quick" in arguments.sections):
        parser.error("--publish needs every workload, and the page has no place for 'quick'")
    return arguments


def main() -> None:
    arguments = _arguments()
    plan = Plan(
        [workload for name, workload in WORKLOADS.items() if name in arguments.workloads],
        [system for name, system in SYSTEMS.items() if name in arguments.workloads],
        [workload for name, workload in STIFF.items() if name in arguments.workloads],
        arguments.rounds,
        arguments.contenders,
    )
    RESULTS.mkdir(parents=True, exist_ok=True)
    if arguments.recalibrate:
        side = arguments.recalibrate.replace(" ", "_")
        for name in arguments.workloads:
            for path in RESULTS.glob(f"calibration/{side}*_{name}[0-9]*.json"):
                path.unlink()
    for section in arguments.sections or SECTIONS:
        begin = time.perf_counter()
        # Imported only when needed, since JAX alone takes seconds to load.
        text = importlib.import_module(f"harness.sections.{section}").run(plan)
        if section != "versions":
            text = f"{processor()}\n\n{text}"
        print(f"## {section}\n\n{text}\n", flush=True)
        (RESULTS / f"{section}.md").write_text(f"{text}\n")
        note(f"{section} took {time.perf_counter() - begin:.0f} s; its report is in {RESULTS}")
        if arguments.publish:
            publish(section, text)
            if section == "precision":
                shutil.copytree(RESULTS / "pictures", PAGE.parent / "pictures", dirs_exist_ok=True)


if __name__ == "__main__":
    main()
