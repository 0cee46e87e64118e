"""repeats: LZ77. Bytes that occurred before become matches, and huffman codes what is left."""

from huffpress import engine
from huffpress.engine.limits import lz77_bound
from huffpress.methods import Options
from huffpress.runtime.buffers import Buffers


def encode(data: memoryview, buffers: Buffers, options: Options) -> memoryview:
    out = buffers.get("payload", lz77_bound(len(data)))
    return out[: engine.active.lz77_encode(data, out, options.strategy)]


def decode(payload: memoryview, out: memoryview, options: Options) -> int:
    return engine.active.lz77_decode(payload, out)
