"""The `twinleap` command of a pip installation, which hands over to the program inside the package."""

import os
import signal
import sys
from pathlib import Path

from . import _core


def main() -> None:
    # Python ignores these, and the program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    program = str(Path(_core.__file__).with_name("bin") / "twinleap")
    os.execv(program, [program, *sys.argv[1:]])


if __name__ == "__main__":
    main()
