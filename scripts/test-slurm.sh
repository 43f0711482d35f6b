#!/usr/bin/env bash
# Tests `analyze slurm` against a real Slurm; `make test-slurm` provides one.
# Usage: test-slurm.sh /path/to/analyze
set -euo pipefail
analyze=$1
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT

fail() {
	echo "FAIL: $*" >&2
	tail -n 5 "$state"/slurm/*.log >&2 || true
	exit 1
}

# until_true CONDITION... waits up to three minutes.
until_true() {
	for _ in $(seq 720); do
		if "$@"; then return; fi
		sleep 0.25
	done
	fail "timed out waiting for: $*"
}
queue_is_empty() { [ -z "$(squeue -h)" ]; }
shard_1_has_saved_or_all_ended() { [ -n "$(find "$state" -name 'shard-1-of-3.log' -size +0)" ] || queue_is_empty; }

# Every path is hostile. If any were run as code, it would make the file "pwned".
nasty=$'it\'s a "dir" $(touch pwned) `touch pwned`; 100%j'
mkdir "$root/$nasty"
cd "$root/$nasty"
state="state $nasty" code="code $nasty.alist" out="rows $nasty.csv"
"$analyze" code rm:64,57 --out "$code"
command=(ber --code "$code" --decoder so-scl:8,bcjr --ebn0 2,3 --frames 8e6 --state "$state" --out "$out")
submit() { "$analyze" slurm --shards 3 --partition test --time 5 --account none -- "${command[@]}" | tee submitted; }

echo "== an array whose task 1 is cancelled"
submit
array=$(sed -n 's/^array job \([0-9]*\).*/\1/p' submitted)
until_true shard_1_has_saved_or_all_ended
scontrol show job "${array}_1" >job
scancel "${array}_1"
for option in Partition=test TimeLimit=00:05:00 Account=none; do
	grep -q "$option" job || fail "Slurm did not get $option"
done
until_true queue_is_empty
grep -q 'unfinished shards: 1/3;' "$state"/slurm/merge-*.log || fail "the merge job did not name shard 1/3 alone"

echo "== resubmitted"
submit
grep -q 'shards 1 of 3' submitted || fail "the resubmission was not of shard 1 alone"
until_true queue_is_empty

echo "== the printed script, with nothing left but the merge"
mv "$out" first.csv
"$analyze" slurm --shards 3 --print -- "${command[@]}" >script.sh
! grep -q -e --array script.sh || fail "finished shards would be run again"
sh script.sh
until_true queue_is_empty

"$analyze" "${command[@]:0:9}" --out alone.csv
cmp alone.csv first.csv || fail "the cluster's rows differ from one machine's"
cmp alone.csv "$out" || fail "the printed script's rows differ from one machine's"
[ -z "$(find "$root" -name pwned)" ] || fail "a path was run as code"
echo "ok: Slurm gives the rows of one machine"
