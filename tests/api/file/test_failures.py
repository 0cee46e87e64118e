"""When the stream beneath fails, a writer keeps its data for another try, or reports the loss."""

import errno
import io
import mmap
import os
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import numpy
import pytest
from archives import recovered
from commands import posix
from programs import each_mode, run
from samples import MIB

import huffpress

pytestmark = pytest.mark.filterwarnings("error")
NOISE = numpy.random.default_rng(0).bytes(3 * MIB)


class Disk(io.RawIOBase):
    """As a real disk, it takes what it has room for, and then fails."""

    def __init__(self, room=0):
        self.data, self.room = b"", room

    def write(self, data):
        if len(self.data) == self.room:
            raise OSError(errno.ENOSPC, "full")
        part = data[: self.room - len(self.data)]
        self.data += part
        return len(part)

    def make_room(self):
        self.room = sys.maxsize

    def contents(self):
        return huffpress.decompress(self.data)


def full():
    return pytest.raises(OSError, match="full")


@each_mode
@pytest.mark.parametrize("room", [0, 1, 26])
@pytest.mark.parametrize(
    ("first", "second"), [("flush", "flush"), ("flush", "close"), ("close", "close")]
)
def test_after_a_full_disk_a_second_try_delivers(mode, data, room, first, second):
    file = huffpress.open(disk := Disk(room), mode)
    file.write(data)
    for _ in range(2):
        with full():
            getattr(file, first)()
    assert file.closed == (first == "close")
    disk.make_room()
    getattr(file, second)()
    assert recovered(disk.data)[0] == b"abc"
    file.close()
    assert disk.contents() == b"abc"


@posix("limits on a file's size")
@pytest.mark.parametrize("target", ["'f'", "open('f', 'wb')", "open('f', 'w+b')"])
def test_with_a_real_file_that_cannot_grow(target):
    assert not run(
        "import random, resource; from resource import RLIMIT_FSIZE as SIZE",
        f"data = random.Random(0).randbytes(99999); f = huffpress.open({target}, 'wb')",
        "f.write(data); before = resource.getrlimit(SIZE)",
        "resource.setrlimit(SIZE, (30000, before[1]))",
        "try: f.flush()\nexcept OSError: resource.setrlimit(SIZE, before)\nelse: sys.exit(1)",
        "f.flush(); f.close(); assert huffpress.decompress(open('f', 'rb').read()) == data",
    )


@pytest.mark.parametrize("room", [0, 9, MIB + 24, MIB + 99])
@pytest.mark.parametrize("size", [300_000, MIB])
def test_a_write_that_raises_has_accepted_nothing_and_can_be_repeated(room, size):
    with huffpress.open(disk := Disk(room), "wb", 1) as file:
        for start in range(0, len(NOISE), size):
            try:
                file.write(NOISE[start : start + size])
            except OSError:
                assert file.tell() == start
                disk.make_room()
                file.write(NOISE[start : start + size])
    assert disk.data == huffpress.compress(NOISE, 1)


def test_tell_says_how_much_of_a_longer_write_was_accepted():
    with huffpress.open(disk := Disk(MIB + 99), "wb", 1) as file:
        with full():
            file.write(NOISE)
        disk.make_room()
        assert 0 < file.tell() < len(NOISE)
        file.write(NOISE[file.tell() :])
    assert disk.contents() == NOISE


@pytest.mark.parametrize("closes", [True, False], ids=["closed", "dropped"])
def test_an_archive_whose_last_write_failed_gets_its_data_but_no_end(closes):
    file = huffpress.open(disk := Disk(), "wb", 1)
    file.write(b"accepted")
    with mmap.mmap(-1, MIB) as mapped, full():  # the error must leave it free to be closed
        file.write(mapped)
    disk.make_room()
    if closes:
        with pytest.raises(OSError, match="the last write failed"):
            file.close()
    else:
        with pytest.warns(RuntimeWarning, match="has no end: the last write failed"):
            del file
    assert recovered(disk.data) == (b"accepted", [(8, None)])


@each_mode
@pytest.mark.parametrize("error", [None, SystemExit(0)], ids=repr)
def test_a_block_that_cannot_deliver_raises_and_so_does_every_later_close(mode, data, error):
    with full(), huffpress.open(disk := Disk(), mode) as file:
        file.write(data)
        if error:
            raise error
    disk.make_room()
    assert file.closed
    with pytest.raises(OSError, match="closed before all its data"):
        file.close()
    with pytest.raises((OSError, ValueError), match="closed"):
        file.flush()


@each_mode
@pytest.mark.parametrize("kind", [KeyError, KeyboardInterrupt])
def test_an_exception_on_its_way_is_not_hidden(mode, data, kind):
    with pytest.raises(kind) as caught, huffpress.open(Disk(), mode) as file:
        file.write(data)
        raise kind
    assert file.closed and "lacks its last data" in caught.value.__notes__[0]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full here")
def test_a_block_gives_its_descriptor_back_even_if_it_fails():
    with pytest.raises(OSError, match="No space"), huffpress.open("/dev/full", "wb") as file:
        descriptor = file.fileno()
    with pytest.raises(OSError, match=r"Bad file descriptor|Invalid handle"):
        os.fstat(descriptor)


class Torn(io.BytesIO):
    """Its first write fails after some bytes."""

    def __init__(self, size):
        self.size = size

    def write(self, data):
        size, self.size = self.size, None
        if size is None:
            return super().write(data)
        super().write(data[:size])
        raise OSError("full")


@pytest.mark.parametrize("size", [0, 5, 999])
def test_a_stream_that_tells_its_position_is_continued_from_there(size):
    with huffpress.open(stream := Torn(size), "wb") as file:
        file.write(b"abc")
        with full():
            file.flush()
    assert stream.getvalue() == huffpress.compress(b"abc")


@pytest.mark.parametrize("doubt", ["no position", "one that may lag", "others append"])
def test_any_other_stream_is_not_continued_and_every_call_says_so(doubt):
    torn = Torn(5)
    stream = {
        "no position": SimpleNamespace(write=torn.write),
        "one that may lag": SimpleNamespace(write=torn.write, tell=lambda: 0),
        "others append": torn,
    }[doubt]
    file = huffpress.open(stream, "ab" if doubt == "others append" else "wb", 1)
    with full():
        file.write(NOISE[: MIB + 1])
    for call in file.flush, lambda: file.write(b"more"), file.close:
        with pytest.raises(OSError, match="earlier write failed"):
            call()
    with pytest.raises(OSError, match="closed before all its data"):
        file.close()
    assert torn.tell() == 5


def test_a_stream_whose_flush_fails_is_flushed_again():
    disk = Disk()
    disk.writable = lambda: True
    with io.BufferedWriter(disk) as stream:
        file = huffpress.open(stream, "wb")
        file.write(b"abc")
        with full():
            file.close()
        disk.make_room()
        file.close()
        assert disk.contents() == b"abc"


@posix("non-blocking pipes")
def test_a_pipe_that_does_not_block_is_waited_for():
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    with open(reading, "rb") as pipe:
        reader = threading.Thread(target=lambda: Path("f").write_bytes(pipe.read()))
        reader.start()
        with open(writing, "wb") as stream, huffpress.open(stream, "wb", 1) as file:
            file.write(NOISE)
        reader.join()
    assert huffpress.decompress(Path("f").read_bytes()) == NOISE


def test_text_that_was_accepted_outlasts_a_write_that_fails():
    lines = [f"{NOISE[start : start + 40].hex()}\n" for start in range(0, MIB, 40)]
    with huffpress.open(disk := Disk(), "wt", 1, newline="") as file:
        for line in lines:
            try:
                file.write(line)
            except OSError:
                failed = line
                disk.make_room()
    kept = disk.contents().decode().splitlines(keepends=True)
    assert [line for line in kept if line != failed] == [line for line in lines if line != failed]


def test_a_short_text_write_after_a_failed_one_counts_as_going_on():
    with huffpress.open(disk := Disk(), "wt", 1) as file:
        with full():
            file.write("a" * (MIB + 1))
        disk.make_room()
        file.write("b")
    assert disk.contents() == b"b"


def test_a_timeout_from_a_signal_handler_is_neither_swallowed_nor_taken_for_no_write():
    class Interrupted(Disk):
        def tell(self):
            return len(self.data)

        def write(self, data):
            size = super().write(data)
            if len(self.data) == size:
                raise TimeoutError
            return size

    with huffpress.open(disk := Interrupted(sys.maxsize), "wb", 1) as file:
        with pytest.raises(TimeoutError):
            file.write(NOISE[:MIB])
        file.write(NOISE[file.tell() :])
    assert disk.contents() == NOISE


def test_a_text_file_hands_over_its_writer():
    file = huffpress.open("f", "wt")
    file.write("text, ")
    writer = file.detach()
    with pytest.raises(ValueError, match="detached"):
        file.close()
    with writer:
        writer.write(bytearray(b"then bytes"))
    assert huffpress.decompress(Path("f").read_bytes()) == b"text, then bytes"
