"""Builds the command into the wheel.

`make dist` has built it already, for any platform. It names that folder in SISOMETER_BUILT, and the
wheel's platform in SISOMETER_PLATFORM.
"""
from __future__ import annotations

import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BuildCommand(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        folder = Path(os.environ.get("SISOMETER_BUILT") or self.build(editable=version == "editable"))
        for name in ("analyze", "analyze.exe", "THIRD-PARTY-LICENSES"):
            if (folder / name).exists() and version != "editable":
                build_data["force_include"][str(folder / name)] = f"sisometer/bin/{name}"
        platform = os.environ.get("SISOMETER_PLATFORM") or sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["pure_python"], build_data["tag"] = False, f"py3-none-{platform}"

    def build(self, editable: bool) -> str:
        """Build the command for this machine, and return its folder."""
        if shutil.which("go") is None:
            raise RuntimeError("building sisometer needs Go 1.26 on the PATH; install it, or install a wheel")
        self.scratch = tempfile.TemporaryDirectory()
        folder = os.path.join(self.root, "python", "sisometer", "bin") if editable else self.scratch.name
        subprocess.run(["go", "build", "-trimpath", "-ldflags", "-s -w", "-o", folder + os.sep, "./cmd/analyze"],
                       cwd=self.root, env={**os.environ, "CGO_ENABLED": "0"}, check=True)
        return folder
