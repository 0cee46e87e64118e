"""huffman: the fast path. One engine call does a whole block, trees included."""

from huffpress import engine
from huffpress.engine.limits import stream_bound
from huffpress.methods import NO_OPTIONS, Options
from huffpress.runtime.buffers import Buffers, Bytes


def encode(data: Bytes, buffers: Buffers, options: Options = NO_OPTIONS) -> memoryview:
    out = buffers.get("payload", stream_bound(len(data)))
    return out[: engine.active.huffman_encode(data, out)]


def decode(payload: Bytes, out: memoryview, options: Options = NO_OPTIONS) -> int:
    return engine.active.huffman_decode(payload, out)
