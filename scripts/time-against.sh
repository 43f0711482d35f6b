#!/usr/bin/env bash
# Times whole commands on one core, in this checkout and in another revision. The two take turns,
# and each one's least time counts. It prints Markdown, for docs/performance.md.
# Usage: time-against.sh REVISION [ROUNDS]
set -euo pipefail
cd "$(dirname "$0")/.."
revision=$1 rounds=${2:-5}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git archive --prefix=source/ "$revision" | tar -x -C "$work"
go build -C "$work/source" -o "$work/old" ./cmd/analyze
go build -o "$work/new" ./cmd/analyze

TIMEFORMAT=%R
printf '| Command | %s (s) | Now (s) | Gain |\n|---|--:|--:|--:|\n' "$revision"
while read -r command; do
	for _ in $(seq "$rounds"); do
		for build in old new; do
			# shellcheck disable=SC2086 # the command is words
			time GOMAXPROCS=1 "$work/$build" $command --workers 1 </dev/null >/dev/null 2>&1
		done
	done 2>&1 | xargs -n 2 | awk -v command="$command" -v rounds="$rounds" '
		NR == 1 || $1 < old { old = $1 }
		NR == 1 || $2 < new { new = $2 }
		END { if (NR < rounds) exit 1; printf "| `%s` | %.2f | %.2f | %.2f |\n", command, old, new, old / new }'
done <<'COMMANDS'
ber --decoder so-scl:4 --ebn0 2 --frames 3e6
ber --decoder scl:4 --ebn0 2 --frames 3e6
ber --code 5g:256,128 --decoder so-scl:4 --ebn0 2 --frames 3e5
ber --decoder bcjr --ebn0 19 --frames 1e6
ber --decoder so-scl:4 --ebn0 19 --frames 1e6
threshold --decoder so-scl:4
COMMANDS
