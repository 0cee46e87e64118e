"""Long runs of zeros come back as holes, and never at the cost of a wrong byte."""

import io
import os
from pathlib import Path

import pytest
from commands import error_of, make, posix, run, shell
from hypothesis import given
from hypothesis import strategies as st
from samples import MIB

import huffpress
from huffpress.cli.files.sparse import PAGE, STRETCH, write_with_holes, zero_runs

DATA = bytes(3 * MIB + 5) + b"middle" + bytes(5 * MIB)
ARCHIVE = huffpress.compress(DATA)
RUNS = st.lists(st.tuples(st.sampled_from([b"\0", b"x"]), st.integers(1, 3 * STRETCH)), max_size=6)


@posix("holes")
@pytest.mark.parametrize(
    "script", ["-d f.huf", "-dc f.huf > f", "-d < f.huf > f", "recover f.huf -o f"]
)
def test_zeros_take_no_room(script):
    os.truncate(make("probe", b""), MIB)
    if os.stat("probe").st_blocks:
        pytest.skip("this file system has no holes")
    make("f.huf", ARCHIVE)
    assert shell(f"huffpress {script}").returncode == 0
    assert Path("f").read_bytes() == DATA
    assert os.stat("f").st_blocks * 512 <= 2 * STRETCH


@pytest.mark.parametrize(
    ("script", "before", "after"),
    [
        ("huffpress -dc f.huf >> f", b"#" * MIB, b""),
        ("huffpress -dc f.huf 1<> f", b"", b""),
        ("huffpress -dc f.huf | cat > f", b"", b""),
        ("(printf a; huffpress -dc f.huf; printf z) > f", b"a", b"z"),
    ],
    ids=["appending", "over older data", "a pipe", "a shared position"],
)
def test_every_kind_of_output_gets_the_right_bytes(script, before, after):
    make("f.huf", ARCHIVE), make("f", b"#" * MIB)
    assert shell(script).returncode == 0
    assert Path("f").read_bytes() == before + DATA + after


def test_a_device_gets_no_holes():
    assert run("decompress", "-o", os.devnull, input=ARCHIVE).stderr == b""


def test_a_size_limit_holds_for_holes_too():
    make("f.huf", ARCHIVE)
    assert error_of("-d", "f.huf", limits={"FSIZE": 7 * MIB}) == "huffpress: f: File too large"


@given(RUNS, st.integers(0, 2 * STRETCH), st.integers(0, 4 * STRETCH))
def test_holes_change_no_byte(runs, position, older):
    data = b"".join(byte * size for byte, size in runs)
    plain = io.BytesIO(b"#" * older)
    plain.seek(position), plain.write(data)
    with io.FileIO(make("f", b"#" * older), "r+") as file:
        file.seek(position)
        write_with_holes(file, data)
        assert file.tell() == plain.tell()
    assert Path("f").read_bytes() == plain.getvalue()


def test_runs_are_cut_to_the_pages_of_the_file():
    data = b"x" + bytes(2 * STRETCH) + b"x" + bytes(STRETCH // 2) + b"x"
    assert list(zero_runs(memoryview(data), 100)) == [(PAGE - 100, 2 * STRETCH - 100)]
