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
from huffpress.runtime.buffers import Bytes

STORED, HUFFMAN, PLANES, SORTED, REPEATS = map(
    NAMES.index, ("stored", "huffman", "planes", "sorted", "repeats")
)
INNER_METHODS = STORED, HUFFMAN, PLANES, SORTED, REPEATS  # none holds streams, which bounds depth
MAX_NSTREAMS = 8192  # in a part
SIZE_NBYTES = 4  # the most that a varint takes for a size here

QUICK_NSTREAMS = 256  # each stream costs some microseconds, so greedy levels join beyond this
SMALL_TEXT_SIZE = 4096  # a shorter text does not pay for the five trees of repeats
TINY_SIZE = 24  # a shorter stream is stored
NOISY_SHARE = 0.4  # if repeats leaves more of a text, huffman is tried too
MATCH_NBITS = 20  # about what a match costs in a stream of bins
REPEATS_HOPE = 0.97  # repeats is tried on bins if long matches promise to leave less than this
LEAST_SORTED_SIZE = 256  # in a shorter stream, block sorting does not pay for its fields


def max_body_size(block_size: int) -> int:
    """The most that the streams of a block may decode to."""
    return 4 * block_size + 256


def varint(number: int) -> bytes:
    """LEB128: seven bits a byte, the lowest first. The top bit says that another byte follows."""
    digits = []
    while number >= 128:
        digits.append(number & 127 | 128)
        number >>= 7
    digits.append(number)
    return bytes(digits)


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
        if max(numbers) < 128:
            self.description.extend(numbers)
        else:
            self.description += b"".join(map(varint, numbers))

    def extend(self, other: "Body") -> None:
        self.description += other.description
        self.texts += other.texts
        self.bins += other.bins
        self.extra_bits += other.extra_bits

    def size(self) -> int:
        return sum(map(len, [self.description, *self.texts, *self.bins, *self.extra_bits]))


def _streams(items: list[Bytes], least_size: int) -> Iterator[memoryview]:
    """Join neighbours that are shorter than least_size, and cut what a header cannot count."""
    short: list[Bytes] = []
    short_size = 0
    for item in items:
        if len(item) < least_size:
            short.append(item)
            short_size += len(item)
        if short_size and max(short_size, len(item)) >= least_size:
            yield from _cut(b"".join(short))
            short, short_size = [], 0
        if len(item) >= least_size:
            yield from _cut(item)
    yield from _cut(b"".join(short))


def _cut(stream: Bytes) -> list[memoryview]:
    view, most = memoryview(stream), limits.MAX_BLOCK_SIZE
    return [view[start : start + most] for start in range(0, len(view), most)]


def _repeats_might_pay(stream: memoryview, plain_size: int) -> bool:
    """Would long matches leave less than plain_size, which is the size without any?"""
    nbits = 8 * plain_size / len(stream)  # for each symbol
    key_size = min(int(MATCH_NBITS / max(nbits, 1)) + 4, limits.MAX_KEY_SIZE)
    nmatches, ncovered = engine.active.long_matches(stream, key_size)
    return (len(stream) - ncovered) * nbits + nmatches * MATCH_NBITS < REPEATS_HOPE * 8 * plain_size


def _quick_payloads(stream: memoryview, part: int) -> Iterator[tuple[int, Bytes]]:
    """The methods that are likely to suit a stream of this part, each with its payload."""
    if part == TEXT:
        payload = repeats.encode(stream)
        yield REPEATS, payload
        if len(payload) > NOISY_SHARE * len(
            stream
        ):  # matches in random text cost more than they save
            yield HUFFMAN, huffman.encode(stream)
        return
    plain: Bytes = stream
    if part != EXTRA_BITS:
        plain = huffman.encode(stream)
        yield HUFFMAN, plain
    if _repeats_might_pay(stream, len(plain)):
        yield REPEATS, repeats.encode(stream)


def _careful_payloads(stream: memoryview, part: int, effort: Effort) -> Iterator[tuple[int, Bytes]]:
    """The same with all that the effort allows, except on extra bits that are only noise."""
    plain, greedy = huffman.encode(stream), repeats.encode(stream)
    yield HUFFMAN, plain
    yield REPEATS, greedy
    if part == EXTRA_BITS and min(len(plain), len(greedy)) >= len(stream):
        return
    is_hopeful = part == TEXT or len(greedy) < len(plain) or _repeats_might_pay(stream, len(plain))
    for strategy in range(LAZY, effort.strategy + 1) if is_hopeful else ():
        yield REPEATS, repeats.encode(stream, strategy)
    if effort.sorts and LEAST_SORTED_SIZE <= len(stream) <= limits.SORTED_MAX_SIZE:
        from huffpress.methods import sorted as block_sorting

        if payload := block_sorting.encode(stream):
            yield SORTED, payload


def _code(stream: memoryview, part: int, effort: Effort) -> tuple[int, Bytes]:
    """The method that leaves the least of a stream, and its payload."""
    method = STORED
    least: Bytes = stream
    if len(stream) >= TINY_SIZE:
        is_quick = effort == LEAST_EFFORT
        rivals = (
            _quick_payloads(stream, part) if is_quick else _careful_payloads(stream, part, effort)
        )
        for rival, payload in rivals:
            if len(payload) < len(least):
                method, least = rival, payload
    return method, least


def encode(body: Body, effort: Effort, block_size: int) -> bytes | None:
    """Return the payload, or None if the body is too large for a block of this size."""
    if body.size() > max_body_size(block_size):
        return None
    # Joining gives at most two streams for each share of a part, and cutting a few more.
    nshares = QUICK_NSTREAMS if effort.strategy == GREEDY else MAX_NSTREAMS // 4
    least_text = max(sum(map(len, body.texts)) // nshares, SMALL_TEXT_SIZE)
    least_bins = sum(map(len, body.bins)) // nshares if len(body.bins) > nshares else 0
    parts = {
        DESCRIPTION: _cut(body.description),
        TEXT: list(_streams(body.texts, least_text)),
        BINS: list(_streams(body.bins, least_bins + 1)),
        EXTRA_BITS: _cut(b"".join(body.extra_bits)),
    }
    fields: list[Bytes] = []
    for part, streams in parts.items():
        fields.append(varint(len(streams)))
        for stream in streams:
            method, payload = _code(stream, part, effort)
            fields += varint(method), varint(len(stream)), varint(len(payload)), payload
    return b"".join(fields)


def _read_size(payload: memoryview, position: int) -> tuple[int, int]:
    """Read a varint of up to four bytes. Return it and where it ends."""
    number = 0
    for shift in range(0, 7 * SIZE_NBYTES, 7):
        if position >= len(payload):
            raise CodingError("the payload ends early")
        byte = payload[position]
        position += 1
        number |= (byte & 127) << shift
        if byte < 128:
            return number, position
    raise CodingError("impossible inner stream")


class Decoded(NamedTuple):
    """A body as the engine takes it."""

    body: memoryview  # the four parts, and then a margin
    part_sizes: tuple[int, ...]
    payload_size: int


def decode(payload: memoryview, block_size: int) -> Decoded:
    """Decode the streams of a block. No memory is taken until all their sizes are checked."""
    streams, part_sizes, position = [], [], 0
    for _ in range(limits.NPARTS):
        nstreams, position = _read_size(payload, position)
        if nstreams > MAX_NSTREAMS:
            raise CodingError("too many inner streams")
        part_size = 0
        for _ in range(nstreams):
            method, position = _read_size(payload, position)
            size, position = _read_size(payload, position)
            payload_size, start = _read_size(payload, position)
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
