"""stored: the bytes themselves, or the one byte that a block repeats."""

from typing import NamedTuple

from huffpress import engine
from huffpress.errors import CodingError
from huffpress.methods import Options, Sample
from huffpress.runtime.buffers import Bytes


def is_run(data: memoryview) -> bool:
    """Is the block one repeated byte? A look at a few bytes rules out most blocks."""
    if data[0] != data[-1]:
        return False
    glance = bytes(data[:: len(data) // 16 + 1])
    return not glance.strip(glance[:1]) and bytes(data) == glance[:1] * len(data)


class Plan(NamedTuple):
    payload: Bytes

    @property
    def estimate(self) -> int:
        return len(self.payload)

    def encode(self) -> Bytes:
        return self.payload


def propose(sample: Sample) -> Plan:
    return Plan(bytes(sample.data[:1]) if is_run(sample.data) else sample.data)


def decode(payload: memoryview, out: memoryview, options: Options) -> int:
    """The payload is as long as the block, or is the one byte that fills it."""
    if len(payload) == len(out):
        engine.active.copy(payload, out)
    elif len(payload) == 1:
        out[:] = bytes(payload) * len(out)
    else:
        raise CodingError("sizes do not add up")
    return len(payload)
