"""Compressor and Decompressor, held against those of lzma."""

import copy
import lzma
import mmap
import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import pairwise

import numpy
import pytest
from archives import changed, in_blocks, records
from hypothesis import given
from hypothesis import strategies as st
from samples import MIB, STORY

import huffpress
from huffpress import Compressor, Decompressor, HuffpressError
from huffpress.archive import push_parser

PARTS = b"first ", STORY, b"last"
DATA, LONG, SHORT = b"".join(PARTS), in_blocks(*PARTS), huffpress.compress(STORY)
each_archive = pytest.mark.parametrize(
    ("archive", "data"),
    [(LONG, DATA), (SHORT, STORY), (huffpress.compress(b""), b"")],
    ids=["three blocks", "one block", "empty"],
)


def cut_at(data, cuts):
    return [data[start:end] for start, end in pairwise([0, *sorted(cuts), len(data)])]


def peak_of(function):
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("size", [0, 1, MIB - 1, MIB, MIB + 1, 2 * MIB + 9])
@pytest.mark.parametrize("cuts", [[], [0, 1, 9], [MIB - 1, MIB, MIB + 1]], ids=range(3))
def test_the_archive_is_that_of_compress_however_the_input_is_cut(size, cuts):
    data, compressor = (STORY * 9999)[:size], Compressor(1)
    parts = [compressor.compress(part) for part in cut_at(data, cuts)]
    assert any(parts) == (size >= MIB)
    assert b"".join(parts) + compressor.flush() == huffpress.compress(data, 1)


@pytest.mark.parametrize(
    "options", [{}, {"compresslevel": 9}, {"compresslevel": 9, "method": "huffman"}], ids=str
)
def test_the_options_are_those_of_compress(options):
    compressor = Compressor(**options)
    assert compressor.compress(STORY) + compressor.flush() == huffpress.compress(STORY, **options)


def test_wrong_arguments_change_nothing():
    for options in {"compresslevel": 10}, {"method": "zip"}:
        with pytest.raises(ValueError, match="must be"):
            Compressor(**options)
    compressor, decompressor = Compressor(), Decompressor()
    with pytest.raises(ValueError, match="FLUSH_BLOCK"):
        compressor.flush(2)
    for call in compressor.compress, decompressor.decompress:
        with pytest.raises(TypeError):
            call("text")
    with pytest.raises(TypeError):
        decompressor.decompress(SHORT, 1.5)
    assert decompressor.decompress(compressor.flush()) == b"" and decompressor.eof


def test_any_buffer_is_taken_and_none_is_kept():
    numbers, compressor, decompressor = numpy.arange(999.0), Compressor(), Decompressor()
    expected = numbers.tobytes()
    compressor.compress(numbers.reshape(9, 111))
    numbers[:] = 0
    archive = compressor.flush()
    with mmap.mmap(-1, len(archive)) as mapped:
        mapped.write(archive)
        first = decompressor.decompress(mapped, 5)
    assert first + decompressor.decompress(b"") == expected


def test_after_a_flushed_block_the_other_side_has_everything():
    compressor, decompressor = Compressor(), Decompressor()
    for part in PARTS:
        sent = compressor.compress(part) + compressor.flush(Compressor.FLUSH_BLOCK)
        assert decompressor.decompress(sent) == part
        assert decompressor.needs_input and not decompressor.eof
        assert compressor.flush(Compressor.FLUSH_BLOCK) == b""
    assert decompressor.decompress(compressor.flush()) == b"" and decompressor.eof


@pytest.mark.parametrize("module", [huffpress, lzma])
def test_no_call_may_follow_the_end(module):
    prefix = "LZMA" if module is lzma else ""
    compressor = getattr(module, f"{prefix}Compressor")()
    decompressor = getattr(module, f"{prefix}Decompressor")()
    decompressor.decompress(compressor.flush() + b"rest")
    for call in compressor.flush, lambda: compressor.compress(b""):
        with pytest.raises(ValueError):
            call()
    for data in b"", b"more":
        with pytest.raises(EOFError):
            decompressor.decompress(data)
    assert decompressor.unused_data == b"rest"
    with pytest.raises(AttributeError):
        decompressor.eof = False
    for each in compressor, decompressor:
        for duplicate in copy.copy, pickle.dumps:
            with pytest.raises(TypeError, match="pickle"):
                duplicate(each)


@each_archive
@pytest.mark.parametrize("limit", [0, 1, 6, 100, len(STORY), len(DATA), len(DATA) + 1, -1, -5])
@pytest.mark.parametrize("after", [b"", b"\0\0" + SHORT], ids=["alone", "followed"])
def test_max_length_works_as_in_lzma(archive, data, limit, after):
    def steps(decompressor, archive):
        seen = [(decompressor.eof, decompressor.needs_input, decompressor.unused_data)]
        for part, most in (archive + after, limit), (b"", limit), (b"", -1):
            if not decompressor.eof:
                result = decompressor.decompress(part, max_length=most)
                seen.append((result, decompressor.eof, decompressor.needs_input))
                seen.append(decompressor.unused_data)
        return seen

    if not data and not limit:  # lzma needs a further call to see that nothing is to come
        assert steps(Decompressor(), archive)[1:] == [(b"", True, False), after]
    else:
        assert steps(Decompressor(), archive) == steps(lzma.LZMADecompressor(), lzma.compress(data))


@given(st.lists(st.integers(0, len(LONG) - 1)), st.integers(1, 2000))
def test_needs_input_is_exact_however_the_archive_is_cut(cuts, limit):
    decompressor, result = Decompressor(), b""
    for part in cut_at(LONG + b"rest", cuts):
        assert decompressor.needs_input and decompressor.decompress(b"") == b""
        result += decompressor.decompress(part, limit)
        while not decompressor.needs_input and not decompressor.eof:
            more = decompressor.decompress(b"", limit)
            assert 0 < len(more) <= limit
            result += more
    assert (result, decompressor.eof, decompressor.unused_data) == (DATA, True, b"rest")


@each_archive
def test_byte_by_byte_the_end_comes_last_and_each_header_is_read_once(archive, data, monkeypatch):
    read_header, calls = push_parser.read_header, []
    monkeypatch.setattr(push_parser, "read_header", lambda *a: calls.append(a) or read_header(*a))
    decompressor, result = Decompressor(), b""
    for byte in archive:
        assert decompressor.needs_input and not decompressor.eof
        result += decompressor.decompress(bytes([byte]))
    assert (result, decompressor.eof) == (data, True)
    assert len(calls) <= len(records(archive))


def test_a_byte_that_is_fed_does_not_copy_those_before_it():
    """That would make feeding byte by byte take quadratic time."""
    archive = huffpress.compress(numpy.random.default_rng(0).bytes(MIB), 1)
    for feed in Decompressor().decompress, Compressor(1).compress:
        feed(archive[: MIB // 2])
        feed(b"a")  # room is made for an eighth more
        assert peak_of(lambda feed=feed: [feed(b"a") for _ in range(99)]) < 9999


def test_memory_is_bounded_by_max_length():
    archive, decompressor, sizes = huffpress.compress(bytes(32 * MIB), 1), Decompressor(), []

    def drain():
        sizes.append(len(decompressor.decompress(archive, 1 << 16)))
        while not decompressor.eof:
            sizes.append(len(decompressor.decompress(b"", 1 << 16)))

    assert peak_of(drain) < 3 * MIB
    assert sizes == [1 << 16] * 512


def test_memory_does_not_grow_with_the_stream():
    noise = numpy.random.default_rng(0).bytes(300_000)
    compressor, decompressor, zeros = Compressor(1), Decompressor(), bytes(32 * MIB)

    def relay():
        for _ in range(100):
            decompressor.decompress(compressor.compress(noise))
        compressor.compress(zeros)

    assert peak_of(relay) < 12 * MIB


@each_archive
def test_every_changed_byte_is_an_error_that_stays(archive, data):
    for position in range(len(archive)):
        damaged, decompressor = changed(archive, position) + bytes(50), Decompressor()
        with suppress(HuffpressError):  # a changed match may copy the same bytes from elsewhere
            if huffpress.decompress(damaged) == data:
                continue
        for part in damaged, b"":
            with pytest.raises(HuffpressError):
                decompressor.decompress(part)
        assert not decompressor.eof


def test_a_missing_block_is_an_error():
    blocks = records(LONG)
    with pytest.raises(HuffpressError, match=r"block 2.*missing"):
        Decompressor().decompress(b"".join([blocks[0], *blocks[2:]]))


def test_other_data_is_refused_at_once():
    with pytest.raises(HuffpressError, match="not a huffpress archive: it looks like gzip"):
        Decompressor().decompress(b"\x1f\x8b")


def test_threads_may_share_a_compressor():
    compressor, lines = Compressor(1), [bytes([65 + n]) * 300000 + b"\n" for n in range(24)]
    with ThreadPoolExecutor(4) as pool:
        parts = [part for part in pool.map(compressor.compress, lines) if part]
    parts.sort(key=lambda part: 0 if part[0] == 0x89 else int.from_bytes(part[4:12], "little"))
    result = huffpress.decompress(b"".join(parts) + compressor.flush())
    assert sorted(result.splitlines(keepends=True)) == lines
