"""Whole archives in memory."""

from __future__ import annotations

import io
import sys
from functools import partial
from typing import Any

from huffpress import engine, methods
from huffpress.archive.entry_list import EntryList
from huffpress.archive.format import checksum_of, unframe
from huffpress.archive.parser import entries
from huffpress.archive.reader import check_size, decode_block, read_payload
from huffpress.archive.writer import (
    SHORT_SIZE,
    ArchiveWriter,
    Block,
    blocks_in,
    short_archive,
    with_counted_tree,
    write_archive,
)
from huffpress.engine.limits import HEADER_SIZE, OPENING_SIZE, SHORT_END_SIZE, lz77_bound
from huffpress.engine.room import Room
from huffpress.errors import HuffpressError, SizeError
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import LEAST_CUT_SIZE, setting_for
from huffpress.methods.sampling import cut
from huffpress.runtime.buffers import Buffers, Bytes, byte_view, writable_view
from huffpress.runtime.pool import OrderedPool, Task, check_threads
from huffpress.runtime.sources import MemorySource


class _Sink:
    """Collects an archive in memory that is enough for any. Untouched memory costs nothing."""

    def __init__(self, size: int, piece_size: int) -> None:
        # At worst every block is stored, with its header. The last piece needs a coder's room too.
        last = min(size, piece_size)
        headers = (size // LEAST_CUT_SIZE + 2) * HEADER_SIZE
        bound = size - last + lz77_bound(last) + headers
        # glibc reuses memory only up to the largest size that has been freed, and ours shrinks
        # first. Freeing this much once, untouched, spares later calls their page faults.
        engine.active.allocate(bound)
        self._memory = engine.active.allocate(bound)
        self._free, self._filled = memoryview(self._memory), 0

    def write(self, data: Bytes) -> None:
        engine.active.copy(data, self._free[: len(data)])
        self._free = self._free[len(data) :]
        self._filled += len(data)

    def code_in_place(self, piece: memoryview, encoder: Encoder) -> list[Block]:
        """The next blocks, with each payload coded where it belongs if it can be.

        Sparing the copy makes Huffman coding 3 to 12% faster.
        """
        room = Room(self._free[HEADER_SIZE if self._filled else OPENING_SIZE :])
        blocks = blocks_in(room, piece, encoder)
        payloads = room.vacate([block.payload for block in blocks])
        return [block._replace(payload=safe) for block, safe in zip(blocks, payloads, strict=True)]

    def result(self) -> bytes:
        self._free.release()
        # As the only owner of the bytes, a BytesIO resizes them in place.
        file = io.BytesIO(engine.active.freeze(self._memory))
        file.truncate(self._filled)
        return file.getvalue()


def _let_go(error: BaseException | None, earlier: BaseException | None) -> None:
    """Empty the frames that an error has left, and those of the errors that led to it since
    `earlier`. A view in one of them would keep the caller's mmap from being closed."""
    from traceback import clear_frames

    while error and error is not earlier:
        clear_frames(error.__traceback__)
        error = error.__context__


def compress(
    data: Any,
    compresslevel: int | None = None,
    *,
    method: str | None = None,
    threads: int | None = None,
) -> bytes:
    """Return an archive of the bytes of any buffer.

    `method` is "auto" (the default), "fast", "best", or the name of one method. Without it,
    `compresslevel` counts: 0 and 1 are "fast", 2 adds repeats, 3 to 5 are "auto", 6 to 8 search
    ever harder, and 9 is "best". `threads` is the most to use, or None for all cores; it does not
    change the result.
    """
    check_threads(threads)
    encoder, view = Encoder(setting_for(compresslevel, method)), byte_view(data)
    if 0 < len(view) <= SHORT_SIZE:
        return short_archive(view, encoder)
    piece_size = encoder.setting.piece_size
    sink = _Sink(len(view), piece_size)
    if threads == 1 or len(view) <= piece_size:
        encoder, writer = with_counted_tree(encoder, MemorySource(view)), ArchiveWriter(sink.write)
        for piece in cut(view, piece_size):
            writer.add(sink.code_in_place(piece, encoder))
        writer.finish()
    else:
        write_archive(MemorySource(view), sink.write, encoder, threads)
    return sink.result()


def decompress(data: Any, *, threads: int | None = None, max_size: int | None = None) -> bytes:
    """Return the contents of one or more archives that follow each other in a buffer.

    Raise HuffpressError if they are not whole, or hold more than `max_size` bytes.
    """
    check_threads(threads)
    if max_size is not None and max_size < 0:
        raise ValueError(f"max_size must not be negative, but is {max_size}")
    earlier = sys.exception()
    try:
        return _to_bytes(data, threads, max_size)
    except BaseException as error:
        _let_go(error, earlier)
        raise


def decompress_into(data: Any, out: Any, *, threads: int | None = None) -> int:
    """As `decompress`, but into the start of a writable buffer. Return the number of bytes.

    A buffer that is too small is refused before anything is written. After any other error,
    what it holds is of no use.
    """
    check_threads(threads)
    earlier = sys.exception()
    try:
        return _to_buffer(data, out, threads)
    except BaseException as error:
        _let_go(error, earlier)
        raise


def _lone_block(archive: memoryview, max_size: int | None) -> bytes | None:
    """The contents of an archive of one block, if all is well. The parser explains any other."""
    fields = unframe(archive)
    if fields is None:
        return None
    method, size, checksum = fields
    if method >= len(methods.NAMES) or (max_size is not None and size > max_size):
        return None
    kernel = engine.active
    memory = kernel.allocate(size)
    try:
        methods.decode(method, archive[OPENING_SIZE:-SHORT_END_SIZE], memoryview(memory), None)
    except HuffpressError:
        return None
    contents = kernel.freeze(memory)
    return contents if checksum_of(contents) == checksum else None


def _to_bytes(data: Any, threads: int | None, max_size: int | None) -> bytes:
    archive = byte_view(data)
    if contents := _lone_block(archive, max_size):
        return contents
    source, found = MemorySource(archive), EntryList()
    for entry in entries(source):
        check_size(entry.end_offset, max_size)
        found.append(entry)
    memory = engine.active.allocate(entry.end_offset)
    _decode(source, found, memoryview(memory), threads)
    return engine.active.freeze(memory)


def _to_buffer(data: Any, out: Any, threads: int | None) -> int:
    source, room = MemorySource(byte_view(data)), writable_view(out)
    found = EntryList(entries(source))
    size = found[-1].end_offset
    if size > len(room):
        raise SizeError(f"the contents take {size} bytes, but the buffer holds only {len(room)}")
    _decode(source, found, room, threads)
    return size


def _decode(source: MemorySource, found: EntryList, out: memoryview, threads: int | None) -> None:
    remaining = iter(found)

    def take(buffers: Buffers) -> Task[memoryview] | None:
        entry = next(remaining, None)
        if entry is None:
            return None
        payload = read_payload(source, entry, buffers)
        part = out[entry.offset : entry.end_offset]
        return len(part), partial(decode_block, entry, payload, part)

    with out:
        OrderedPool(take, memoryview.release, threads).run(engine.buffers())
