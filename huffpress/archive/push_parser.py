"""Find the blocks of one archive in input that is handed over in parts."""

from huffpress.archive.format import END, OPENING, SHORT_END_MARKER, START
from huffpress.archive.parser import Entry, has_short_end, read_header
from huffpress.engine.limits import HEADER_SIZE, OPENING_SIZE, SHORT_END_SIZE
from huffpress.runtime.buffers import Buffers, Bytes


class _Window:
    """A Source with the input from position `start` to `end`."""

    seekable = may_stall = False

    def __init__(self) -> None:
        self._data = bytearray()
        self.start = 0

    @property
    def end(self) -> int:
        return self.start + len(self._data)

    def extend(self, data: Bytes) -> None:
        self._data += data

    def advance_to(self, position: int) -> None:
        del self._data[: position - self.start]  # a bytearray drops its front in constant time
        self.start = position

    def peek(self, position: int, size: int) -> bytes:
        first = position - self.start
        return bytes(self._data[first : first + size])

    def read(self, position: int, size: int, buffers: Buffers) -> memoryview:
        """A copy, because a view would keep the window from growing."""
        first = position - self.start
        return memoryview(self._data[first : first + size])


class PushParser:
    """Gives each header to the parser once it is whole, and keeps only input that is still needed.

    After an error it stays where it is, so asking again raises the same error.
    """

    def __init__(self) -> None:
        self.source = _Window()
        self.ended = False
        self.unused_data = b""  # what followed the end record
        self._last: Entry | None = None  # the last block that was skipped
        self._next: Entry | None = None  # the one after it, once its header is read

    def feed(self, data: Bytes) -> None:
        self.source.extend(data)

    def next_block(self) -> Entry | None:
        """The next block, if all of it has come. Its payload can then be read from `source`."""
        if not self._next and not self.ended:
            self._next = self._read_after(self._last) if self._last else self._read_opening()
        is_whole = self._next is not None and self._next.end_position <= self.source.end
        return self._next if is_whole else None

    def skip(self, block: Entry) -> None:
        """Move past the block that `next_block` returned."""
        self._last, self._next = block, None
        self.source.advance_to(block.end_position)

    def _read_opening(self) -> Entry | None:
        front = self.source.peek(0, len(OPENING))
        if self.source.end < OPENING_SIZE and OPENING.startswith(front):
            return None  # other data is refused without waiting for more of it
        return Entry(1, 0, 0, read_header(self.source, 1, 0, START))

    def _read_after(self, last: Entry) -> Entry | None:
        number, position = last.number + 1, last.end_position
        is_short = last.header.is_opening and self.source.peek(position, 1) == SHORT_END_MARKER
        end = position + (SHORT_END_SIZE if is_short else HEADER_SIZE)
        if self.source.end < end:
            return None
        if not has_short_end(self.source, last):
            header = read_header(self.source, number, position, last.header.next_place())
            if header.method != END:
                return Entry(number, position, last.end_offset, header)
        self.unused_data = self.source.peek(end, self.source.end - end)
        self.source.advance_to(self.source.end)
        self.ended = True
        return None
