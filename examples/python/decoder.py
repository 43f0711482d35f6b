#!/usr/bin/env python3
"""A decoder for `analyze --decoder exec:decoder.py`. Put yours in decode(). It needs NumPy.

This one is exact: it runs BCJR on the syndromes, which suits small N-K.
"""
import sys

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def log_sum(x: Floats) -> Floats:
    """Return log(sum(exp(x))) over the first axis."""
    top = np.maximum(x.max(axis=0), -1e300)
    with np.errstate(divide="ignore"):
        return top + np.log(np.exp(x - top).sum(axis=0))


def decode(llr: Floats, checks: NDArray[np.uint8]) -> Floats:
    """Return the extrinsic LLRs of a batch, F frames by N bits. An LLR is log P(0)/P(1), and
    checks is the parity-check matrix."""
    frames, n = llr.shape
    states = np.arange(2 ** len(checks))
    flipped = states ^ (2 ** np.arange(len(checks)) @ checks)[:, None]  # where a 1 at bit j takes each syndrome
    zero, one = np.minimum(llr.T, 0), np.minimum(-llr.T, 0)

    def step(layer: Floats, j: int) -> Floats:  # a layer has the log-weight of each syndrome, in each frame
        return np.logaddexp(layer + zero[j], layer[flipped[j]] + one[j])

    beta = np.full((len(states), frames), -np.inf)
    beta[0] = 0
    alphas = [beta]
    for j in range(n - 1):
        alphas.append(step(alphas[-1], j))
    extrinsic = np.empty((frames, n))
    for j in reversed(range(n)):
        extrinsic[:, j] = log_sum(alphas[j] + beta) - log_sum(alphas[j] + beta[flipped[j]])
        beta = step(beta, j)
    return extrinsic


def block(llr: Floats, extrinsic: Floats) -> Floats:
    """Answer calibrate and detect with the decided bits, and then a guess at the
    probability that any is wrong: here, that of the least sure bit."""
    app = llr + extrinsic
    return np.column_stack([app < 0, np.exp(-np.logaddexp(0, np.abs(app).min(axis=1)))])


def main() -> None:
    """The protocol, which docs/your-decoder.md describes. It can stay as it is."""
    source, sink = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr  # so that print() cannot disturb the answers
    n, _, rows = map(int, source.readline().split()[2:])
    checks = np.array([list(source.readline().strip().decode()) for _ in range(rows)], np.uint8).reshape(rows, n)
    for line in source:
        request, frames = line.split()
        llr = np.frombuffer(source.read(8 * n * int(frames)), "<f8").reshape(-1, n)
        extrinsic = np.asarray(decode(llr.copy(), checks), "<f8")
        assert extrinsic.shape == llr.shape, f"decode() returned the shape {extrinsic.shape}, not {llr.shape}"
        sink.write(b"out\n" + (extrinsic if request == b"decode" else block(llr, extrinsic)).tobytes())
        sink.flush()


if __name__ == "__main__":
    main()
