"""The commands whose result is an array."""
from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import UsageError
from ._process import execute, scratch


def _refuse(function: str, flags: dict[str, object], *names: str) -> None:
    for name in names:
        if name in flags:
            raise UsageError(f"{name}={flags[name]!r} does not apply to {function}, which returns arrays; leave it out")


def decode(llr: ArrayLike, **flags: object) -> NDArray[np.float64]:
    """Decode LLRs, log P(0)/P(1), whose last axis is a frame, and return the a-posteriori LLRs in the same shape.

    `output="extrinsic"` or `"bits"` returns those instead, and `"block"` two values for a frame: the
    probabilities that the decision is wrong, and that the sent word is not in the list.
    """
    _refuse("decode", flags, "out", "format", "layout")
    values = np.asarray(llr)
    if values.size == 0 or values.ndim == 0:
        raise UsageError(f"the LLRs have the shape {values.shape}; give at least one frame")
    with scratch() as folder:
        out = folder / "decoded.npy"
        execute(folder, "decode", [values.reshape(-1, values.shape[-1])], {**flags, "layout": "rows", "out": out})
        decoded: NDArray[np.float64] = np.load(out)
    if len(decoded) * values.shape[-1] != values.size:
        raise UsageError(f"the LLRs have the shape {values.shape}; their last axis must be one frame of the code")
    return decoded.reshape(*values.shape[:-1], -1)


class Frames(NamedTuple):
    """Test vectors, a frame in each row. With `no_app=True` there is no exact APP."""

    bits: NDArray[np.uint8]
    llr: NDArray[np.float64]
    app: NDArray[np.float64] | None


def frames(**flags: object) -> Frames:
    """Return the frames that the experiments use: the sent bits, the channel LLRs and the exact APP."""
    _refuse("frames", flags, "out", "format")
    with scratch() as folder:
        execute(folder, "frames", [], {**flags, "out": folder / "v.npy"})
        app = np.load(folder / "v-app.npy") if (folder / "v-app.npy").exists() else None
        return Frames(np.load(folder / "v-bits.npy").astype(np.uint8), np.load(folder / "v-llr.npy"), app)
