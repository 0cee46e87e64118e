"""Find the blocks of a damaged file, and which archive each belongs to, without decoding.

Data may hold archives of its own, so a sound header proves little. What counts is its
origin: where its archive must begin, given the position that the header claims.
"""

import re
from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from huffpress.archive.entry_list import EntryList, SortedEntries
from huffpress.archive.format import END, MAGIC, MARKER, SHORT_END_MARKER, WORD, unpack_header
from huffpress.archive.parser import Entry, is_possible, skip_zeros
from huffpress.archive.repair import differences, repair_header
from huffpress.engine.limits import HEADER_SIZE, MAX_BLOCK_SIZE, OPENING_SIZE, SHORT_END_SIZE
from huffpress.methods import STORED
from huffpress.runtime.sources import Source

SCAN_SIZE = 1 << 20
SHORT_SCAN_SIZE = 1 << 12  # small, since an end record is mostly near
_SHORT_END = re.compile(re.escape(SHORT_END_MARKER) + b"(?=(...))", re.DOTALL)


class Archive(NamedTuple):
    blocks: Iterable[Entry]  # in the order of their data
    size: int | None  # of its data; None if the end record is lost


def _origin(item: Entry) -> int:
    """Where its archive begins, if the position in its header is right."""
    return item.position - item.header.place.position


def _identity(item: Entry) -> int:
    return (item.header.next_place() if item.header.is_opening else item.header.place).identity


def _sound_headers(chunk: bytes) -> list[int]:
    """The indices, below SCAN_SIZE and in order, of the headers that pass their check."""
    found = []
    for front in MAGIC, MARKER:
        for match in re.finditer(re.escape(front), chunk):
            at = match.start()
            if at < SCAN_SIZE and unpack_header(chunk[at : at + HEADER_SIZE]):
                found.append(at)
    return sorted(found)


def _assemble(found: EntryList) -> Archive:
    """Put an archive's headers in order, leaving out those of other archives."""
    ((identity, count),) = Counter(map(_identity, reversed(found))).most_common(1)
    if count < len(found):
        found = EntryList(item for item in found if _identity(item) == identity)
    own = SortedEntries(found, lambda item: item.header.place.offset)

    def unlinked_successor(item: Entry) -> Entry | None:
        """The header for the data after this block, if it does not link to this block."""
        place = item.header.next_place()
        after = own.last(place.offset)
        if not after or after.position == item.position or after.header.place.link == place.link:
            return None
        return after

    def is_of_another_version(item: Entry) -> bool:
        """Another version of the same data has the same identity. Its block is the one that the
        next header does not link to, while that header is itself linked to or last."""
        after = unlinked_successor(item)
        return after is not None and unlinked_successor(after) is None

    blocks = (item for item in own if item.header.method != END and not is_of_another_version(item))
    ends = (item.header.place.offset for item in own if item.header.method == END)
    return Archive(blocks, next(ends, None))


class DamageScan:
    """The archives in a seekable source. Its headers are indexed once damage calls for that."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._sound = array("Q")  # the positions of the headers that pass their check
        self.size = 0
        while chunk := source.peek(self.size, SCAN_SIZE + HEADER_SIZE):
            self._sound.extend(self.size + at for at in _sound_headers(chunk))
            self.size += min(len(chunk), SCAN_SIZE)
        self.most_data = (self.size // HEADER_SIZE + 1) * MAX_BLOCK_SIZE  # that could be in it
        # A flag for each position from _claims_start on: some short end claims a payload here.
        self._claims, self._claims_start = bytearray(), 0

    def _header_at(self, position: int, repair: bool = True) -> Entry | None:
        raw = self._source.peek(position, HEADER_SIZE)
        header = unpack_header(raw) or (repair_header(raw) if repair else None)
        if not header or not is_possible(header) or header.place.offset > self.most_data:
            return None
        return Entry(0, position, 0, header)

    @cached_property
    def _outermost(self) -> EntryList:
        """The sound headers, except those inside a block that the next header links to."""
        found, covered = EntryList(), 0
        for position in self._sound:
            item = self._header_at(position) if position >= covered else None
            if item:
                found.append(item)
                after = self._header_at(item.end_position, repair=False)
                if after and after.header.place == item.header.next_place():
                    covered = item.end_position
        return found

    @cached_property
    def _by_origin(self) -> SortedEntries:
        return SortedEntries(self._outermost, lambda item: _origin(item) % WORD)

    @cached_property
    def _by_identity(self) -> SortedEntries:
        return SortedEntries(self._outermost, _identity)

    @cached_property
    def _restart_points(self) -> Sequence[int]:
        """The positions of the headers at which a walk may resume after damage. That leaves out a
        header whose archive lies within another: one that begins earlier and goes on past it."""
        positions, earliest = array("Q"), None
        for item in reversed(self._outermost):
            if earliest is None or _origin(item) <= _origin(earliest):
                earliest = item
            if _identity(item) == _identity(earliest):
                positions.append(item.position)
        return positions[::-1]

    def _restart_point_after(self, position: int) -> Entry | None:
        index = bisect_right(self._restart_points, position)
        return (
            self._header_at(self._restart_points[index])
            if index < len(self._restart_points)
            else None
        )

    def _short_ends(self, start: int, stop: int) -> Iterator[tuple[int, int]]:
        """Yield where each possible short end record lies, and where its payload would begin."""
        for at in range(start, stop, SHORT_SCAN_SIZE):
            raw = self._source.peek(at, min(SHORT_SCAN_SIZE, stop - at) + 3)
            for match in _SHORT_END.finditer(raw):
                position = at + match.start()
                yield position, position - int.from_bytes(match[1], "little")

    def _after_short_end(self, start: int) -> int | None:
        """Where a one-block archive ends whose opening is lost. Starts must come in order.

        Its end record may lie a whole payload away, so one search serves all starts."""
        first = start + OPENING_SIZE
        stop = min(first + MAX_BLOCK_SIZE + SHORT_END_SIZE - 3, self.size)
        del self._claims[: first - self._claims_start]
        self._claims_start = first
        searched = first + len(self._claims)
        self._claims += bytes(max(stop - searched, 0))
        for _, payload in self._short_ends(searched, stop):
            if payload >= first:
                self._claims[payload - first] = True
        if not any(self._claims[:1]):
            return None
        ends = (at for at, payload in self._short_ends(first, stop) if payload == first)
        return next((at + SHORT_END_SIZE for at in ends), None)

    def _next_of_same_archive(self, last: Entry) -> Entry | None:
        """Overwritten bytes leave the origin as it was. Lost or added bytes move it."""
        item = self._by_origin.first_after(_origin(last) % WORD, last.position)
        item = item or self._by_identity.first_after(_identity(last), last.position)
        return item if item and not item.header.is_opening else None

    def _next_start(self, after: int, floor: int) -> int:
        """Where the archive of the first restart point after a position begins, above floor."""
        item = self._restart_point_after(after)
        if item is None:
            return self.size
        if _origin(item) > floor:
            return _origin(item)
        return (self._by_origin.first_after(_origin(item) % WORD, floor) or item).position

    def _follow(self, start: int) -> tuple[Archive, int]:
        """Return the archive that should begin at start, and where it ends."""
        last = self._header_at(start) or self._by_origin.first_after(start % WORD, start)
        if not last:
            end = self._after_short_end(start)
            if end:
                return Archive([], None), end
            last = self._restart_point_after(start)
            if not last or _origin(last) > start:  # what lies here was another archive
                return Archive([], None), self._next_start(start, start)
        raw = self._source.peek(last.end_position, SHORT_END_SIZE)
        if last.header.is_opening and differences(raw, last.header.short_end()) <= 1:
            return Archive([last], last.header.size), last.end_position + SHORT_END_SIZE

        found = EntryList([last])
        while last.header.method != END:
            item = self._header_at(last.end_position)
            if item and item.header.is_opening:
                return _assemble(found), item.position
            item = item or self._next_of_same_archive(last)
            if not item:
                # A cut archive may have another after it. In a stored block that could be data.
                after = last.end_position if last.header.method == STORED else last.position
                return _assemble(found), self._next_start(after, last.position)
            found.append(item)
            last = item
        return _assemble(found), last.end_position

    def archives(self) -> Iterator[Archive]:
        position, more = 0, True
        while more:
            archive, end = self._follow(position)
            yield archive
            position, more = skip_zeros(self._source, end)
            if position > end and self._source.peek(position, 3) == MAGIC[1:]:
                position -= 1  # the last zero is the magic's first byte, damaged
