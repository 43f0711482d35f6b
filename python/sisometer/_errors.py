"""The exceptions. Their messages are the command's."""
from __future__ import annotations

import pandas as pd


class Error(Exception):
    """The command did not succeed. `table` has any rows that it gave all the same."""

    table: pd.DataFrame | None = None


class UsageError(Error, ValueError):
    """A keyword or an input is wrong."""


class RunError(Error, RuntimeError):
    """A run or a check, such as max_kl, failed."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `table` has the rows that were finished, if there are any."""

    table: pd.DataFrame | None = None
