#!/bin/sh
# Install the checkout into .venv, building the kernel, and run the tests. Arguments go to pytest.
set -eu
cd "$(dirname "$0")/.."
python3 -m venv .venv
.venv/bin/pip install --quiet --editable '.[test]'
exec .venv/bin/pytest --numprocesses auto "$@"
