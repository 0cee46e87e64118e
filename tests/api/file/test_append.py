"""Appending: from several processes at once, and to a file that is not whole."""

import io
import os
import random
import sys
import warnings
from pathlib import Path

import pytest
import samples
from archives import changed, in_blocks
from commands import make, posix
from programs import contents, run
from samples import MIB

import huffpress
from huffpress.archive import bisection
from huffpress.engine.limits import OPENING_SIZE
from huffpress.runtime.sources import StreamSource

SHORT, LONG = huffpress.compress(b"one block"), in_blocks(b"two ", b"blocks")
MANY = SHORT * bisection.HEADERS_READ  # after these, only the file's end is looked at


def warns_after(before, mode="ab"):
    make("f", before)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with huffpress.open("f", mode) as file:
            file.write(b"new" if mode == "ab" else "new")
    assert Path("f").read_bytes() == before + huffpress.compress(b"new")
    assert all("'f' is cut short" in str(w.message) and "recover" in str(w.message) for w in caught)
    return bool(caught)


@pytest.mark.parametrize("front", [b"", MANY], ids=["small", "large"])
@pytest.mark.parametrize("last", [SHORT, LONG, huffpress.compress(b"")], ids=range(3))
@pytest.mark.parametrize("padding", [0, 1, 9000])
def test_every_cut_warns_and_nothing_else(front, last, padding):
    assert not warns_after(front + last + bytes(padding))
    for size in range(1, len(last)):
        assert warns_after(front + last[:size] + bytes(padding)), size


def test_an_end_record_that_ends_in_zero_is_no_padding():
    for make_archive in huffpress.compress, lambda data: in_blocks(b"a", data):
        last = next(a for n in range(9999) if not (a := make_archive(b"%d" % n))[-1])
        assert not warns_after(MANY + last)
        assert warns_after(MANY + last[:-1])


def test_files_that_hold_no_archive():
    assert not warns_after(b"", "at")
    assert warns_after(bytes(99), "at")
    assert warns_after(b"plain text\n", "at")


def test_an_earlier_cut_is_seen_among_the_first_blocks():
    assert warns_after(MANY[2 * len(SHORT) :] + SHORT[:-1] + SHORT)
    assert not warns_after(MANY[len(SHORT) :] + SHORT[:-1] + SHORT)


@pytest.mark.parametrize("last", [SHORT, LONG], ids=["short", "long"])
@pytest.mark.parametrize("padding", [0, 9000])
def test_the_last_opening_is_checked_even_beyond_the_first_headers(last, padding):
    front = MANY + bytes(padding)
    assert not warns_after(front + last)
    for position in range(OPENING_SIZE):
        assert warns_after(front + changed(last, position)), position


def test_a_large_file_is_not_read():
    class Counted(io.BytesIO):
        total = 0

        def readinto(self, out):
            self.total += len(out)
            return super().readinto(out)

    file = Counted(SHORT * 50000)
    assert bisection.is_reachable(StreamSource(file), 49999 * len(SHORT))
    assert file.total < 10000


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a path for a descriptor")
def test_a_bare_descriptor_is_checked_too():
    with os.fdopen(os.open(make("f", SHORT[:-1]), os.O_WRONLY | os.O_APPEND), "ab") as stream:  # noqa: SIM117
        with pytest.warns(RuntimeWarning, match="recover"):
            huffpress.open(stream, "ab").close()


def test_the_warning_survives_a_change_of_folder(monkeypatch):
    file = huffpress.open(make("f", SHORT[:-1]), "ab")
    monkeypatch.chdir(make("other/f", SHORT).parent)
    with pytest.warns(RuntimeWarning, match="recover"):
        file.close()


@pytest.mark.parametrize("mode", ["ab", "at"])
@pytest.mark.parametrize(("size", "count"), [(0, 1), (9, 1), (MIB, 1), (MIB + 1, 2)])
def test_one_piece_takes_one_write(mode, size, count):
    class Sink(list):
        write = list.append

    data = samples.text(size).hex()[:size]
    with huffpress.open(writes := Sink(), mode, method="fast") as file:
        file.write(data if mode == "at" else data.encode())
    assert len(writes) == count
    assert b"".join(writes) == huffpress.compress(data.encode(), method="fast")


@posix("appends that do not mix")
@pytest.mark.parametrize(
    ("size", "body"),
    [
        (9, "f.write(line)"),
        (30000, "f.write(line)"),
        (9, "fcntl.flock(f, fcntl.LOCK_EX); f.write(line[:3]); f.flush(); f.write(line[3:])"),
    ],
    ids=["short", "many pages", "locked"],
)
def test_processes_append_side_by_side(size, body):
    text = random.Random(0).randbytes(size).hex()
    assert not run(
        f"import fcntl; huffpress.open; line = '{text}\\n'",
        "def work():\n for _ in range(40):",
        f"  with huffpress.open('f', 'at') as f: {body}",
        "for _ in range(4):\n if not os.fork(): work(); os._exit(0)",
        "for _ in range(4): assert not os.wait()[1]",
    )
    assert contents().splitlines() == [text] * 160


@posix("named pipes")
def test_a_pipe_is_not_looked_at():
    os.mkfifo("f")
    with open(os.open("f", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        huffpress.open("f", "ab").close()
        assert pipe.read() == huffpress.compress(b"")
