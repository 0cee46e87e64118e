"""Decode blocks. No byte is handed out before its block's checksum has been verified."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

from huffpress import engine, methods
from huffpress.archive.bisection import locate_archives
from huffpress.archive.block_index import BlockIndex
from huffpress.archive.format import MAGIC, checksum_of
from huffpress.archive.parser import RECOVER_HINT, Entry, cut_short, damaged, entries
from huffpress.errors import CodingError, SizeError
from huffpress.methods import MaybeTree
from huffpress.runtime.buffers import Buffers
from huffpress.runtime.pool import OrderedPool, Task
from huffpress.runtime.sources import Progress, Source


class _Decoded(NamedTuple):
    data: memoryview
    end_position: int  # of its block in the source


def read_payload(source: Source, entry: Entry, buffers: Buffers) -> memoryview:
    size = entry.header.payload_size
    payload = source.read(entry.end_position - size, size, buffers)
    if len(payload) < size:
        raise cut_short(entry.number)
    return payload


def decode_block(
    entry: Entry, payload: memoryview, out: memoryview, tree: MaybeTree = None
) -> memoryview:
    """Fill out, which has the block's size, with verified bytes and return it."""
    try:
        methods.decode(entry.header.method, payload, out, tree)
        if checksum_of(out) != entry.header.checksum:
            raise CodingError("the checksum does not match")
    except CodingError as error:
        # If this archive was cut and then appended to, another begins within the payload.
        raw = bytes(payload)
        appended = MAGIC in raw or raw.endswith((MAGIC[:1], MAGIC[:2], MAGIC[:3]))
        hint = RECOVER_HINT if appended else ""
        raise damaged(entry.number, entry.position, error, hint) from None
    return out


def check_size(size: int, max_size: int | None) -> None:
    if max_size is not None and size > max_size:
        raise SizeError(f"the contents are larger than the size limit of {max_size} bytes")


def read_archive(
    source: Source,
    write: Callable[[memoryview], object],
    threads: int | None,
    file_size: int = 0,
    *,
    tree: MaybeTree = None,
    max_size: int | None = None,
    start: int = 0,
    end: int | None = None,
    buffers: Buffers | None = None,
    progress: Progress | None = None,
) -> None:
    """Write bytes start to end of the original. Blocks outside that range are not decoded.

    With `file_size`, it bisects for the start. `progress` is told how much of the source is done.
    """
    remaining: Iterator[Entry] = entries(source)
    if start:
        first = BlockIndex(source, lambda: locate_archives(source, file_size)).find(start)
        remaining = chain([first], entries(source, first)) if first else iter(())
    reached: int | None = None  # the offset up to which blocks have been taken

    def take(buffers: Buffers) -> Task[_Decoded] | None:
        nonlocal reached
        if end is not None and reached == end:
            return None
        entry = next(remaining, None)
        if entry is None:
            return None
        reached = entry.end_offset if end is None else min(entry.end_offset, end)
        check_size(reached - start, max_size)
        wanted = slice(max(start - entry.offset, 0), reached - entry.offset)
        payload = read_payload(source, entry, buffers)
        out = buffers.get("output", entry.header.size)

        def decode() -> _Decoded:
            return _Decoded(decode_block(entry, payload, out, tree)[wanted], entry.end_position)

        return len(out), decode

    def give(result: _Decoded) -> None:
        write(result.data)
        if progress:
            progress(result.end_position)

    OrderedPool(take, give, threads).run(buffers or engine.buffers(), may_stall=source.may_stall)
