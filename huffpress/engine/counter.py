"""The streaming frequency counter."""

from _thread import allocate_lock
from collections.abc import Iterator
from operator import add

from huffpress import engine
from huffpress.runtime.buffers import Bytes
from huffpress.runtime.sources import Source

READ_SIZE = 1 << 20


def read_all(source: Source) -> Iterator[memoryview]:
    """The whole input, a buffer at a time. Each is valid until the next."""
    buffers, position = engine.buffers(), 0
    while data := source.read(position, READ_SIZE, buffers):
        yield data
        position += len(data)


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
        for data in read_all(source):
            self.add(data)
        return self.counts
