#!/usr/bin/env python3
"""A decoder for `analyze --decoder exec:decoder.py`. Put yours in decode().

This one is exact: it runs BCJR on the syndromes, which suits small N-K.
"""
import math
import sys
from array import array


def log_add(x, y):
    return max(x, y) + math.log1p(math.exp(-abs(x - y))) if min(x, y) > -math.inf else max(x, y)


def decode(llr, checks):
    """Return the extrinsic LLRs of one frame. An LLR is log P(0)/P(1), and
    checks is the parity-check matrix, as a list of rows of 0 and 1."""
    columns = [sum(row[j] << i for i, row in enumerate(checks)) for j in range(len(llr))]

    def step(layer, j):  # a layer maps each syndrome to its log-weight
        after = {}
        for state, weight in layer.items():
            for to, cost in ((state, min(llr[j], 0)), (state ^ columns[j], min(-llr[j], 0))):
                after[to] = log_add(after.get(to, -math.inf), weight + cost)
        return after

    alphas = [{0: 0.0}]
    for j in range(len(llr) - 1):
        alphas.append(step(alphas[-1], j))
    beta, extrinsic = {0: 0.0}, [0.0] * len(llr)
    for j in reversed(range(len(llr))):
        zero = one = -math.inf
        for state, weight in alphas[j].items():
            zero = log_add(zero, weight + beta.get(state, -math.inf))
            one = log_add(one, weight + beta.get(state ^ columns[j], -math.inf))
        extrinsic[j], beta = zero - one, step(beta, j)
    return extrinsic


def main():
    """The protocol, which docs/your-decoder.md describes. It can stay as it is."""
    source, sink = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr  # so that print() cannot disturb the answers
    _, _, n, _, rows = source.readline().split()
    n = int(n)
    checks = [[int(bit) for bit in source.readline().decode().strip()] for _ in range(int(rows))]
    for line in source:
        request, frames = line.split()
        llr, answer = array("d", source.read(8 * n * int(frames))), array("d")
        for start in range(0, len(llr), n):
            frame = llr[start:start + n].tolist()
            extrinsic = decode(frame, checks)
            assert len(extrinsic) == n, f"decode() returned {len(extrinsic)} values, not {n}"
            answer.extend(extrinsic if request == b"decode" else block(frame, extrinsic))
        sink.write(b"out\n" + answer.tobytes())
        sink.flush()


def block(llr, extrinsic):
    """Answer calibrate and detect with the decided bits, and then a guess at the
    probability that any is wrong: here, that of the least sure bit."""
    app = [x + e for x, e in zip(llr, extrinsic)]
    return [float(x < 0) for x in app] + [math.exp(-log_add(0, min(map(abs, app))))]


if __name__ == "__main__":
    main()
