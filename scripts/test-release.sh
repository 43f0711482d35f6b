#!/usr/bin/env bash
# Checks the ways to get sisometer, each outside the checkout: an archive, an install from
# a git URL, an import from another module, and pip with a wheel and with a git URL.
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

python=$("$repository/scripts/find-python.sh" hatchling pandas pip)
sed -n '/^```python/,/^```$/{/^```/!p}' "$repository/README.md" >readme.py
for source in "$repository"/dist/*.whl "git+file://$repository"; do
	rm -rf venv
	"$python" -m venv --system-site-packages --without-pip venv
	case $source in *.whl) path=/nonexistent ;; *) path=$PATH ;; esac # a wheel needs no Go
	PATH=$path venv/bin/python -m pip install -q --no-index --no-build-isolation "$source"
	PATH=$path venv/bin/python readme.py | grep gmi_diff
done

mkdir user
cd user
cp ../clone/examples/go/main.go .
go mod init example.com/user
go mod edit -replace github.com/sisometer/sisometer=../clone
go mod tidy
go run . | grep threshold
echo "ok: the archive, the install, the import and pip all work"
