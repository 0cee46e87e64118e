"""Carry out the sections of a repeats payload."""

from collections.abc import Iterator
from itertools import islice

from huffpress.engine.python.lz77 import (
    FIRST_NESTED_FLAG,
    LONG_LENGTH,
    LONG_RUN,
    MAX_EXTRA_NBITS,
    MIN_LENGTH,
    NRECENT,
    NSTREAMS,
    NUMBER_BASE,
    NUMBER_GOES_ON,
    NUMBER_MAX_SIZE,
    RUN_NBITS,
)
from huffpress.engine.python.segments import decode_segments
from huffpress.errors import CodingError
from huffpress.huffman.bits import BitReader
from huffpress.runtime.buffers import Bytes


def read_number(stream: Iterator[int]) -> int:
    number, weight = 0, 1
    for byte in islice(stream, NUMBER_MAX_SIZE):
        number, weight = number + byte * weight, weight * NUMBER_BASE
        if byte < NUMBER_GOES_ON:
            return number
    raise CodingError("sizes do not add up")


def read_distance(code: int, low_nbits: int, extra: BitReader, earlier: list[int]) -> int:
    """Undo distance_code. A code below NRECENT counts back through the earlier distances."""
    if code < NRECENT:
        return earlier[-1 - code]
    nbits, low = divmod(code - NRECENT, 1 << low_nbits)
    nbits = min(nbits, MAX_EXTRA_NBITS)  # either way too far for any block
    return ((1 << nbits) + extra.number(nbits) - 1 << low_nbits) + low + 1


def read_streams(reader: BitReader, room: int, may_nest: bool) -> tuple[list[bytes], int]:
    """Read a section up to its extra bits. Return its streams, and the low bits in a code.

    A section gives at least one byte and at most `room`, which bounds its streams.
    """
    header = iter(lambda: reader.number(8), None)
    nliterals, nmatches, nruns, nlengths = (read_number(header) for _ in range(NSTREAMS - 1))
    nested, low_nbits = divmod(next(header), FIRST_NESTED_FLAG)
    if (
        not 0 < nliterals + MIN_LENGTH * nmatches <= room
        or max(nruns, nlengths) > min(NUMBER_MAX_SIZE * nmatches, room)
        or nested >= (1 << NSTREAMS if may_nest else 1)
    ):
        raise CodingError("sizes do not add up")
    streams = []
    for k, size in enumerate((nliterals, nmatches, nruns, nlengths, nmatches)):
        if nested >> k & 1:
            streams.append(bytes(decode(reader, size, may_nest=False)))
        else:
            streams.append(decode_segments(reader, size))
            reader.finish()
    return streams, low_nbits


def decode(reader: BitReader, size: int, *, may_nest: bool) -> bytearray:
    """Carry out sections until they have given `size` bytes. Every stream must be used up."""
    out, earlier = bytearray(), [1] * NRECENT
    while len(out) < size:
        streams, low_nbits = read_streams(reader, size - len(out), may_nest)
        literals, tokens, distances = streams[0], streams[1], streams[4]
        runs, lengths, taken = iter(streams[2]), iter(streams[3]), 0
        for token, code in zip(tokens, distances, strict=True):
            length, run = divmod(token, 1 << RUN_NBITS)
            run += read_number(runs) if run == LONG_RUN else 0
            length += MIN_LENGTH + (read_number(lengths) if length == LONG_LENGTH else 0)
            earlier = [*earlier[1:], read_distance(code, low_nbits, reader, earlier)]
            if taken + run > len(literals):
                raise CodingError("sizes do not add up")
            out += literals[taken : taken + run]
            taken += run
            copy_match(out, length, earlier[-1], size)
        out += literals[taken:]
        if len(out) > size or bytes(runs) or bytes(lengths):
            raise CodingError("sizes do not add up")
        reader.finish()
    return out


def copy_match(out: bytearray, length: int, distance: int, size: int) -> None:
    """Append as if byte by byte, so that a match longer than its distance repeats a pattern."""
    if distance > len(out):
        raise CodingError("a match reaches back before the start of the block")
    if len(out) + length > size:
        raise CodingError("sizes do not add up")
    start = len(out) - distance
    out += (out[start : start + length] * -(-length // distance))[:length]


def lz77_decode(payload: Bytes, out: memoryview) -> int:
    """Fill out from the sections that begin the payload. Return their size."""
    reader = BitReader(payload)
    out[:] = decode(reader, len(out), may_nest=True)
    return reader.finish()
