"""A parity-check decoder that rounds its output up to steps of 0.5."""
import math
import sys
from array import array

source, sink = sys.stdin.buffer, sys.stdout.buffer
n, _, rows = map(int, source.readline().split()[2:])
for _ in range(rows):
    source.readline()
for line in source:
    t = [math.tanh(x / 2) for x in array("d", source.read(8 * n * int(line.split()[1])))]
    others = (math.prod(t[i - i % n:i] + t[i + 1:i - i % n + n]) for i in range(len(t)))
    out = [math.ceil(4 * math.atanh(p * (1 - 1e-15))) / 2 for p in others]
    sink.write(b"out\n" + array("d", out).tobytes())
    sink.flush()
