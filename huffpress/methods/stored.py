"""stored: the bytes themselves, or the one byte that a block repeats."""

from huffpress import engine
from huffpress.errors import CodingError
from huffpress.methods import Options
from huffpress.runtime.buffers import Buffers


def is_run(data: memoryview) -> bool:
    """Is the block one repeated byte? A glance at a few bytes rules out most blocks."""
    if data[0] != data[-1]:
        return False
    glance = bytes(data[:: len(data) // 16 + 1])
    return not glance.strip(glance[:1]) and bytes(data) == glance[:1] * len(data)


def encode(data: memoryview, buffers: Buffers, options: Options) -> memoryview:
    return data


def decode(payload: memoryview, out: memoryview, options: Options) -> int:
    """The payload is as long as the block, or is the one byte that fills it."""
    if len(payload) == len(out):
        engine.active.copy(payload, out)
    elif len(payload) == 1:
        out[:] = bytes(payload) * len(out)
    else:
        raise CodingError("sizes do not add up")
    return len(payload)
