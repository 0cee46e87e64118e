"""Whole archives in memory."""

import io
from functools import partial
from typing import Any

from huffpress import engine
from huffpress.archive.format import HEADER_SIZE, OPENING_SIZE
from huffpress.archive.parser import entries
from huffpress.archive.reader import check_size, decode_block, read_payload
from huffpress.archive.writer import write_archive
from huffpress.engine.memory import Buffers, uncleared
from huffpress.methods.choice import Encoder
from huffpress.runtime.buffers import Bytes, byte_view
from huffpress.runtime.pool import OrderedPool, Task, check_threads
from huffpress.runtime.streams import CopyingSource, MemorySource


class _Sink:
    """Collects an archive in as much room as its input takes. Untouched room costs nothing.

    Given the buffers of a lone thread, it has each payload coded where it belongs.
    """

    def __init__(self, size: int, buffers: Buffers | None) -> None:
        self._file = uncleared(size)
        self._room = self._file.getbuffer()
        self._overflow: list[bytes] = []
        self._buffers = buffers
        if buffers:
            buffers.lend("payload", self._room[OPENING_SIZE:])

    def write(self, data: Bytes) -> None:
        size = len(data)
        if self._overflow or size > len(self._room):
            self._overflow.append(bytes(data))
            return
        engine.active.copy(data, self._room[:size])
        self._room = self._room[size:]
        self._file.seek(size, io.SEEK_CUR)
        if self._buffers:
            self._buffers.lend("payload", self._room[HEADER_SIZE:])

    def result(self) -> bytes:
        self._buffers = None
        self._room.release()
        try:
            self._file.writelines(self._overflow)
            self._file.truncate()
        except BufferError:  # a debugger or a kept traceback still holds a view
            return b"".join([self._file.getbuffer()[: self._file.tell()], *self._overflow])
        return self._file.getvalue()


def compress(data: Any, *, method: str = "auto", threads: int | None = None) -> bytes:
    """Return an archive of the bytes of any buffer.

    `method` is "auto", "best", "huffman", "classic", "planes" or "sorted". `threads` is the
    most to use, or None for all cores; it does not change the result.
    """
    check_threads(threads)
    encoder, view = Encoder(method), byte_view(data)
    buffers = Buffers()
    sink = _Sink(len(view), buffers if threads == 1 else None)
    write_archive(MemorySource(view), sink.write, encoder, threads, buffers)
    del buffers
    return sink.result()


def decompress(data: Any, *, threads: int | None = None, max_size: int | None = None) -> bytes:
    """Return the contents of one or more archives that follow each other in a buffer.

    Raise HuffpressError if they are not whole, or hold more than `max_size` bytes.
    """
    check_threads(threads)
    if max_size is not None and max_size < 0:
        raise ValueError(f"max_size must not be negative, but is {max_size}")
    with byte_view(data) as view:
        can_be_locked = isinstance(data, bytearray) or hasattr(data, "close")
        return _decode((CopyingSource if can_be_locked else MemorySource)(view), threads, max_size)


def _decode(source: MemorySource, threads: int | None, max_size: int | None) -> bytes:
    found = []
    for entry in entries(source):
        check_size(entry.end_offset, max_size)
        found.append(entry)
    result = uncleared(found[-1].end_offset)
    out, remaining = result.getbuffer(), iter(found)

    def take(buffers: Buffers) -> Task[memoryview] | None:
        if not (entry := next(remaining, None)):
            return None
        payload = read_payload(source, entry, buffers)
        part = out[entry.offset : entry.end_offset]
        return len(part), partial(decode_block, entry, payload, part)

    OrderedPool(take, memoryview.release, threads).run()
    out.release()
    return result.getvalue()
