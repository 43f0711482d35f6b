#!/usr/bin/env bash
# Counts the instructions that the decoders of BenchmarkPeers run for a frame on arm64, with NEON and in
# portable Go, under qemu-user. It takes the difference of a longer and a shorter run, so start-up drops out.
# Each count takes a minute or two.
# Usage: count-arm64.sh [CODE/DECODER...], such as rm:64,57/so-scl:8 or rm:32,26/bcjr
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
GOARCH=arm64 go test -c -o "$work/bench" ./bench

# qemu lists each block of instructions when it first meets it, and names it each time it runs.
count() {
	GOGC=off GOMAXPROCS=1 qemu-aarch64 -d in_asm,exec,nochain "$work/bench" -test.run '^$' -test.bench "$1" -test.benchtime "$2x" 2>&1 | awk -F '[/:]' '
		/^IN:/ { block = "" }
		/^0x/ { if (block == "") { block = $1; sub(/^0x0*/, "", block); size[block] = 0 } size[block]++ }
		/^Trace/ { sub(/^0*/, "", $3); total += size[$3] }
		END { printf "%.0f\n", total }'
}
[ $# -gt 0 ] || set -- rm:32,26/so-scl:4 rm:64,57/so-scl:4
for setting in "$@"; do
	length=${setting#rm:}
	frames=$((32768 / ${length%%,*})) # in a batch of the benchmark
	for run in neon:21 portable:2; do
		name="Peers/$setting/float32/${run%:*}" batches=${run#*:}
		echo "$setting ${run%:*} $((($(count "$name" "$batches") - $(count "$name" 1)) / (batches - 1) / frames))"
	done
done
