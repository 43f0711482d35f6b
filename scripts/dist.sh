#!/usr/bin/env bash
# Builds the release archives, and a wheel of the Python package for each, into dist/. `make dist` runs it.
set -euo pipefail
cd "$(dirname "$0")/.."
version=$(sed -n 's/^const release = "\(.*\)"$/\1/p' cmd/analyze/version.go)
python=$(scripts/find-python.sh hatchling) || { echo "the wheels need a python3 with hatchling, or PYTHON set to one" >&2; exit 1; }
rm -rf dist
mkdir dist

for target in ${TARGETS:-linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64}; do
	export GOOS=${target%/*} GOARCH=${target#*/} CGO_ENABLED=0
	name=sisometer-$version-$GOOS-$GOARCH
	mkdir -p "dist/$name/examples"
	go build -trimpath -ldflags "-s -w -X main.revision=${REVISION:-}" -o "dist/$name/" ./cmd/analyze
	cp -R LICENSE README.md docs "dist/$name/"
	cp -R examples/python examples/matlab examples/c examples/go examples/verilog examples/ensembles "dist/$name/examples/"

	# The licences of what is linked in go with the binary.
	{
		echo "==== Go"
		cat "$(go env GOROOT)/LICENSE"
		go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/analyze | sort -u | while read -r module dir; do
			printf '\n==== %s\n' "$module"
			find "$dir" -maxdepth 1 -type f \( -iname '*licen[sc]e*' -o -iname 'copying*' -o -iname 'notice*' \) -exec cat {} +
		done
	} >"dist/$name/THIRD-PARTY-LICENSES"

	# The binary is static, so one wheel serves every Linux.
	case $target in
	linux/amd64) platform=manylinux2014_x86_64.musllinux_1_1_x86_64 ;;
	linux/arm64) platform=manylinux2014_aarch64.musllinux_1_1_aarch64 ;;
	darwin/amd64) platform=macosx_12_0_x86_64 ;;
	darwin/arm64) platform=macosx_12_0_arm64 ;;
	windows/*) platform=win_$GOARCH ;;
	*) platform=${GOOS}_$GOARCH ;;
	esac
	SISOMETER_BUILT=$PWD/dist/$name SISOMETER_PLATFORM=$platform "$python" -m hatchling build -t wheel >/dev/null

	if [ "$GOOS" = windows ]; then
		(cd dist && zip -qr "$name.zip" "$name")
	else
		tar -C dist -czf "dist/$name.tar.gz" "$name"
	fi
	rm -r "dist/$name"
done
cd dist
if command -v sha256sum >/dev/null; then sha256sum sisometer-*; else shasum -a 256 sisometer-*; fi | tee SHA256SUMS
