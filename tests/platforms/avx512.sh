#!/bin/sh
# Run the tests on a kernel whose avx512 engine is built from plain C, on any x86 processor.
# Needs SIMDe (Debian: libsimde-dev). PYTHON names the interpreter. Arguments go to pytest.
set -eu
cd "$(dirname "$0")/../.."
unset PYTHONDONTWRITEBYTECODE # or each of the commands that the tests start would compile afresh
home=$PWD/build/avx512
rm -rf "$home"
"${PYTHON:-python3}" -m venv "$home"

# The objects get a folder of their own, or a later `pip install .` would ship them.
printf '[build]\nbuild_base = %s\n' "$home/objects" > "$home/setup.cfg"
DIST_EXTRA_CONFIG=$home/setup.cfg \
    CPPFLAGS="${CPPFLAGS-} -DAVX512_STAND_IN -Itests/platforms -Wno-psabi" \
    "$home/bin/pip" install --quiet --no-compile '.[test]'

if ! HUFFPRESS_ENGINE=avx512 "$home/bin/huffpress" --version; then
    echo "The stand-in did not build. Run again with PIP_VERBOSE=2 to see why." >&2
    exit 1
fi
exec "$home/bin/pytest" --numprocesses auto --dist worksteal "$@"
