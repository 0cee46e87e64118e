"""Find the blocks of a damaged file, and which archive each belongs to, without decoding.

Data may hold archives of its own, so a sound header proves little. What counts is its
origin: where its archive must begin, given the position that the header claims.
"""

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from huffpress.archive.format import (
    END,
    HEADER_SIZE,
    MAGIC,
    MARKER,
    MAX_BLOCK_SIZE,
    OPENING_SIZE,
    SHORT_END_MARKER,
    SHORT_END_SIZE,
    START,
    WORD,
    Header,
    unpack_header,
)
from huffpress.archive.parser import is_possible, skip_zeros
from huffpress.methods import STORED
from huffpress.runtime.streams import Source

SCAN_SIZE = 1 << 20


class Found(NamedTuple):
    position: int
    header: Header

    @property
    def origin(self) -> int:
        return self.position - self.header.place.position

    @property
    def identity(self) -> int:
        return self.header.next_place().identity

    @property
    def is_opening(self) -> bool:
        return self.header.place == START

    @property
    def end(self) -> int:
        return self.position + self.header.length + self.header.payload_size


class Archive(NamedTuple):
    blocks: list[Found]  # in the order of their data
    size: int | None  # of its data; None if the end record is lost


def _differences(a: bytes, b: bytes) -> int:
    return sum(x != y for x, y in zip(a, b, strict=False)) + abs(len(a) - len(b))


def _repaired(raw: bytes) -> Header | None:
    """The header that one changed byte would make of raw. Its check makes a false one rare."""
    if min(_differences(raw[: len(start)], start) for start in (MAGIC, MARKER)) > 1:
        return None
    guesses = (
        raw[:i] + bytes([byte]) + raw[i + 1 :] for i in range(len(raw)) for byte in range(256)
    )
    return next(filter(None, map(unpack_header, guesses)), None)


def _first_after(found: list[Found], position: int) -> Found | None:
    index = bisect_right(found, position, key=lambda item: item.position)
    return found[index] if index < len(found) else None


def _assemble(found: list[Found]) -> Archive:
    """Put an archive's headers in order, leaving out those of other archives."""
    if not found:
        return Archive([], None)
    ((identity, _),) = Counter(item.identity for item in reversed(found)).most_common(1)
    own = sorted(
        (item for item in found if item.identity == identity),
        key=lambda item: item.header.place.offset,
    )
    # Another version of the same data has the same identity. Its block is the one that the
    # next header does not link to, while that header is itself linked to or last.
    following = {item.header.place.offset: item for item in own}

    def is_disowned(item: Found) -> bool:
        after = following.get(item.header.next_place().offset, item)
        return after is not item and after.header.place.link != item.header.next_place().link

    blocks = [
        item
        for item in own
        if item.header.method != END
        and not (is_disowned(item) and not is_disowned(following[item.header.next_place().offset]))
    ]
    ends = [item.header.place.offset for item in own if item.header.method == END]
    return Archive(blocks, ends[0] if ends else None)


def _outermost(found: list[Found]) -> Iterator[Found]:
    """Leave out the headers inside any block that the next header vouches for."""
    places = {item.position: item.header.place for item in found}
    covered = 0
    for item in found:
        if item.position >= covered:
            yield item
            if places.get(item.end) == item.header.next_place():
                covered = item.end


def _not_inside_a_later_one(found: list[Found]) -> list[Found]:
    """Leave out the headers whose archive begins after another that goes on past them."""
    kept: list[Found] = []
    earliest = None
    for item in reversed(found):
        if earliest is None or item.origin <= earliest.origin:
            earliest = item
        if item.identity == earliest.identity:
            kept.append(item)
    return kept[::-1]


class Survey:
    """Every sound header of a seekable source."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._size = 0
        found = sorted(self._scan())
        self.most_data = (self._size // HEADER_SIZE + 1) * MAX_BLOCK_SIZE  # that could be in it
        found = list(_outermost([item for item in found if self._is_credible(item.header)]))
        self._by_origin: dict[int, list[Found]] = defaultdict(list)
        self._by_identity: dict[int, list[Found]] = defaultdict(list)
        for item in found:
            self._by_origin[item.origin % WORD].append(item)
            self._by_identity[item.identity].append(item)
        self._footholds = _not_inside_a_later_one(found)

    def _scan(self) -> Iterator[Found]:
        while chunk := self._source.peek(self._size, SCAN_SIZE + HEADER_SIZE):
            for start in MAGIC, MARKER:
                for match in re.finditer(re.escape(start), chunk):
                    at = match.start()
                    if at < SCAN_SIZE and (header := unpack_header(chunk[at : at + HEADER_SIZE])):
                        yield Found(self._size + at, header)
            self._size += min(len(chunk), SCAN_SIZE)

    def _is_credible(self, header: Header) -> bool:
        return is_possible(header) and header.place.offset <= self.most_data

    def _header_at(self, position: int) -> Found | None:
        raw = self._source.peek(position, HEADER_SIZE)
        header = unpack_header(raw) or _repaired(raw)
        return Found(position, header) if header and self._is_credible(header) else None

    def _after_short_end(self, start: int) -> int | None:
        """Where a one-block archive ends whose opening is lost."""
        first = start + OPENING_SIZE
        raw = self._source.peek(first, MAX_BLOCK_SIZE + SHORT_END_SIZE)
        for match in re.finditer(re.escape(SHORT_END_MARKER) + b"(?=(...))", raw, re.DOTALL):
            if int.from_bytes(match[1], "little") == match.start():
                return first + match.start() + SHORT_END_SIZE
        return None

    def _next_of_same_archive(self, last: Found) -> Found | None:
        """Overwritten bytes leave the origin as it was. Lost or added bytes move it."""
        item = _first_after(self._by_origin[last.origin % WORD], last.position)
        item = item or _first_after(self._by_identity[last.identity], last.position)
        return item if item and not item.is_opening else None

    def _next_start(self, after: int, floor: int) -> int:
        """Where the archive of the first foothold after a position begins, above floor."""
        item = _first_after(self._footholds, after)
        if item is None:
            return self._size
        if item.origin > floor:
            return item.origin
        return (_first_after(self._by_origin[item.origin % WORD], floor) or item).position

    def _follow(self, start: int) -> tuple[Archive, int]:
        """Return the archive that should begin at start, and where it ends."""
        last = self._header_at(start) or _first_after(self._by_origin[start % WORD], start)
        if not last:
            if end := self._after_short_end(start):
                return Archive([], None), end
            last = _first_after(self._footholds, start)
            if not last or last.origin > start:  # what lies here was another archive
                return Archive([], None), self._next_start(start, start)
        raw = self._source.peek(last.end, SHORT_END_SIZE)
        if last.is_opening and _differences(raw, last.header.short_end()) <= 1:
            return Archive([last], last.header.size), last.end + SHORT_END_SIZE

        found = [last]
        while last.header.method != END:
            item = self._header_at(last.end)
            if item and item.is_opening:
                return _assemble(found), item.position
            if not (item := item or self._next_of_same_archive(last)):
                # A cut archive may have another after it. In a stored block that could be data.
                after = last.end - 1 if last.header.method == STORED else last.position
                return _assemble(found), self._next_start(after, last.position)
            found.append(last := item)
        return _assemble(found), last.end

    def archives(self) -> Iterator[Archive]:
        position, more = 0, True
        while more:
            archive, end = self._follow(position)
            yield archive
            position, more = skip_zeros(self._source, end)
            if more and position > end and self._source.peek(position, 3) == MAGIC[1:]:
                position -= 1  # the last zero is the magic's first byte, damaged
