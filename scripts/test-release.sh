#!/usr/bin/env bash
# Checks the three ways to get sisometer, each outside the checkout: an archive, an
# install from a git URL, and an import from another module.
set -euo pipefail
cd "$(dirname "$0")/.."
repository=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
main_job() { "$1" ber --frames 1e4 | grep 'BER of rm:32,26' && "$1" gmi --frames 1e4 | grep '1-GMI of rm:32,26'; }

TARGETS="$(go env GOOS)/$(go env GOARCH)" make dist
cd "$work"
tar -xzf "$repository"/dist/*.tar.gz
main_job sisometer-*/analyze

git clone -q "file://$repository" clone
GOBIN=$work/installed make -C clone install
main_job installed/analyze

mkdir user
cd user
cp ../clone/examples/go/main.go .
go mod init example.com/user
go mod edit -replace github.com/sisometer/sisometer=../clone
go mod tidy
go run . | grep threshold
echo "ok: the archive, the install and the import all work"
