"""The command itself, as `analyze` or `python -m sisometer`."""
import os
import signal
import subprocess
import sys

from ._binary import BINARY


def main() -> None:
    if sys.platform == "win32":  # which has no exec. The command gets Ctrl-C too, and answers it.
        signal.signal(signal.SIGINT, lambda number, frame: None)
        sys.exit(subprocess.call([BINARY, *sys.argv[1:]]))
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(BINARY, [BINARY, *sys.argv[1:]])


if __name__ == "__main__":
    main()
