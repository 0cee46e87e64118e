"""What compress and decompress take of memory, and what they leave alone."""

import threading
import tracemalloc

import pytest
import samples
from archives import changed, forged
from samples import MIB
from toolchain import needs_kernel

import huffpress
from huffpress import HuffpressError, methods
from huffpress import engine as engines
from huffpress.api import oneshot
from huffpress.archive import writer

ARCHIVE = huffpress.compress(samples.STORY)


@pytest.mark.parametrize("size", [0, MIB, 3 * MIB + 1])
def test_the_headers_fit_without_the_coders_spare_room(size, monkeypatch):
    """Only gigabytes of noise would use that room up."""
    monkeypatch.setattr(oneshot, "lz77_bound", int)
    data = samples.noise(size)
    assert huffpress.decompress(huffpress.compress(data, 1)) == data


@pytest.mark.skipif(engines.name() == "python", reason="only the kernel avoids the copy")
def test_one_thread_builds_the_archive_in_place():
    data = samples.noise(3 * MIB)
    huffpress.compress(data[:99999], 1)  # imports
    tracemalloc.start()
    try:
        huffpress.compress(data, 1, threads=1)
        assert tracemalloc.get_traced_memory()[1] < 4 * MIB
    finally:
        tracemalloc.stop()


@needs_kernel
def test_a_piece_that_is_coded_before_its_turn_is_not_overwritten(monkeypatch):
    """The second piece waits for the fourth, so a later one gets the buffers of the first."""
    data = b"".join(samples.skewed(4096, seed=n) * 256 for n in range(4))
    pieces = [data[at : at + MIB] for at in range(0, 4 * MIB, MIB)]
    wanted = huffpress.compress(data, method="huffman", threads=1)
    code, overtaken = writer.blocks_of, threading.Event()

    def out_of_turn(piece, *rest):
        if piece == pieces[1]:
            assert overtaken.wait(60)
        blocks = code(piece, *rest)
        if piece == pieces[3]:
            overtaken.set()
        return blocks

    monkeypatch.setattr(writer, "blocks_of", out_of_turn)
    assert huffpress.compress(data, method="huffman", threads=2) == wanted


def test_small_data_needs_no_pool(monkeypatch):
    monkeypatch.delattr(oneshot.OrderedPool, "run")
    for size in 1, oneshot.SHORT_SIZE - 1:
        data = samples.text(size)
        assert huffpress.decompress(huffpress.compress(data), max_size=size) == data


def test_small_data_is_checked_like_any():
    with pytest.raises(HuffpressError, match="checksum"):
        huffpress.decompress(forged("stored", b"abc", 3, b"abd"))
    with pytest.raises(HuffpressError, match="needs a newer huffpress"):
        huffpress.decompress(forged(len(methods.NAMES), b"abc", 3, b"abc"))


def test_the_frames_of_the_callers_own_error_are_kept():
    def fail(clue):
        raise KeyError

    try:
        fail("kept")
    except KeyError as earlier:
        with pytest.raises(HuffpressError):
            huffpress.decompress(changed(ARCHIVE, 99))
        assert earlier.__traceback__.tb_next.tb_frame.f_locals == {"clue": "kept"}


def test_negative_numbers_are_refused():
    with pytest.raises(ValueError, match="max_size must not be negative"):
        huffpress.decompress(ARCHIVE, max_size=-1)
    with pytest.raises(ValueError, match="threads must not be negative"):
        huffpress.decompress(ARCHIVE, threads=-1)
    with pytest.raises(ValueError, match="threads must not be negative"):
        huffpress.decompress_into(ARCHIVE, bytearray(len(samples.STORY)), threads=-1)
    with pytest.raises(ValueError, match="compresslevel must be from -1"):
        huffpress.compress(b"", -2)
