"""Running out of memory gives one line, and leaves nothing behind."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import samples
from commands import error_of, make, names, posix, run
from samples import MIB, STORY

import huffpress

pytestmark = [
    posix("resource limits"),
    pytest.mark.skipif(os.name == "posix" and sys.platform != "linux", reason="needs ulimit -v"),
]


def limited(kilobytes, *arguments):
    script = f'ulimit -v {kilobytes} && exec huffpress "$@"'
    return subprocess.run(["sh", "-c", script, "sh", *arguments], capture_output=True, text=True)


@pytest.fixture(scope="module", autouse=True)
def _python_can_start():
    if limited(70_000, "--version").returncode:
        pytest.skip("Python itself takes more address space here, as it does under an emulator")


@pytest.mark.parametrize("kilobytes", range(70_000, 170_001, 20_000))
def test_best_under_a_limit(kilobytes):
    make("f", STORY)
    done = limited(kilobytes, "compress", "--best", "f")
    if done.returncode:
        assert done.stderr in ("huffpress: out of memory\n", "huffpress: f: out of memory\n")
        assert (done.returncode, names()) == (1, ["f"])
    else:
        assert huffpress.decompress(Path("f.huf").read_bytes()) == STORY


def test_a_sorter_that_exits_from_c():
    make("f", STORY), make("fake/pydivsufsort.py", b"import os\nos.write(2, b'!')\nos._exit(1)")
    environment = os.environ | {"PYTHONPATH": "fake", "PYTHONDONTWRITEBYTECODE": "1"}
    line = error_of("-9", "f", limits={"AS": 500 * MIB}, env=environment)
    assert line == "huffpress: out of memory"


def test_the_default_needs_little():
    data = samples.text(99991) * 99
    archive = run("compress", input=data, limits={"AS": 70 * MIB}).stdout
    assert run("decompress", input=archive, limits={"AS": 70 * MIB}).stdout == data
