#!/bin/sh
# Install the last commit in every supported way, outside the checkout, and run the main job.
# Needs the `dev` extra in .venv. The sdist and the wheel are left in build/dist.
# An argument names the Python that builds the wheel: a newer one's wheel must work on an older one.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
python=$root/.venv/bin/python
dist=$root/build/dist
rm -rf "$dist"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

check() { # NAME WHAT [ENGINE]
    "$python" -m venv --without-pip "$1"
    "$python" -m pip --python "$1/bin/python" install --quiet --no-compile --no-cache-dir "$2"
    "$1/bin/python" "$root/tests/wheel_check.py" ${3-}
}

git clone --quiet "$root" source
"$python" -m build --sdist --outdir "$dist" source > build.log 2>&1 || { cat build.log; exit 1; }
"${1:-$python}" -m venv --without-pip builder
"$python" -m pip --python builder wheel --quiet --no-deps --no-cache-dir --wheel-dir "$dist" "$dist"/*.tar.gz
check wheel "$dist"/*-abi3-*.whl
test -f wheel/share/man/man1/huffpress.1
check sdist "$dist"/*.tar.gz &
check git "git+file://$root"
wait $!
(export CC=no-such-compiler; check no-compiler "$dist"/*.tar.gz python) &

PIPX_HOME=$work/pipx PIPX_BIN_DIR=$work/bin PIPX_MAN_DIR=$work/man "$python" -m pipx install --quiet ./source
bin/huffpress --version
pipx/venvs/huffpress-cli/bin/python "$root/tests/wheel_check.py"
wait $!
