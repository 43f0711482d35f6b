#!/usr/bin/env bash
# Installs the Python package into a new virtual environment outside the checkout, and tests it there.
# It downloads nothing: the environment sees the packages of the Python that it is made from.
set -euo pipefail
cd "$(dirname "$0")/.."
modules=(hatchling pandas pytest mypy pip)
if ! python=$(scripts/find-python.sh "${modules[@]}"); then
	echo "SKIPPED the tests of the Python package: they need a python3 with ${modules[*]}, or PYTHON set to one"
	[ -z "${CI:-}" ]
	exit
fi
repository=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$python" -m venv --system-site-packages --without-pip "$work/venv"
"$work/venv/bin/python" -m pip install -q --no-index --no-build-isolation --ignore-installed --no-deps .
cd "$work"
venv/bin/python -m mypy --config-file "$repository/pyproject.toml" --no-error-summary -p sisometer &
venv/bin/python -m pytest -q -p no:cacheprovider "$repository/python/tests"
wait $!
