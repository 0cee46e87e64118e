#!/bin/sh
# Install the checkout into .venv, building the kernel, and run the tests. Arguments go to pytest.
# PYTHON names the interpreter.
set -eu
cd "$(dirname "$0")/.."
unset PYTHONDONTWRITEBYTECODE # or each of the commands that the tests start would compile afresh
"${PYTHON:-python3}" -m venv .venv
.venv/bin/pip install --quiet --no-compile --editable '.[test]'
exec .venv/bin/pytest --numprocesses auto --dist worksteal "$@"
