#!/usr/bin/env bash
# Has Octave, Python and R save and print the same matrices in every way that we know of,
# into testdata/programs. A file's name starts with what it holds:
#   H-     the parity checks of a (7,4) code       G-    its generator, named G
#   wide-  4 checks of length 48                   llr-  3 frames of 7 LLRs
#   refused-WORD-  something that is not read, with a message that has that word
# It needs Debian's octave, python3-scipy, python3-pandas and r-base-core.
set -euo pipefail
here=$(realpath "$(dirname "$0")")
cd "$here/../../testdata/programs"
rm -f ./*
octave --no-gui --quiet "$here/samples.m"
/usr/bin/python3 "$here/samples.py"
Rscript "$here/samples.R"
sed -i -E 's/^(# Created by Octave [0-9.]+).*/\1/' ./*-text.mat
