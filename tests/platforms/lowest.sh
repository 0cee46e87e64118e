#!/bin/sh
# Test a wheel with the lowest version that pyproject.toml allows of each dependency, extras too.
# Uses the Python of .venv. Arguments after the wheel go to pytest.
set -eu
wheel=$(realpath "$1")
shift
cd "$(dirname "$0")/../.."
home=build/lowest
.venv/bin/python -m venv --clear --without-pip $home

.venv/bin/python - > $home/pins.txt << 'END'
import tomllib

with open("pyproject.toml", "rb") as file:
    project = tomllib.load(file)["project"]
for needs in project["dependencies"], *project["optional-dependencies"].values():
    for need in needs:
        if ">=" in need:
            print(need.replace(">=", "=="))
END
.venv/bin/python -m pip --python $home install --quiet --no-compile -r $home/pins.txt "$wheel[test]"

# These use the dependencies. The rest would take minutes more.
exec $home/bin/pytest -p no:cacheprovider tests/huffman tests/analysis tests/integrations \
    tests/archive/test_golden.py tests/levels/test_sizes.py tests/engine/test_checksum.py \
    tests/cli/test_cli.py tests/cli/test_terminals.py tests/cli/args "$@"
