"""Shows what the command says on standard error."""
from __future__ import annotations

import contextlib
import sys
import threading
import time
from typing import IO


class Messages(threading.Thread):
    """Draws progress as a bar and passes on notes. It keeps the warnings and the error for the caller to raise."""

    def __init__(self, source: IO[bytes], progress: bool | None) -> None:
        super().__init__(daemon=True)
        self.source, self.screen, self.started, self.drawn = source, sys.stderr, time.monotonic(), 0
        watched = "ipykernel" in sys.modules or self.screen is not None and self.screen.isatty()
        # Unless it is asked for, a bar shows only once the run has taken a while.
        self.patience = 0 if progress else 0.5 if progress is None and watched else float("inf")
        self.warnings: list[str] = []
        self.error: list[str] = []

    def run(self) -> None:
        for raw in self.source:
            line = raw.decode(errors="replace").rstrip("\r\n")
            kind, _, rest = line.partition(": ")
            if kind == "analyze" or self.error:
                self.error.append(line if self.error else rest)
            elif kind == "warning":
                self.warnings.append(rest)
            elif kind == "progress" and rest[:6].replace(".", "").isdigit():
                self.draw(float(rest[:6]), rest[7:])
            else:
                self.show(line + "\n", 0)
        self.source.close()
        self.show("", 0)

    def draw(self, done: float, stage: str) -> None:
        spent = time.monotonic() - self.started
        if spent >= self.patience:
            left = f"{spent * (1 - done) / done:.0f} s left  " if done > 0.005 else ""
            bar = f"{done:4.0%} [{'=' * round(30 * done):30}] {left}{stage}"[:79]
            self.show(bar, len(bar))

    def show(self, text: str, drawn: int) -> None:
        """Write over the bar. A screen that is gone must not stop the reading, which would stall the command."""
        with contextlib.suppress(OSError, ValueError, AttributeError):
            self.screen.write((f"\r{' ' * self.drawn}\r" if self.drawn else "") + text)
            self.screen.flush()
        self.drawn = drawn
