"""The streaming frequency counter."""

from _thread import allocate_lock
from collections.abc import Iterator
from operator import add

from huffpress import engine
from huffpress.runtime.buffers import Bytes
from huffpress.runtime.sources import Source

PIECE_SIZE = 1 << 20


def pieces(source: Source) -> Iterator[memoryview]:
    """The whole input, a piece at a time. Each is valid until the next."""
    buffers, position = engine.buffers(), 0
    while piece := source.read(position, PIECE_SIZE, buffers):
        yield piece
        position += len(piece)


class ByteCounter:
    """The streaming frequency counter. Several threads may add at once."""

    def __init__(self) -> None:
        self.counts = [0] * 256
        self._adding = allocate_lock()

    def add(self, data: Bytes) -> None:
        more = engine.active.count(data)
        with self._adding:
            self.counts = list(map(add, self.counts, more))

    def add_all(self, source: Source) -> list[int]:
        for piece in pieces(source):
            self.add(piece)
        return self.counts
