"""Work and memory stay in proportion to input and output. They are counted, never timed."""

import io
import random
import sys
import tracemalloc
from contextlib import suppress

import hostile
import pytest
from archives import changed, in_blocks, methods_of, records, source, with_tree

import huffpress
from huffpress import methods
from huffpress.archive import block_index
from huffpress.archive.reader import read_archive
from huffpress.archive.recovery import recover
from huffpress.engine.limits import MAX_BLOCK_SIZE
from huffpress.huffman.shared import preset
from huffpress.runtime.sources import StreamSource


class CountedFile(io.BytesIO):
    nreads = nbytes = 0

    def readinto(self, out):
        size = super().readinto(out)
        self.nreads, self.nbytes = self.nreads + 1, self.nbytes + size
        return size


READERS = {
    "command": lambda file: read_archive(StreamSource(file), len, 1, tree=hostile.OWN_TREE),
    "decompress": lambda file: huffpress.decompress(file.getvalue()),
    "decompress_into": lambda file: huffpress.decompress_into(file.getvalue(), ROOM),
    "open": lambda file: huffpress.open(file).read(),
    "recover": lambda file: recover(StreamSource(file), len),
}
ROOM = bytearray(1 << 20)


def work(reader, data):
    """The functions that are called, and the bytes that are read."""
    file, ncalls = CountedFile(data), 0

    def count(frame, event, argument):
        nonlocal ncalls
        ncalls += event in ("call", "c_call")

    READERS[reader](io.BytesIO(data))  # fills the caches, and imports what is needed
    sys.setprofile(count)
    try:
        READERS[reader](file)
    finally:
        sys.setprofile(None)
    return ncalls, file.nbytes


@pytest.mark.parametrize(
    ("reader", "shape"),
    [
        *((reader, shape) for reader in READERS for shape in hostile.SOUND),
        *(("recover", shape) for shape in hostile.DAMAGED),
    ],
)
def test_ten_times_the_input_is_about_ten_times_the_work(reader, shape):
    n = 2 if "deepest" in shape else 30
    make = (hostile.SOUND | hostile.DAMAGED)[shape]
    small, large = work(reader, make(n)), work(reader, make(10 * n))
    assert large[0] <= 15 * small[0] and large[1] <= 15 * small[1]


@pytest.mark.parametrize("shape", ["the same 16 MiB", "the same 16 MiB payload"])
def test_rival_headers_are_not_all_decoded(shape, monkeypatch):
    (make,) = (make for name, make in hostile.DAMAGED.items() if name.endswith(shape))
    decode, calls = methods.decode, []
    monkeypatch.setattr(methods, "decode", lambda *args: calls.append(1) or decode(*args))
    recover(source(make(200)), len)
    assert 1 < len(calls) < 10


def test_nothing_beyond_the_size_limit_is_decoded(monkeypatch):
    monkeypatch.delattr(methods, "decode")
    with pytest.raises(huffpress.HuffpressError, match="size limit"):
        recover(source(hostile.rivals(9, 1000, 1)), len, max_size=999)


@pytest.mark.parametrize(("copies", "saved"), [(7, True), (8, False)])
def test_a_good_copy_after_bad_ones_of_the_largest_block(copies, saved):
    data = b"x" * MAX_BLOCK_SIZE
    first, good, end = records(hostile.blocks([(b"a", b"a"), (data, b"x")]))
    losses = recover(source(first + changed(good, 43) * copies + good + end), len)
    assert losses == ([] if saved else [(1, 1 + len(data))])


def test_a_header_beyond_repair_is_given_up_quickly():
    ncalls, _ = work("recover", hostile.DAMAGED["openings with two wrong bytes"](100))
    assert ncalls < 100 * 500  # one call for each guess would be 100 * 3840


@pytest.mark.parametrize("tree", [preset("french"), hostile.OWN_TREE], ids=["preset", "file"])
def test_a_shared_tree_is_prepared_once(tree):
    archive = with_tree(hostile.LINE, tree)
    assert methods_of(archive) == ["classic"]
    assert work("command", archive * 50)[0] < 3 * work("command", hostile.TINY * 50)[0]


@pytest.mark.parametrize(
    ("reader", "shape"),
    [
        *((reader, shape) for reader in READERS for shape in ("empty archives", "tiny blocks")),
        ("recover", "empty archives after damage"),
        ("recover", "tiny blocks after damage"),
    ],
)
def test_a_header_takes_little_memory(reader, shape, monkeypatch):
    monkeypatch.setattr(block_index, "MOST_CHECKPOINTS", 16)

    def peak(n):
        file = io.BytesIO((hostile.SOUND | hostile.DAMAGED)[shape](n))
        monkeypatch.setattr("huffpress.archive.damage_scan.SCAN_SIZE", 1 << 12)
        tracemalloc.start()
        try:
            READERS[reader](file)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(9)
    most = 20 if reader in ("command", "open") else 400 if "damage" in shape else 200
    assert (peak(1500) - peak(500)) / 1000 < most


def test_seeking_among_more_blocks_than_checkpoints(monkeypatch):
    monkeypatch.setattr(block_index, "MOST_CHECKPOINTS", 64)
    data = (hostile.tiny_blocks(333) + hostile.EMPTY * 9 + bytes(70) + hostile.TINY) * 3
    contents, file = huffpress.decompress(data), CountedFile(data)
    reader = huffpress.open(file).detach()
    assert reader.seek(0, io.SEEK_END) == len(contents)
    for offset in random.Random(0).sample(range(len(contents)), 500):
        file.nreads = 0
        reader.seek(offset)
        assert reader.read(1) == contents[offset : offset + 1]
        assert file.nreads < 120  # a walk from the start would take up to 1000


def test_following_a_growing_archive_does_not_start_over():
    parts = records(in_blocks(*[b"line"] * 200))
    file = CountedFile()
    reader = huffpress.open(file).detach()
    for part in parts[:-1]:
        position = file.tell()
        file.seek(0, io.SEEK_END), file.write(part), file.seek(position)
        assert reader.read(9) == b"line"
        with suppress(huffpress.HuffpressError):
            reader.read(9)
    assert file.nreads < 200 * 10
