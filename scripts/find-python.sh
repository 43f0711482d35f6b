#!/bin/sh
# Prints the first Python that has all the given modules: $PYTHON, the one on the PATH, or the system's.
for python in ${PYTHON:-python3 /usr/bin/python3}; do
	"$python" -c 'import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, sys.argv[1:])))' "$@" 2>/dev/null && exec echo "$python"
done
exit 1
