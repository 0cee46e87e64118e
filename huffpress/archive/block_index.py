"""Find the block that holds a byte of the original, in bounded memory."""

import io
from bisect import bisect_right, insort
from collections.abc import Callable, Iterator

from huffpress.archive.bisection import Span, bisect_blocks
from huffpress.archive.parser import Entry, entries
from huffpress.runtime.sources import Source

MOST_CHECKPOINTS = 1 << 13  # about 4 MiB. Up to this many blocks, a seek rereads no header.
NEAR = 4  # headers to walk before bisecting, which takes about as many reads and far more bytes


class BlockIndex:
    """Walks to a near block, bisects for a far one, and keeps checkpoints to walk on from.

    If the source `may_grow`, a search beyond its known end first looks for appended archives.
    """

    def __init__(
        self, source: Source, locate: Callable[[], list[Span]], *, may_grow: bool = False
    ) -> None:
        self._source, self._locate, self._may_grow = source, locate, may_grow
        self._checkpoints: list[Entry] = []
        self._spacing = 1  # in blocks
        self._current: Entry | None = None
        self._following: Iterator[Entry] = entries(source)
        self._error: BaseException | None = None
        self._size: int | None = None  # of the original, once the walk has reached its end
        self._source_size = 0  # at that time

    def find(self, offset: int) -> Entry | None:
        """Return the block with this byte, or None if the original ends before it."""
        if self._size is not None and offset >= self._size:
            if not self._may_grow or not self._source.peek(self._source_size, 1):
                return None
            self._following, self._size = entries(self._source, self._current), None
        # Reading straight on always walks, and so checks every link and the end record.
        if self._current and offset != self._current.end_offset:
            after = bisect_right(self._checkpoints, offset, key=lambda entry: entry.offset)
            nearest = self._checkpoints[after - 1]
            if self._current.offset > offset or self._current.position < nearest.position:
                if not self._source.seekable:
                    raise io.UnsupportedOperation("cannot seek backwards in this stream")
                self._current, self._following = nearest, entries(self._source, nearest)
        steps = 0
        while not self._current or self._current.end_offset <= offset:
            landing = self._bisect(self._current, offset) if steps == NEAR else None
            entry = landing or self._next()
            if not entry:
                self._size = self._current.end_offset if self._current else 0
                return None
            self._current, steps = entry, steps + 1
            is_due = entry.number > len(self._checkpoints) * self._spacing
            if landing or is_due:
                insort(self._checkpoints, entry, key=lambda entry: entry.position)
            if len(self._checkpoints) > MOST_CHECKPOINTS:
                self._checkpoints, self._spacing = self._checkpoints[::2], 2 * self._spacing
        return self._current

    def clamp(self, size: int) -> int:
        """Return the smaller of a positive size and that of the original."""
        return size if self.find(size - 1) else self._size or 0

    def _bisect(self, current: Entry | None, offset: int) -> Entry | None:
        """Jump to the block with this byte, or as near as bisection gets, if that is a gain."""
        if not current or current.end_offset >= offset:
            return None
        spans = self._locate()
        if not spans:
            return None
        span = spans[bisect_right(spans, offset, key=lambda span: span.first.offset) - 1]
        last_offset = span.first.offset + span.size - 1
        entry = bisect_blocks(self._source, span, min(offset, last_offset))
        if entry.position <= current.position:
            return None
        self._following = entries(self._source, entry)
        return entry

    def _next(self) -> Entry | None:
        if self._error:  # a generator that has raised would look as if it had finished
            if not self._source.seekable:
                raise self._error
            # A writer may have flushed more by now.
            self._following, self._error = entries(self._source, self._current), None
        try:
            return next(self._following)
        except StopIteration as end:
            self._source_size = end.value or self._source_size
            return None
        except BaseException as error:
            self._error = error
            raise
