"""The huffman method: a run of segments, each with its own optimal tree.

Cutting where the statistics change is known as block splitting, as in Zopfli and zstd.
"""

from collections.abc import Sequence
from operator import add

from bitarray import bitarray

from huffpress.engine.limits import ONE_BIT
from huffpress.engine.python.counting import count, estimate
from huffpress.engine.python.walk import decode_symbols, encode_symbols
from huffpress.errors import CodingError
from huffpress.huffman.bits import BitReader, new_bits, number_bits
from huffpress.huffman.build import build_tree, byte_weights
from huffpress.huffman.canonical import canonical_tree, depths_of
from huffpress.huffman.header import read_header, write_header
from huffpress.runtime.buffers import Bytes

# The writer's choices. A window is counted and then coded, so it must fit the cache.
CHUNK_SIZE = 16384
WINDOW_SIZE = 16 * CHUNK_SIZE
# What a further tree must save: its header and, in a short segment, the time that it takes.
SEGMENT_COST = 200 * ONE_BIT
SYMBOL_COST = 3 * ONE_BIT
SHORT_SIZE = WINDOW_SIZE // 2
SHORT_SYMBOL_COST = 9 * ONE_BIT

# The format: every segment but the last gives its size in these units.
SIZE_UNIT = 1024
SIZE_NBITS = 14


def cost_of(counts: list[int]) -> int:
    return SEGMENT_COST + estimate(
        counts, SHORT_SYMBOL_COST if sum(counts) < SHORT_SIZE else SYMBOL_COST
    )


def plan(data: bytes) -> tuple[int, list[int], list[list[int]]]:
    """Keep the data whole or plan its two halves, whichever costs less.

    Return that cost, the data's counts, and the counts of each segment.
    """
    if len(data) <= CHUNK_SIZE:
        counts = count(data)
        return cost_of(counts), counts, [counts]
    half = 1 << (len(data) - 1).bit_length() - 1
    left_cost, left_counts, left_segments = plan(data[:half])
    right_cost, right_counts, right_segments = plan(data[half:])
    counts = list(map(add, left_counts, right_counts))
    whole_cost = cost_of(counts)
    if left_cost + right_cost < whole_cost:
        return left_cost + right_cost, counts, left_segments + right_segments
    return whole_cost, counts, [counts]


def optimal_depths(counts: Sequence[int]) -> dict[int, int]:
    return depths_of(build_tree(byte_weights(counts)))


def encode_segments(data: bytes, out: bitarray) -> None:
    start = 0
    while start < len(data):
        *_, segments = plan(data[start : start + WINDOW_SIZE])
        for counts in segments:
            end = start + sum(counts)
            out.append(end == len(data))
            if end < len(data):
                out += number_bits((end - start) // SIZE_UNIT, SIZE_NBITS)
            tree = canonical_tree(optimal_depths(counts))
            out += write_header(tree)
            encode_symbols(tree, data[start:end], out)
            start = end


def decode_segments(reader: BitReader, remaining: int) -> bytes:
    """A segment is a bit that says "all the rest", or else a size that leaves some over; then a
    tree, and its symbols."""
    segments = []
    while remaining:
        size = remaining
        if not reader.number(1):
            size = reader.number(SIZE_NBITS) * SIZE_UNIT
            if not 0 < size < remaining:
                raise CodingError("sizes do not add up")
        segments.append(decode_symbols(read_header(reader), reader, size))
        remaining -= size
    return b"".join(segments)


def finish(bits: bitarray, out: memoryview) -> int:
    out[: bits.nbytes] = bits.tobytes()
    return bits.nbytes


def huffman_encode(data: Bytes, out: memoryview) -> int:
    """Write data as a stream into out, which has `stream_bound` bytes. Return its size."""
    bits = new_bits()
    encode_segments(bytes(data), bits)
    return finish(bits, out)


def huffman_decode(payload: Bytes, out: memoryview) -> int:
    """Fill out from the stream that begins the payload. Return the stream's size."""
    reader = BitReader(payload)
    out[:] = decode_segments(reader, len(out))
    return reader.finish()
