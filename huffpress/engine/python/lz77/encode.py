"""The repeats method: matches with earlier bytes, written as streams for huffman.

A payload is a run of sections. A section holds five streams, each Huffman-coded on its own:

    literals    the bytes that no match covers
    tokens      for each match, its run of literals and its length, as far as they fit in a byte
    runs        what a run has beyond that
    lengths     what a length has beyond that
    distances   for each match, which recent distance it has, or the size of a new one

The remaining bits of new distances are as good as random, and follow uncoded.
"""

from collections.abc import Iterator
from itertools import islice

from bitarray import bitarray

from huffpress.engine.python.lz77.greedy import Finder, Match
from huffpress.engine.python.segments import decode_segments, encode_segments
from huffpress.errors import CodingError
from huffpress.huffman.bits import BitReader, new_bits, number_bits
from huffpress.runtime.buffers import Bytes

# The format.
NSTREAMS = 5
RUN_NBITS, LONG_RUN = 3, 7
MIN_LENGTH, LONG_LENGTH = 3, 31
NRECENT = 16
MAX_LOW_NBITS, MAX_EXTRA_NBITS = 3, 24
FIRST_NESTED_FLAG = 4
NUMBER_GOES_ON, NUMBER_BASE, NUMBER_MAX_SIZE = 224, 32, 5

# The writer's choices.
SECTION_NMATCHES = 32768  # so that a section's streams stay in the cache
MANY_MATCHES = 1024  # fewer do not pay for a tree of distances with their low bits
NEST_MIN_SIZE = 64


def number_bytes(number: int) -> bytes:
    """A number is the sum of byte i times 32^i. It ends with its first byte below 224."""
    if number < NUMBER_GOES_ON:
        return bytes([number])
    rest, digit = divmod(number - NUMBER_GOES_ON, NUMBER_BASE)
    return bytes([NUMBER_GOES_ON + digit]) + number_bytes(rest)


def read_number(stream: Iterator[int]) -> int:
    number, weight = 0, 1
    for byte in islice(stream, NUMBER_MAX_SIZE):
        number, weight = number + byte * weight, weight * NUMBER_BASE
        if byte < NUMBER_GOES_ON:
            return number
    raise CodingError("sizes do not add up")


class History:
    """The distances that were used lately. One that shares a slot with a later one is forgotten,
    which spares the kernel a search."""

    def __init__(self) -> None:
        self._slots: dict[int, tuple[int, int]] = {}
        self._nmatches = 0

    def age_of(self, distance: int) -> int:
        """How many matches lie between this distance's last use and this one, up to NRECENT."""
        slot = distance * 0x9E3779B1 >> 24 & 255
        last_distance, last_index = self._slots.get(slot, (0, 0))
        self._slots[slot] = distance, self._nmatches
        self._nmatches += 1
        age = self._nmatches - 2 - last_index
        return min(age, NRECENT) if last_distance == distance else NRECENT


def distance_code(distance: int, low_nbits: int, extra: bitarray) -> int:
    """A new distance's code holds its bit length and its low bits, which in arrays and tables
    are far from random. The bits between go to extra."""
    high, low = divmod(distance + (1 << low_nbits) - 1, 1 << low_nbits)
    nbits = high.bit_length() - 1
    extra += number_bits(high - (1 << nbits), nbits)
    return NRECENT + (nbits << low_nbits | low)


def read_distance(code: int, low_nbits: int, extra: BitReader, earlier: list[int]) -> int:
    """Undo distance_code. A code below NRECENT counts back through the earlier distances."""
    if code < NRECENT:
        return earlier[-1 - code]
    nbits, low = divmod(code - NRECENT, 1 << low_nbits)
    nbits = min(nbits, MAX_EXTRA_NBITS)  # either way too far for any block
    return ((1 << nbits) + extra.number(nbits) - 1 << low_nbits) + low + 1


def code_stream(stream: bytes, may_nest: bool) -> tuple[bytes, bool]:
    """Return a stream's payload, and whether that is of this method again.

    A Huffman code spends a bit on a symbol even where the data is as regular as a counter.
    So a stream that takes under two bits a symbol is searched for repeats in its turn.
    """
    bits = new_bits()
    encode_segments(stream, bits)
    if may_nest and bits.nbytes >= NEST_MIN_SIZE and 4 * bits.nbytes < len(stream):
        nested = encode(stream, may_nest=False)
        if 8 * len(nested) < 7 * bits.nbytes:
            return nested, True
    return bits.tobytes(), False


def encode_section(data: bytes, matches: list[Match], history: History, may_nest: bool) -> bytes:
    streams = literals, tokens, runs, lengths, distances = [bytearray() for _ in range(NSTREAMS)]
    low_nbits = 0 if len(matches) < MANY_MATCHES else MAX_LOW_NBITS
    extra, position = new_bits(), 0
    for run, length, distance in matches:
        literals += data[position : position + run]
        position += run + length
        tokens.append(min(run, LONG_RUN) | min(length - MIN_LENGTH, LONG_LENGTH) << RUN_NBITS)
        if run >= LONG_RUN:
            runs += number_bytes(run - LONG_RUN)
        if length >= MIN_LENGTH + LONG_LENGTH:
            lengths += number_bytes(length - MIN_LENGTH - LONG_LENGTH)
        age = history.age_of(distance)
        distances.append(age if age < NRECENT else distance_code(distance, low_nbits, extra))
    literals += data[position:]

    coded = [code_stream(bytes(stream), may_nest) for stream in streams]
    flags = low_nbits + sum(FIRST_NESTED_FLAG << k for k in range(NSTREAMS) if coded[k][1])
    header = [*(number_bytes(len(stream)) for stream in streams[:-1]), bytes([flags])]
    return b"".join([*header, *(payload for payload, _ in coded), extra.tobytes()])


def encode(data: bytes, *, may_nest: bool) -> bytes:
    finder, history, sections, done = Finder(data), History(), [], 0
    while done < len(data):
        matches = finder.find(SECTION_NMATCHES)
        sections.append(encode_section(data[done : finder.anchor], matches, history, may_nest))
        done = finder.anchor
    return b"".join(sections)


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


def repeats_encode(data: Bytes, out: memoryview) -> int:
    """Write data's payload into out, which has `repeats_bound` bytes. Return its size."""
    payload = encode(bytes(data), may_nest=True)
    out[: len(payload)] = payload
    return len(payload)


def repeats_decode(payload: Bytes, out: memoryview) -> int:
    """Fill out from the sections that begin the payload. Return their size."""
    reader = BitReader(payload)
    out[:] = decode(reader, len(out), may_nest=True)
    return reader.finish()
