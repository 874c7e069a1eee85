"""Does what a page of the manual tells its reader to do, and compares the output with the page's.

A fenced block is one of these, and any other is left alone:

- a file, when the paragraph before it ends with the file's name and a colon;
- `console`: each line that begins with `$ ` is a command, and the lines below it are its output;
- `python`: code, whose output is the `text` block that follows it with no words between.
"""

import contextlib
import io
import os
import re
import subprocess
from decimal import Decimal

from support import BUILD

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.M | re.S)
FILE_NAME = re.compile(r"`([\w.]+\.(?:json|csv))`:\s*\Z")
NUMBER = re.compile(r"(?<![\w.])(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?!\w)")
REFUSAL = re.compile(r"\w+\.(json|csv)\b.*: ")
# These lines of a summary describe the machine.
MACHINE = re.compile(r"^(back end|time)  +\S.*")


def rounds_to(printed, shown):
    """A fraction stands for all that round to it. A whole number is exact, but for an orbit's rounding."""
    place = Decimal(1).scaleb(Decimal(shown).as_tuple().exponent)
    slack = Decimal("1e-12") if shown.lstrip("-").isdigit() else place / 2
    return abs(Decimal(printed) - Decimal(shown)) <= slack


def same_line(printed, shown):
    ours, theirs = (NUMBER.split(MACHINE.sub(r"\1", line.rstrip())) for line in (printed, shown))
    return ours[::2] == theirs[::2] and all(map(rounds_to, ours[1::2], theirs[1::2]))


def same_output(printed, shown):
    ours, theirs = printed.splitlines(), shown.splitlines()
    return len(ours) == len(theirs) and all(map(same_line, ours, theirs))


def run_command(command, shown, backend):
    choice = f'[ "$1" != run ] || set -- "$@" --backend {backend};' if backend else ""
    script = f'set -o pipefail; twinleap() {{ {choice} command twinleap "$@"; }}; {command}'
    done = subprocess.run(
        ["bash", "-c", script],
        env=os.environ | {"PATH": f"{BUILD}{os.pathsep}{os.environ['PATH']}"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=600,
    )
    assert done.returncode == (2 if REFUSAL.match(shown) else 0), f"{command}\n{done.stdout}"
    return done.stdout


def run_python(code, names):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, names)
    return printed.getvalue()


def follow(page, backend=None):
    """Works in the current folder. Yields each snippet with what it printed and what the page shows."""
    text, names = page.read_text(), {}
    for block in BLOCK.finditer(text):
        language, body, output = block.groups(default="")
        if named := FILE_NAME.search(text, 0, block.start()):
            with open(named[1], "w") as file:
                file.write(body)
        elif language == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", body, re.M):
                yield command, run_command(command, shown, backend), shown
        elif language == "python":
            yield body, run_python(body, names), output


def differences(page, backend=None):
    """Empty when the page is true."""
    snippets = list(follow(page, backend))
    assert snippets, f"{page} has nothing to run"
    return "\n".join(
        f"{page.name}: {snippet}\n-- prints\n{printed}-- and the page shows\n{shown}"
        for snippet, printed, shown in snippets
        if not same_output(printed, shown)
    )
