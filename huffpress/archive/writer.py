"""Write an archive in one pass."""

from functools import partial
from typing import NamedTuple

from huffpress import engine
from huffpress.archive.format import END, START, Header, checksum_of, frame
from huffpress.archive.rsyncable import cut_point
from huffpress.engine.counter import ByteCounter
from huffpress.levels.encoder import Encoder
from huffpress.methods import STORED, Options
from huffpress.runtime.buffers import Buffers, Bytes
from huffpress.runtime.pool import OrderedPool, Task
from huffpress.runtime.sources import Progress, Source, StreamSource, Write

SHORT_SIZE = 1 << 16  # below this, setting up the pool and the parser would cost more than coding


class Block(NamedTuple):
    method: int
    size: int
    checksum: int
    payload: Bytes


def blocks_of(piece: memoryview, encoder: Encoder, buffers: Buffers) -> list[Block]:
    """Code a piece of input. The payloads may lie in the piece or in the buffers."""
    return [
        Block(method, len(data), checksum_of(data), payload)
        for data, method, payload in encoder.encode(piece, buffers)
    ]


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
        if (last := self.last) is None:
            self._write(b"".join(frame(STORED, 0, 0, checksum_of(b""))))
        elif last.place == START:
            self._write(last.short_end())
        else:
            self._write(Header(last.next_place(), END).pack())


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
    needs_tree = encoder.setting.name == "classic" and encoder.options.tree is None
    if needs_tree and source.seekable and not rsyncable:
        from huffpress.huffman.build import build_tree, byte_weights

        if weights := byte_weights(ByteCounter().add_all(source)):  # the first of two passes
            encoder = encoder._replace(options=Options(build_tree(weights)))
    buffers, piece_size = buffers or engine.buffers(), encoder.setting.piece_size
    first, position, ended = source.read(0, piece_size, buffers), 0, False
    if 0 < len(first) < min(SHORT_SIZE, piece_size):
        ((method, size, checksum, payload),) = blocks_of(first, encoder, buffers)
        opening, end = frame(method, size, len(payload), checksum)
        write(b"".join((opening, payload, end)))
        return size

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
    OrderedPool(take, writer.add, threads).run(buffers, may_stall=source.may_stall)
    writer.finish()
    return writer.size
