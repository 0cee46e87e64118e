"""huffman: the fast path. One engine call does a whole block, trees included."""

from huffpress import engine
from huffpress.engine.limits import stream_bound
from huffpress.engine.memory import Buffers
from huffpress.runtime.buffers import Bytes


def encode(data: Bytes, buffers: Buffers) -> memoryview:
    out = buffers.get("payload", stream_bound(len(data)))
    return out[: engine.active.huffman_encode(data, out)]


def decode(payload: Bytes, out: memoryview) -> int:
    return engine.active.huffman_decode(payload, out)
