"""Find the size, a block or an archive's end without walking all the headers before it.

Nothing here reports damage: where the file is not as expected, the caller walks, and finds out.
"""

from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from huffpress.archive.format import END, MARKER, SHORT_END_MARKER, START, WORD, unpack_header
from huffpress.archive.parser import UNCOUNTED, Entry, entries, is_possible, read_header
from huffpress.engine.limits import HEADER_SIZE, MAX_BLOCK_SIZE, OPENING_SIZE
from huffpress.errors import HuffpressError
from huffpress.methods import BLOCK_SIZE, NAMES
from huffpress.runtime.sources import Source

FEW_ARCHIVES, MOST_ARCHIVES = 16, 1 << 16  # the most take about 40 MiB
HEADERS_READ = 32  # before an append; 10 microseconds each. Beyond them, only the end counts.
PAGE = 1 << 12  # the least that a search reads


class Span(NamedTuple):
    first: Entry  # of one archive in a file
    end_position: int  # of its last block
    size: int  # of its contents


def locate_archives(source: Source, position: int) -> list[Span]:
    """Follow the end records back from the file's end. Return [] unless they lead to its start."""
    spans: list[Span] = []
    total = 0
    while position:
        # Small archives are quicker to walk, because reading ahead only helps forwards.
        too_many = len(spans) >= min(FEW_ARCHIVES + total // BLOCK_SIZE, MOST_ARCHIVES)
        if too_many or not (span := _archive_before(source, position)):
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
    while at and len(tail) < HEADER_SIZE:
        at -= (size := min(size, at))
        tail, size = (source.peek(at, size) + tail).rstrip(b"\0"), min(4 * size, BLOCK_SIZE)
    raw = tail + bytes(min(position - at - len(tail), HEADER_SIZE))  # a record may end in zeros
    places = range(len(tail))[-HEADER_SIZE:]
    spans = (_archive_ended_by(source, at + i, raw[i : i + HEADER_SIZE]) for i in places)
    return next(filter(None, spans), None)


def _archive_ended_by(source: Source, end: int, record: bytes) -> Span | None:
    if record.startswith(SHORT_END_MARKER):
        first = _opening(source, max(end - int.from_bytes(record[1:4], "little") - OPENING_SIZE, 0))
        if first and record == first.header.short_end().ljust(len(record), b"\0"):
            return Span(first, end, first.header.size)
    elif (header := unpack_header(record)) and header.method == END and is_possible(header):
        # The position is modulo 2**32. An earlier start than the nearest would be that of a copy.
        for start in range(end - header.place.position, -1, -WORD):
            after_zero = start and source.peek(start - 1, 1) == b"\0"
            first = _opening(source, start)
            if first and first.header.next_place().identity == header.place.identity:
                return Span(first, end, header.place.offset)
            if after_zero and _archive_before(source, start):
                break  # padding, and then a damaged opening
    return None


def _opening(source: Source, position: int) -> Entry | None:
    with suppress(HuffpressError):
        return Entry(UNCOUNTED, position, 0, read_header(source, UNCOUNTED, position, START))
    return None


def bisect_blocks(source: Source, span: Span, offset: int) -> Entry:
    """Return the block with this byte of the span. After damage, it may be an earlier one."""
    low, high, high_offset = span.first, span.end_position, span.first.offset + span.size
    stride, turn = low.header.payload_size, 0  # the stride guesses the size of a payload
    while low.end_offset <= offset and (room := high - low.end_position) > 0:
        # Interpolation, aimed a little short, suits even data. Halving bounds the worst case.
        ahead = room * (offset - low.end_offset) // (high_offset - low.end_offset)
        skip = room // 2 if turn >= 3 and turn % 2 else max(ahead - 2 * (HEADER_SIZE + stride), 0)
        start, turn = low.end_position + skip, turn + 1
        found = _probe(source, span.first, start, high, max(stride // 4, PAGE) if skip else 1)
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
    """The next block of this archive. One that is stored in the data names other positions."""
    identity, at = first.header.next_place().identity, start
    stop = min(stop, start + HEADER_SIZE + MAX_BLOCK_SIZE)
    while (size := min(max(window, at - start), stop - at)) > 0:
        raw, i = source.peek(at, size + HEADER_SIZE - 1), -1
        while (i := raw.find(MARKER, i + 1, size + len(MARKER) - 1)) >= 0:
            header = unpack_header(raw[i : i + HEADER_SIZE])
            if header and header.method < len(NAMES) and is_possible(header):
                place = header.place
                if (place.position, place.identity) == ((at + i - first.position) % WORD, identity):
                    return Entry(UNCOUNTED, at + i, first.offset + place.offset, header)
        at += size
    return None
