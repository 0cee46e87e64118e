"""The one way in which columns and records hold other methods.

Such a method rearranges a block into a body of four parts. The writer cuts each part into inner
streams, and codes each stream with a simpler method. The reader joins them again, so it does not
matter to the method where the cuts were.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from huffpress import engine, methods
from huffpress.engine import limits
from huffpress.engine.limits import BINS, BODY_MARGIN, DESCRIPTION, EXTRA_BITS, GREEDY, LAZY, TEXT
from huffpress.errors import CodingError
from huffpress.methods import LEAST_EFFORT, NAMES, Effort, huffman, repeats
from huffpress.methods.sampling import cut
from huffpress.runtime.buffers import Bytes

STORED, HUFFMAN, PLANES, SORTED, REPEATS = map(
    NAMES.index, ("stored", "huffman", "planes", "sorted", "repeats")
)
INNER_METHODS = STORED, HUFFMAN, PLANES, SORTED, REPEATS  # none holds streams, which bounds depth
MAX_NSTREAMS = 8192  # in a part
SIZE_NBYTES = 4  # the most that a varint takes for a size here

FEW_NSTREAMS, MANY_NSTREAMS = 256, 2048  # what joining aims at; it may leave twice as many
SMALL_TEXT_SIZE = 4096  # a shorter text does not pay for the five trees of repeats
TINY_SIZE = 24  # a shorter stream is stored
NOISY_SHARE = 0.4  # if repeats leaves more of a text, huffman is tried too
LEAST_SEARCHED_SIZE = 64  # repeats can hardly beat a shorter payload
MATCH_NBITS = 20  # about what a match costs in a stream of bins
QUICK_HOPE, CAREFUL_HOPE = 0.85, 0.99  # what long matches must promise to leave of bins
LEAST_SORTED_SIZE = 256  # in a shorter stream, block sorting does not pay for its fields


def max_body_size(block_size: int) -> int:
    """The most that the streams of a block may decode to."""
    return 4 * block_size + 256


def _add_varints(out: bytearray, *numbers: int) -> None:
    """LEB128: seven bits a byte, the lowest first. The top bit says that another byte follows."""
    for number in numbers:
        while number >= 128:
            out.append(number & 127 | 128)
            number >>= 7
        out.append(number)


@dataclass(slots=True)
class Body:
    """What a method makes of a block. The items of a list follow each other in their part, and
    each is worth a code of its own."""

    description: bytearray = field(default_factory=bytearray)
    texts: list[Bytes] = field(default_factory=list)
    bins: list[Bytes] = field(default_factory=list)
    extra_bits: list[Bytes] = field(default_factory=list)

    def describe(self, *numbers: int) -> None:
        """Add varints to the description."""
        _add_varints(self.description, *numbers)

    def size(self) -> int:
        return sum(map(len, [self.description, *self.texts, *self.bins, *self.extra_bits]))


def _streams(items: list[Bytes], least_size: int) -> list[Bytes]:
    """Join neighbours that are shorter than least_size, and cut what a header cannot count."""
    streams: list[Bytes] = []
    short = bytearray()
    for item in items:
        if len(item) < least_size:
            short += item
            if len(short) >= least_size:
                streams.append(short)
                short = bytearray()
        else:
            streams += short, item
            short = bytearray()
    streams.append(short)
    if max(map(len, streams)) > limits.MAX_BLOCK_SIZE:
        return [
            part for stream in streams for part in cut(memoryview(stream), limits.MAX_BLOCK_SIZE)
        ]
    return list(filter(None, streams))


def _repeats_might_pay(stream: Bytes, plain_size: int, hope: float) -> bool:
    """Would long matches leave less than this share of plain_size, the size without any?"""
    size = len(stream)
    nbits = 8 * plain_size / size  # for each symbol
    key_size = int(MATCH_NBITS / nbits) + 4 if nbits > 1 else MATCH_NBITS + 4
    nmatches, ncovered = engine.active.long_matches(stream, key_size)
    return (size - ncovered) * nbits + nmatches * MATCH_NBITS < hope * 8 * plain_size


def _code_quickly(stream: Bytes, part: int) -> tuple[int, Bytes]:
    """Try the method that usually suits this part, and another only on a sign that it may win."""
    if part == TEXT:
        payload = repeats.encode(stream)
        if len(payload) > NOISY_SHARE * len(stream):
            plain: Bytes = huffman.encode(stream)
            if len(plain) <= len(payload):
                return HUFFMAN, plain
        return REPEATS, payload
    method, plain = (STORED, stream) if part == EXTRA_BITS else (HUFFMAN, huffman.encode(stream))
    if len(plain) > LEAST_SEARCHED_SIZE and _repeats_might_pay(stream, len(plain), QUICK_HOPE):
        payload = repeats.encode(stream)
        if len(payload) < len(plain):
            return REPEATS, payload
    return method, plain


def _careful_payloads(stream: Bytes, part: int, effort: Effort) -> Iterator[tuple[int, Bytes]]:
    """Try all that the effort allows, except on extra bits that are only noise."""
    plain, greedy = huffman.encode(stream), repeats.encode(stream)
    yield HUFFMAN, plain
    yield REPEATS, greedy
    if part == EXTRA_BITS and min(len(plain), len(greedy)) >= len(stream):
        return
    is_hopeful = (
        part == TEXT
        or len(greedy) < len(plain)
        or _repeats_might_pay(stream, len(plain), CAREFUL_HOPE)
    )
    for strategy in range(LAZY, effort.strategy + 1) if is_hopeful else ():
        yield REPEATS, repeats.encode(stream, strategy)
    if effort.sorts and LEAST_SORTED_SIZE <= len(stream) <= limits.SORTED_MAX_SIZE:
        from huffpress.methods import sorted as block_sorting

        if payload := block_sorting.encode(stream):
            yield SORTED, payload


def _code(stream: Bytes, part: int, effort: Effort) -> tuple[int, Bytes]:
    """The method that leaves the least of a stream, and its payload."""
    if len(stream) < TINY_SIZE:
        return STORED, stream
    if effort == LEAST_EFFORT:
        method, payload = _code_quickly(stream, part)
    else:
        method, payload = min(_careful_payloads(stream, part, effort), key=lambda way: len(way[1]))
    return (method, payload) if len(payload) < len(stream) else (STORED, stream)


def _coded_part(items: list[Bytes], least_size: int, part: int, effort: Effort) -> bytearray:
    streams, out = _streams(items, least_size), bytearray()
    _add_varints(out, len(streams))
    for stream in streams:
        method, payload = _code(stream, part, effort)
        _add_varints(out, method, len(stream), len(payload))
        out += payload
    return out


def _coded_bins(bins: list[Bytes], effort: Effort) -> bytearray:
    """Each item is a stream, unless there are very many. Joining saves time and trees, and a level
    that has the time also tries joining less."""
    if len(bins) <= FEW_NSTREAMS:
        return _coded_part(bins, 1, BINS, effort)
    total = sum(map(len, bins))
    counts = (FEW_NSTREAMS,) if effort.strategy == GREEDY else (FEW_NSTREAMS, MANY_NSTREAMS)
    return min((_coded_part(bins, total // count + 1, BINS, effort) for count in counts), key=len)


def encode(body: Body, effort: Effort, block_size: int) -> bytes | None:
    """Return the payload, or None if the body is too large for a block of this size."""
    if body.size() > max_body_size(block_size):
        return None
    least_text_size = max(sum(map(len, body.texts)) // FEW_NSTREAMS, SMALL_TEXT_SIZE)
    parts = (
        _coded_part([body.description], 1, DESCRIPTION, effort),
        _coded_part(body.texts, least_text_size, TEXT, effort),
        _coded_bins(body.bins, effort),
        _coded_part([b"".join(body.extra_bits)], 1, EXTRA_BITS, effort),
    )
    return b"".join(parts)


def _read_sizes(payload: memoryview, position: int, count: int) -> tuple[list[int], int]:
    """Read so many varints of up to four bytes. Return them and where they end."""
    numbers: list[int] = []
    number = shift = 0
    for byte in payload[position : position + count * SIZE_NBYTES]:
        position += 1
        if byte < 128:
            numbers.append(number | byte << shift)
            if len(numbers) == count:
                return numbers, position
            number = shift = 0
        elif shift == 7 * (SIZE_NBYTES - 1):
            raise CodingError("impossible inner stream")
        else:
            number |= byte - 128 << shift
            shift += 7
    raise CodingError("the payload ends early")


class Decoded(NamedTuple):
    """A body as the engine takes it."""

    body: memoryview  # the four parts, and then a margin
    part_sizes: tuple[int, ...]
    payload_size: int


def decode(payload: memoryview, block_size: int) -> Decoded:
    """Decode the streams of a block. No memory is taken until all their sizes are checked."""
    streams, part_sizes, position = [], [], 0
    for _ in range(limits.NPARTS):
        (nstreams,), position = _read_sizes(payload, position, 1)
        if nstreams > MAX_NSTREAMS:
            raise CodingError("too many inner streams")
        part_size = 0
        for _ in range(nstreams):
            (method, size, payload_size), start = _read_sizes(payload, position, 3)
            position = start + payload_size
            if method not in INNER_METHODS or not 0 < size <= limits.MAX_BLOCK_SIZE:
                raise CodingError("impossible inner stream")
            if position > len(payload):
                raise CodingError("the payload ends early")
            streams.append((method, size, payload[start:position]))
            part_size += size
        part_sizes.append(part_size)
    if sum(part_sizes) > max_body_size(block_size):
        raise CodingError("the inner streams are too large for the block")

    body = memoryview(engine.active.allocate(sum(part_sizes) + BODY_MARGIN))
    filled = 0
    for method, size, inner_payload in streams:
        methods.decode(method, inner_payload, body[filled : filled + size], None)
        filled += size
    return Decoded(body, tuple(part_sizes), position)
