"""Small programs that write the archive "f", and what they leave there."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import huffpress
from huffpress import HuffpressError

TEXT = "abc" * 999
WRITERS = {
    "binary": "f = huffpress.open('f', 'wb'); text = text.encode()",
    "text": "f = huffpress.open('f', 'wt')",
    "best": "f = huffpress.open('f', 'wt', 9)",
    "on a stream": "f = huffpress.open(open('f', 'wb'), 'wt')",
    "wrapped": "f = io.TextIOWrapper(huffpress.open('f', 'wb'))",
}
each_writer = pytest.mark.parametrize("writer", WRITERS.values(), ids=WRITERS)
each_mode = pytest.mark.parametrize(("mode", "data"), [("wb", b"abc"), ("wt", "abc")])
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")


def run(*lines, status=0, flags=("-c",), input=""):
    """Run a program, and return what it has to say."""
    start = "import atexit, gc, io, os, sys, huffpress", "text = 'abc' * 999", "def cycle(): pass"
    command = [sys.executable, *flags, "\n".join(start + lines)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, input=input)
    assert done.returncode == status, done.stderr
    return done.stderr


def contents():
    return huffpress.decompress(Path("f").read_bytes()).decode()


def assert_has_no_end(size):
    with pytest.raises(HuffpressError):
        contents()
    with huffpress.open("f") as file:
        assert len(file.read(size)) == size
