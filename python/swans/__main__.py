"""The `swans` command, which lies beside the library."""

import os
import signal
import subprocess
import sys

from ._library import LIBRARY_PATH, advice_on


def main() -> None:
    command = next(filter(os.path.exists, (folder / "bin" / "swans" for folder in LIBRARY_PATH.resolve().parents)))
    trial = subprocess.run([command, "--version"], capture_output=True, text=True)
    if trial.returncode:
        sys.exit(advice_on(trial.stderr.strip()))
    # Python ignores these, and a program would inherit that.
    for number in signal.SIGPIPE, signal.SIGXFSZ:
        signal.signal(number, signal.SIG_DFL)
    os.execv(command, ["swans", *sys.argv[1:]])


if __name__ == "__main__":
    main()
