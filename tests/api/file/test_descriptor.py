"""A writer lends its descriptor, and notices when that is used to go around the compressor."""

import os
import subprocess
from pathlib import Path

import numpy
import pytest
from commands import POSIX, make, need_posix, posix
from samples import STORY

import huffpress
from huffpress import HuffpressError

INTRUDERS = {
    "tofile": lambda file: numpy.arange(999).tofile(file),
    "child": lambda file: subprocess.run("echo hello", shell=True, stdout=file),
    "child by name": lambda file: subprocess.run("echo hi >/dev/stdout", shell=True, stdout=file),
    "os.write": lambda file: os.write(file.fileno(), b"hello"),
}


def contents():
    return huffpress.decompress(Path("f").read_bytes())


@pytest.mark.parametrize("intruder", INTRUDERS)
@pytest.mark.parametrize("before", [b"", STORY], ids=["first", "later"])
@pytest.mark.parametrize("mode", ["wb", "ab"])
@pytest.mark.parametrize("by_path", [True, False])
def test_a_bypass_is_an_error(intruder, before, mode, by_path):
    if intruder == "child by name":
        need_posix("/dev/stdout")
    with open("f", mode) as stream, pytest.raises(OSError, match="bypassed the compressor"):  # noqa: SIM117
        with huffpress.open("f" if by_path else stream, mode) as file:
            file.write(before)
            file.flush()
            INTRUDERS[intruder](file)
            file.fileno()  # must not make it forget
    assert file.closed
    with pytest.raises(HuffpressError):
        contents()


def test_in_text_mode_too():
    with pytest.raises(OSError, match="bypassed"), huffpress.open("f", "wt") as file:
        INTRUDERS["child"](file)
        file.write("text")


@pytest.mark.parametrize("size", [1, 23, 24, 25])
def test_tofile_within_what_is_written(size):
    """Ten bytes take 34, and numpy writes from 10 on: 24 more leave size and position alone."""
    with pytest.raises(OSError, match="bypassed"), huffpress.open("f", "wb") as file:
        file.write(b"0123456789")
        numpy.ones(size, "u1").tofile(file)


def test_a_child_is_refused_a_pipe():
    reading, writing = os.pipe()
    with open(writing, "wb") as pipe, huffpress.open(pipe, "wb") as file:
        assert file.fileno() == writing
        with pytest.raises(OSError, match="bypass the compressor"):
            INTRUDERS["child"](file)
    with open(reading, "rb") as pipe:
        assert huffpress.decompress(pipe.read()) == b""


@pytest.mark.parametrize("by_path", [True, False])
def test_harmless_uses(by_path):
    with open("f", "wb") as stream, huffpress.open("f" if by_path else stream, "wb") as file:
        for _ in range(3):
            file.write(STORY)
            file.flush()
            os.fsync(file.fileno())
            os.utime(file.fileno() if POSIX else "f", (0, 0))
            file.seek(2, os.SEEK_CUR)
            subprocess.run("exit", shell=True, stdout=file)
    assert contents() == (STORY + b"\0\0") * 3


@posix("flock")
def test_others_may_append_while_we_wait_for_a_lock():
    import fcntl

    make("f", huffpress.compress(b"a"))
    with huffpress.open("f", "ab") as file:
        descriptor = file.fileno()
        with huffpress.open("f", "ab") as other:
            other.write(b"b")
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        file.write(b"c")
    assert contents() == b"abc"
