"""The commands whose result is a table.

Each takes the command's flags as keywords, and `progress=True` or `False` to force the bar on or off. The
table's `attrs` have the `settings`, the `notes`, the `figure`, the `text` that the command prints, and any
further lists of rows.
"""
from __future__ import annotations

import os
from collections.abc import Iterable, Mapping

import pandas as pd

from ._errors import UsageError
from ._process import execute, scratch
from ._results import Figure, as_json, read_table


def run(command: str, /, *operands: object, **flags: object) -> pd.DataFrame:
    """Run any command by its name. One that makes no table gives an empty one, with its `text`."""
    with scratch() as folder:
        execute(folder, command, operands, flags)
        table = read_table(folder, flags.get("title"))
        if table is None:
            table = pd.DataFrame()
            table.attrs["text"] = (folder / "output").read_text(encoding="utf-8", errors="replace")
        return table


def ber(**flags: object) -> pd.DataFrame:
    """Measure bit and block error rates. `baseline=` adds paired differences."""
    return run("ber", **flags)


def gmi(**flags: object) -> pd.DataFrame:
    """Measure the 1-GMI of the soft output, at its best scaling. `baseline=` adds paired differences."""
    return run("gmi", **flags)


def validate(**flags: object) -> pd.DataFrame:
    """Hold a `decoder`, or arrays `input` and `app` or `extrinsic`, against exact BCJR. The notes name any mistake."""
    if any(hasattr(flags.get(name), "shape") for name in ("input", "app", "extrinsic")):
        flags.setdefault("layout", "rows")
    return run("validate", **flags)


def threshold(**flags: object) -> pd.DataFrame:
    """Find the decoding threshold of an ensemble, by density evolution."""
    return run("threshold", **flags)


def exit(**flags: object) -> pd.DataFrame:
    """Measure EXIT curves."""
    return run("exit", **flags)


def calibrate(**flags: object) -> pd.DataFrame:
    """Set predicted against observed block errors."""
    return run("calibrate", **flags)


def detect(**flags: object) -> pd.DataFrame:
    """Measure joint error correction and detection."""
    return run("detect", **flags)


def product(**flags: object) -> pd.DataFrame:
    """Simulate the product code of a component."""
    return run("product", **flags)


def gldpc(**flags: object) -> pd.DataFrame:
    """Simulate the finite GLDPC code of a component."""
    return run("gldpc", **flags)


def ofec(**flags: object) -> pd.DataFrame:
    """Simulate OFEC, the code of optical links."""
    return run("ofec", **flags)


def staircase(**flags: object) -> pd.DataFrame:
    """Simulate the staircase code of a component."""
    return run("staircase", **flags)


def paper(*names: str, **flags: object) -> pd.DataFrame:
    """Rerun the tables and figures of the SO-SCL paper into the folder `out`, and return the summary."""
    return run("paper", *names, **flags)


def code(code: object, **flags: object) -> pd.DataFrame:
    """Describe a code."""
    return run("code", code, **flags)


def ensemble(ensemble: object, **flags: object) -> pd.DataFrame:
    """Describe a protograph."""
    return run("ensemble", ensemble, **flags)


def merge(folder: str | os.PathLike[str], **flags: object) -> pd.DataFrame:
    """Join the shards in a state folder. If a decoder was a function, repeat its call with `merge=True` instead."""
    return run("merge", folder, **flags)


def plot(*results: object, **flags: object) -> Figure:
    """Draw tables, as they now are, saved results and AFF3CT traces in one figure. A dict gives them labels."""
    sources = _sources("", results)
    keywords = tuple((name, value) for name, value in flags.items() if name not in ("out", "plot"))
    return Figure(draw(sources, flags), tuple(sources), keywords)


def _sources(label: str, source: object) -> list[tuple[str, str]]:
    if isinstance(source, (str, os.PathLike)):
        return [(label, _PATH + os.path.abspath(source))]
    if isinstance(source, pd.DataFrame):
        return [(label, as_json(source))]
    if isinstance(source, Mapping):
        return [each for name, part in source.items() for each in _sources(str(name), part)]
    if isinstance(source, (list, tuple)):
        return [each for part in source for each in _sources(label, part)]
    raise UsageError(f"plot got {source!r:.60}; give a table or a path")


# What starts a figure's source that is a file. Any other is the JSON itself.
_PATH = "file:"


def draw(sources: Iterable[tuple[str, str]], flags: Mapping[str, object]) -> str:
    """Run `analyze plot`, and return the figure as SVG."""
    with scratch() as folder:
        operands = []
        for number, (label, source) in enumerate(sources, 1):
            path = source.removeprefix(_PATH)
            if path == source:
                path = str(folder / f"table {number}.json")
                (folder / path).write_text(source, encoding="utf-8")
            operands.append(f"{label}={path}" if label else path)
        execute(folder, "plot", operands, {**flags, "out_": folder / "drawn.svg"})
        return (folder / "drawn.svg").read_text(encoding="utf-8")
