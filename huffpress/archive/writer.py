"""Write an archive in one pass."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from huffpress import engine
from huffpress.archive.format import END, START, Header, checksum_of, frame
from huffpress.archive.rsyncable import cut_point
from huffpress.engine.counter import ByteCounter
from huffpress.engine.limits import lz77_bound
from huffpress.engine.room import Room, recycled_room
from huffpress.levels.cutting import WHOLE_SIZE
from huffpress.levels.encoder import Encoder
from huffpress.methods import STORED, Options
from huffpress.runtime.buffers import Buffers, Bytes
from huffpress.runtime.pool import OrderedPool, Task
from huffpress.runtime.sources import Progress, Source, StreamSource, Write

SHORT_SIZE = WHOLE_SIZE  # so much is always one block, and needs no pool


class Block(NamedTuple):
    method: int
    size: int
    checksum: int
    payload: Bytes


def blocks_in(room: Room, piece: memoryview, encoder: Encoder) -> list[Block]:
    """Code a piece of input. The payload of a stored block is a view of the piece."""
    return [
        Block(method, len(data), checksum_of(data), payload)
        for data, method, payload in encoder.encode(piece, room)
    ]


def blocks_of(piece: memoryview, encoder: Encoder, buffers: Buffers) -> list[Block]:
    """The same, in memory that the buffers keep for the next piece."""
    return blocks_in(recycled_room(buffers, lz77_bound(len(piece))), piece, encoder)


def with_counted_tree(encoder: Encoder, source: Source) -> Encoder:
    """If the encoder is for classic and has no tree, make the first of its two passes."""
    if encoder.setting.name != "classic" or encoder.options.tree is not None:
        return encoder
    from huffpress.huffman.build import build_tree, byte_weights

    weights = byte_weights(ByteCounter().add_all(source))
    return encoder._replace(options=Options(build_tree(weights))) if weights else encoder


class ArchiveWriter:
    """Puts headers before blocks. The archive is whole only after `finish`."""

    def __init__(self, write: Write, progress: Progress | None = None) -> None:
        self._write, self._progress = write, progress
        self.last: Header | None = None  # set it to continue an archive after that block
        self.size = 0  # of the original data so far

    def add(self, blocks: list[Block]) -> None:
        for block in blocks:
            place = self.last.next_place() if self.last else START
            self.last = Header(place, block.method, block.size, len(block.payload), block.checksum)
            self._write(self.last.pack())
            self._write(block.payload)
            self.size += block.size
        if self._progress:
            self._progress(self.size)

    def finish(self) -> None:
        last = self.last
        if last is None:
            self._write(b"".join(frame(STORED, 0, 0, checksum_of(b""))))
        elif last.place == START:
            self._write(last.short_end())
        else:
            self._write(Header(last.next_place(), END).pack())


def short_archive(data: memoryview, encoder: Encoder) -> bytes:
    """The archive of 1 to SHORT_SIZE bytes, which no setting cuts into several blocks."""
    ((_, method, payload),) = encoder.encode(data)
    opening, end = frame(method, len(data), len(payload), checksum_of(data))
    return b"".join((opening, payload, end))


def write_archive(
    source: Source,
    write: Write,
    encoder: Encoder,
    threads: int | None,
    buffers: Buffers | None = None,
    progress: Progress | None = None,
    rsyncable: bool = False,
) -> int:
    """Compress all of source, and return its size. `progress` is told how much is done.

    If `rsyncable`, the content says where a piece ends, and no tree spans several pieces.
    """
    if source.seekable and not rsyncable:
        encoder = with_counted_tree(encoder, source)
    buffers, piece_size = buffers or engine.buffers(), encoder.setting.piece_size
    first = source.read(0, piece_size, buffers)
    if 0 < len(first) <= min(SHORT_SIZE, piece_size - 1):
        write(short_archive(first, encoder))
        return len(first)
    position, ended = 0, False

    def take(buffers: Buffers) -> Task[list[Block]] | None:
        nonlocal position, ended
        if ended:
            return None
        piece = source.read(position, piece_size, buffers) if position else first
        ended = len(piece) < piece_size
        if rsyncable and not ended:
            cut = cut_point(piece, is_first=not position)
            if isinstance(source, StreamSource):
                source.unread(piece[cut:])
            piece = piece[:cut]
        position += len(piece)
        return (len(piece), partial(blocks_of, piece, encoder, buffers)) if piece else None

    writer = ArchiveWriter(write, progress)
    if len(first) < piece_size:
        threads = 1  # a second one would find nothing to do
    OrderedPool(take, writer.add, threads).run(buffers, may_stall=source.may_stall)
    writer.finish()
    return writer.size
