"""huffman: the fast path. One engine call does a whole block, trees included."""

from huffpress import engine
from huffpress.engine.limits import stream_bound
from huffpress.methods import NOTHING_KNOWN, Known
from huffpress.runtime.buffers import Buffers, Bytes


def encode(data: Bytes, buffers: Buffers, known: Known = NOTHING_KNOWN) -> memoryview:
    out = buffers.get("payload", stream_bound(len(data)))
    return out[: engine.active.huffman_encode(data, out)]


def decode(payload: Bytes, out: memoryview, known: Known = NOTHING_KNOWN) -> int:
    return engine.active.huffman_decode(payload, out)
