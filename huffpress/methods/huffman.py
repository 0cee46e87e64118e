"""huffman: the fast path. One engine call does a whole block, trees included."""

from typing import NamedTuple

from huffpress import engine
from huffpress.engine.limits import stream_bound
from huffpress.engine.room import FRESH, Room
from huffpress.methods import NO_OPTIONS, Options, Sample
from huffpress.runtime.buffers import Bytes


def encode(data: Bytes, room: Room = FRESH) -> memoryview:
    return room.fill(stream_bound(len(data)), engine.active.huffman_encode, data)


class Plan(NamedTuple):
    sample: Sample

    @property
    def estimate(self) -> int:
        return self.sample.huffman_size()

    def encode(self) -> memoryview:
        return encode(self.sample.data, self.sample.room)


def propose(sample: Sample) -> Plan:
    """Any block will do."""
    return Plan(sample)


def decode(payload: Bytes, out: memoryview, options: Options = NO_OPTIONS) -> int:
    return engine.active.huffman_decode(payload, out)
