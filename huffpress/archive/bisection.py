"""Find the size, a block or an archive's end without walking all the headers before it.

Nothing here reports damage: where the file is not as expected, the caller walks, and finds out.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from huffpress.archive.format import (
    END,
    MARKER,
    SHORT_END_MARKER,
    START,
    WORD,
    Header,
    unpack_header,
)
from huffpress.archive.parser import UNCOUNTED, Entry, entries, is_possible, read_header
from huffpress.engine.limits import HEADER_SIZE, MAX_BLOCK_SIZE, OPENING_SIZE
from huffpress.errors import HuffpressError
from huffpress.methods import BLOCK_SIZE, NAMES
from huffpress.runtime.sources import Source

FEW_ARCHIVES = 16  # so many are located however small they are, and one more for each MiB
MOST_ARCHIVES = 1 << 16  # they take about 40 MiB
HEADERS_READ = 32  # before an append; 10 microseconds each. Beyond them, only the end counts.
PAGE = 1 << 12  # the least that a search reads


class Span(NamedTuple):
    """Where one archive lies in a file."""

    first: Entry
    end_position: int  # of its last block
    size: int  # of its contents


def locate_archives(source: Source, position: int) -> list[Span]:
    """Follow the end records back from the file's end. Return [] unless they lead to its start."""
    spans: list[Span] = []
    total = 0
    while position:
        # Small archives are quicker to walk, because reading ahead only helps forwards.
        if len(spans) >= min(FEW_ARCHIVES + total // BLOCK_SIZE, MOST_ARCHIVES):
            return []
        span = _archive_before(source, position)
        if not span:
            return []
        spans.append(span)
        position, total = span.first.position, total + span.size
    for span in spans:
        total -= span.size
        span.first.offset, span.first.end_offset = total, total + span.first.header.size
    return spans[::-1]


def is_reachable(source: Source, start: int) -> bool:
    """Do only whole archives precede one that was appended at `start`? It reads a bounded part."""
    with suppress(HuffpressError):
        is_near = any(entry.position == start for entry in islice(entries(source), HEADERS_READ))
        return is_near or _archive_before(source, start) is not None
    return False


def _archive_before(source: Source, position: int) -> Span | None:
    """The archive that ends here, or before zero padding that does."""
    at, size, tail = position, PAGE, b""
    while at and len(tail) < HEADER_SIZE:  # read backwards, in growing steps, past the padding
        size = min(size, at)
        at -= size
        tail = (source.peek(at, size) + tail).rstrip(b"\0")
        size = min(4 * size, BLOCK_SIZE)
    raw = tail + bytes(min(position - at - len(tail), HEADER_SIZE))  # a record may end in zeros
    for index in range(max(len(tail) - HEADER_SIZE, 0), len(tail)):
        record = raw[index : index + HEADER_SIZE]
        if record.startswith(SHORT_END_MARKER):
            span = _archive_with_short_end(source, at + index, record)
        else:
            span = _archive_with_end(source, at + index, record)
        if span:
            return span
    return None


def _archive_with_short_end(source: Source, end: int, record: bytes) -> Span | None:
    payload_size = int.from_bytes(record[1:4], "little")
    first = _opening(source, max(end - payload_size - OPENING_SIZE, 0))
    if first and record == first.header.short_end().ljust(len(record), b"\0"):
        return Span(first, end, first.header.size)
    return None


def _archive_with_end(source: Source, end: int, record: bytes) -> Span | None:
    header = unpack_header(record)
    if not header or header.method != END or not is_possible(header):
        return None
    # The position is modulo 2**32. An earlier start than the nearest would be that of a copy.
    for start in range(end - header.place.position, -1, -WORD):
        follows_a_zero = start > 0 and source.peek(start - 1, 1) == b"\0"
        first = _opening(source, start)
        if first and first.header.next_place().identity == header.place.identity:
            return Span(first, end, header.place.offset)
        if follows_a_zero and _archive_before(source, start):
            break  # padding, and then a damaged opening
    return None


def _opening(source: Source, position: int) -> Entry | None:
    with suppress(HuffpressError):
        return Entry(UNCOUNTED, position, 0, read_header(source, UNCOUNTED, position, START))
    return None


def bisect_blocks(source: Source, span: Span, offset: int) -> Entry:
    """Return the block with this byte of the span. After damage, it may be an earlier one.

    The wanted header lies after block `low` and before position `high`. Each turn guesses a
    position between them, searches forwards from there for a header, and moves one of the two.
    """
    low = span.first
    high, high_offset = span.end_position, span.first.offset + span.size
    stride = low.header.payload_size  # a guess at the size of a payload
    turn = 0
    while low.end_offset <= offset and low.end_position < high:
        room = high - low.end_position
        if turn >= 3 and turn % 2:  # halving bounds the worst case
            skip = room // 2
        else:  # interpolation, aimed two blocks short, suits even data
            ahead = room * (offset - low.end_offset) // (high_offset - low.end_offset)
            skip = max(ahead - 2 * (HEADER_SIZE + stride), 0)
        turn += 1
        start = low.end_position + skip
        window = max(stride // 4, PAGE) if skip else 1
        found = _probe(source, span.first, start, high, window)
        if found and found.offset > offset:
            high_offset = found.offset
        elif found and found.offset >= low.end_offset:
            with suppress(HuffpressError):  # a header counts only if the next is linked to it
                following = next(entries(source, found), found)
                low = following if following.offset <= offset else found
                stride = max(found.header.payload_size, following.header.payload_size)
                continue
        high = start
    return low


def _probe(source: Source, first: Entry, start: int, stop: int, window: int) -> Entry | None:
    """The first block of this archive from `start` on. The reads begin with `window` and double.

    The header of an archive that is stored in the data names another position, and is passed over.
    """
    identity = first.header.next_place().identity
    at, stop = start, min(stop, start + HEADER_SIZE + MAX_BLOCK_SIZE)
    while at < stop:
        size = min(max(window, at - start), stop - at)
        for index, header in _headers_in(source.peek(at, size + HEADER_SIZE - 1), size):
            position, place = at + index, header.place
            if place.identity == identity and place.position == (position - first.position) % WORD:
                return Entry(UNCOUNTED, position, first.offset + place.offset, header)
        at += size
    return None


def _headers_in(raw: bytes, size: int) -> Iterator[tuple[int, Header]]:
    """Each sound block header that begins within the first `size` bytes, with its index."""
    limit = size + len(MARKER) - 1
    index = raw.find(MARKER, 0, limit)
    while index >= 0:
        header = unpack_header(raw[index : index + HEADER_SIZE])
        if header and header.method < len(NAMES) and is_possible(header):
            yield index, header
        index = raw.find(MARKER, index + 1, limit)
