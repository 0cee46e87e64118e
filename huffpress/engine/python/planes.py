"""The planes method: plane p holds byte p of every element of an array.

This is the shuffle filter of HDF5 and Blosc, with a delta filter for the planes that gain by it.
"""

from collections.abc import Iterable
from itertools import accumulate

from huffpress.engine.python.segments import decode_segments, encode_segments, finish
from huffpress.huffman.bits import BitReader, new_bits
from huffpress.runtime.buffers import Bytes

SLICE_ELEMENTS = 65536  # elements that are split together; their planes should fit the cache


def low_bytes(numbers: Iterable[int]) -> bytes:
    return bytes([number & 255 for number in numbers])


def subtract(plane: bytes, before: bytes) -> bytes:
    return low_bytes(a - b for a, b in zip(plane, before, strict=False))


def shift_in(plane: bytes, below: bytes, nbits: int) -> bytes:
    """Shift each byte left by nbits, and fill up with the top bits of the byte below."""
    return low_bytes((a << 8 | b) >> 8 - nbits for a, b in zip(plane, below, strict=False))


def planes_encode(data: Bytes, out: memoryview, width: int, rotated: bool, differences: int) -> int:
    """As huffman_encode, for whole elements. Bit p of `differences` is for plane p.

    Rotating a float's top two bytes left by one bit gives its exponent a plane of its own.
    """
    bits = new_bits()
    for start in range(0, len(data), SLICE_ELEMENTS * width):
        elements = bytes(data[start : start + SLICE_ELEMENTS * width])
        planes = [elements[index::width] for index in range(width)]
        if rotated:
            low, high = planes[-2:]
            planes[-2:] = shift_in(low, high, 1), shift_in(high, low, 1)
        for index, plane in enumerate(planes):
            encode_segments(
                subtract(plane, b"\0" + plane) if differences >> index & 1 else plane, bits
            )
    return finish(bits, out)


def planes_decode(
    payload: Bytes, out: memoryview, width: int, rotated: bool, differences: int
) -> int:
    reader = BitReader(payload)
    for start in range(0, len(out), SLICE_ELEMENTS * width):
        elements = out[start : start + SLICE_ELEMENTS * width]
        planes = []
        for index in range(width):
            plane = decode_segments(reader, len(elements) // width)
            planes.append(low_bytes(accumulate(plane)) if differences >> index & 1 else plane)
        if rotated:
            low, high = planes[-2:]
            planes[-2:] = shift_in(high, low, 7), shift_in(low, high, 7)
        for index, plane in enumerate(planes):
            elements[index::width] = plane
    return reader.finish()
