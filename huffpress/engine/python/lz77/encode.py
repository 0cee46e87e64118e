"""Write matches as the sections of a repeats payload."""

from huffpress.engine.limits import GREEDY, LAZY_DEEP, OPTIMAL
from huffpress.engine.python.lz77 import (
    FIRST_NESTED_FLAG,
    LONG_LENGTH,
    LONG_RUN,
    MAX_LOW_NBITS,
    MIN_LENGTH,
    NRECENT,
    NSTREAMS,
    Match,
    distance_code,
    number_bytes,
    token_of,
)
from huffpress.engine.python.lz77.greedy import GreedyParser
from huffpress.engine.python.lz77.lazy import LazyParser
from huffpress.engine.python.lz77.matching import Parser
from huffpress.engine.python.lz77.optimal import OptimalParser
from huffpress.engine.python.segments import encode_segments
from huffpress.huffman.bits import new_bits, number_bits
from huffpress.runtime.buffers import Bytes

# The writer's choices.
SECTION_NMATCHES = 32768  # so that a section's streams stay in the cache
MANY_MATCHES = 1024  # fewer do not pay for a tree of distances with their low bits
SLOT_MULTIPLIER = 0x9E3779B1
NEST_MIN_SIZE = 64  # a smaller stream has nothing to save
NEST_MAX_NBITS = 2  # for each symbol; see code_stream
NEST_SAVING = 8  # nesting slows the reader, so it must save one part in so many
THOROUGH_SAVING = 64  # the same after optimal parsing, where size counts most
THOROUGH_MAX_SIZE = 1 << 17  # a longer stream would need a second set of the largest tables


class History:
    """The distances that were used lately. One that shares a slot with a later one is forgotten,
    which spares the kernel a search."""

    def __init__(self) -> None:
        self._slots: dict[int, tuple[int, int]] = {}
        self._nmatches = 0

    def age_of(self, distance: int) -> int:
        """How many matches lie between this distance's last use and this one, up to NRECENT."""
        slot = distance * SLOT_MULTIPLIER >> 24 & 255
        last_distance, last_index = self._slots.get(slot, (0, 0))
        self._slots[slot] = distance, self._nmatches
        self._nmatches += 1
        age = self._nmatches - 2 - last_index
        return min(age, NRECENT) if last_distance == distance else NRECENT


def code_stream(stream: bytes, may_nest: bool, thorough: bool) -> tuple[bytes, bool]:
    """Return a stream's payload, and whether that is of this method again.

    A Huffman code spends a bit on a symbol even where the data is as regular as a counter.
    So a stream that takes under two bits a symbol is searched for repeats in its turn. To be
    thorough, every stream is: the rows of a table give the same tokens in the same order.
    """
    bits = new_bits()
    encode_segments(stream, bits)
    payload, is_nested = bits.tobytes(), False
    is_promising = thorough or 8 * len(payload) < NEST_MAX_NBITS * len(stream)
    if may_nest and len(payload) >= NEST_MIN_SIZE and is_promising:
        many = THOROUGH_SAVING if thorough else NEST_SAVING
        parses_optimally = thorough and len(stream) <= THOROUGH_MAX_SIZE
        for strategy in (GREEDY, OPTIMAL) if parses_optimally else (GREEDY,):
            nested = encode(stream, strategy, may_nest=False)
            if many * len(nested) >= (many - 1) * len(payload):
                break
            payload, is_nested = nested, True
    return payload, is_nested


def encode_section(
    data: bytes, matches: list[Match], history: History, may_nest: bool, thorough: bool
) -> bytes:
    streams = literals, tokens, runs, lengths, distances = [bytearray() for _ in range(NSTREAMS)]
    low_nbits = 0 if len(matches) < MANY_MATCHES else MAX_LOW_NBITS
    extra, position = new_bits(), 0
    for run, length, distance in matches:
        literals += data[position : position + run]
        position += run + length
        tokens.append(token_of(run, length))
        if run >= LONG_RUN:
            runs += number_bytes(run - LONG_RUN)
        if length >= MIN_LENGTH + LONG_LENGTH:
            lengths += number_bytes(length - MIN_LENGTH - LONG_LENGTH)
        code = history.age_of(distance)
        if code == NRECENT:
            code, bits, nbits = distance_code(distance, low_nbits)
            extra += number_bits(bits, nbits)
        distances.append(code)
    literals += data[position:]

    coded = [code_stream(bytes(stream), may_nest, thorough) for stream in streams]
    flags = low_nbits + sum(FIRST_NESTED_FLAG << k for k in range(NSTREAMS) if coded[k][1])
    header = [*(number_bytes(len(stream)) for stream in streams[:-1]), bytes([flags])]
    return b"".join([*header, *(payload for payload, _ in coded), extra.tobytes()])


def encode(data: bytes, strategy: int, *, may_nest: bool) -> bytes:
    if strategy in (GREEDY, OPTIMAL):
        parser: Parser = GreedyParser(data) if strategy == GREEDY else OptimalParser(data)
    else:
        parser = LazyParser(data, deep=strategy == LAZY_DEEP)
    history, sections, done = History(), [], 0
    while done < len(data):
        matches = parser.parse(SECTION_NMATCHES)
        covered = data[done : parser.anchor]
        sections.append(encode_section(covered, matches, history, may_nest, strategy == OPTIMAL))
        done = parser.anchor
    return b"".join(sections)


def lz77_encode(data: Bytes, out: memoryview, strategy: int) -> int:
    """Write data's payload into out, which has `lz77_bound` bytes. Return its size."""
    payload = encode(bytes(data), strategy, may_nest=True)
    out[: len(payload)] = payload
    return len(payload)
