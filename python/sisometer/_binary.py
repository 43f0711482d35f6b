"""The command that the package carries."""
import functools
import re
import subprocess
import sys
from pathlib import Path

from ._errors import UsageError

BINARY = str(Path(__file__).with_name("bin") / ("analyze.exe" if sys.platform == "win32" else "analyze"))


@functools.lru_cache(maxsize=None)
def flags(command: str) -> str:
    """Return a command's help, which lists its flags. In a keyword, write _ for each -."""
    done = subprocess.run([BINARY, "help", command], capture_output=True, encoding="utf-8")
    if f"analyze {command} " not in done.stdout:
        raise UsageError(f"there is no command {command!r}")
    return done.stdout


def flag_help(command: str, flag: str) -> str:
    """Return what the help says after a flag's name: the kind of its value, and then its meaning."""
    line = re.search(rf"^ +--{re.escape(flag)} (.*)", flags(command), re.MULTILINE)
    return line[1] if line else ""


def takes_file(command: str, flag: str) -> bool:
    """Return whether a flag takes a file, and not a list of values."""
    return flag_help(command, flag).startswith(("file ", "name "))
