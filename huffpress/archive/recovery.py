"""Write whatever a damaged file still holds, each block at its right place."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from huffpress.archive.parser import Entry, check_method, entries
from huffpress.archive.reader import check_size, decode_block, read_payload
from huffpress.archive.survey import Found, Survey
from huffpress.archive.writer import Write
from huffpress.errors import DamageError
from huffpress.runtime.buffers import Buffers
from huffpress.runtime.streams import Source

if TYPE_CHECKING:
    from huffpress.huffman.tree import Tree

ZEROS_SIZE = 1 << 20


class Loss(NamedTuple):
    """Output bytes start to end are zeros. With no end, an unknown amount is missing at start."""

    start: int
    end: int | None


def _decoded(
    source: Source, block: Found, buffers: Buffers, tree: Tree[int] | None
) -> memoryview | None:
    check_method(block.header)
    entry = Entry(0, block.position, 0, block.header)
    with suppress(DamageError):
        payload = read_payload(source, entry, buffers)
        return decode_block(entry, payload, buffers.get("output", block.header.size), tree)
    return None


def recover(
    source: Source, write: Write, tree: Tree[int] | None = None, max_size: int | None = None
) -> list[Loss]:
    """Write the intact blocks of a seekable source, and zeros for the others. List the losses."""
    survey = Survey(source)
    archives = list(survey.archives())
    if not any(archive.blocks or archive.size for archive in archives):
        next(entries(source))  # raises, and says what the file is instead
    losses: list[Loss] = []
    written, buffers = 0, Buffers()

    def fill_to(end: int) -> None:
        nonlocal written
        check_size(end, max_size)
        if end > survey.most_data:
            raise DamageError("its headers claim more data than a file of its size can hold")
        if written < end:
            losses.append(Loss(written, end))
        while written < end:
            write(zeros := bytes(min(end - written, ZEROS_SIZE)))
            written += len(zeros)

    for archive in archives:
        base = known_end = written
        for block in archive.blocks:
            start = base + block.header.place.offset
            known_end = max(known_end, start + block.header.size)
            if start >= written and (data := _decoded(source, block, buffers, tree)):
                check_size(start + len(data), max_size)
                fill_to(start)
                write(data)
                written += len(data)
        fill_to(known_end if archive.size is None else base + archive.size)
        if archive.size is None and losses[-1:] != [(written, None)]:
            losses.append(Loss(written, None))
    return losses
