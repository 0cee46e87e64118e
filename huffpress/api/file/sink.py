"""The stream beneath a writer, and the exact count of the bytes that it has taken."""

import io
from operator import index
from typing import Any, NoReturn

from huffpress.api.file.interruptions import RecordedCall, is_from_stream
from huffpress.runtime.sources import wait_for

_IO_CLASSES = io.FileIO, io.BytesIO, io.BufferedWriter, io.BufferedRandom


class _Write(RecordedCall):
    """The latest write to a stream."""

    def __init__(self, taken_before: int, size: int = 0, position: int | None = None) -> None:
        super().__init__()
        self.taken_before, self.size = taken_before, size
        self.position = position  # of the stream before it, where that is known


class Sink:
    """Writes to a binary stream, and knows how much it took, even if a write was interrupted.

    Where that cannot be known, the sink is broken and refuses to go on: to repeat the write could
    put bytes in twice, and to skip it could leave some out.
    """

    def __init__(self, stream: Any, owner: Any = None, *, appends: bool = False) -> None:
        """`owner` is what to close at the end: the stream, a wrapper of it, or nothing."""
        self.stream, self.appends = stream, appends
        self.name = getattr(stream, "name", "")
        self.broken = ""  # the reason, if it is
        self._owner = owner
        # A BufferedWriter that raises does not say how much it wrote, so go past its buffer.
        is_buffered_file = type(stream) is io.BufferedWriter and type(stream.raw) is io.FileIO
        self._target = stream.raw if is_buffered_file else stream
        self._is_raw = isinstance(self._target, io.RawIOBase)
        # These write nothing if they raise.
        self._is_atomic = type(self._target) in (io.FileIO, io.BytesIO)
        self._write, self._close = _Write(0), RecordedCall()

    def taken(self) -> int:
        """How many bytes the stream has taken in all."""
        self._check_not_broken()
        write = self._write
        if write.returned:
            return write.taken_before + ((write.result or 0) if self._is_raw else write.size)
        if write.raised and not self._is_atomic:
            self._write = _Write(write.taken_before + self._taken_by_failed(write))
        return self._write.taken_before

    def write(self, data: memoryview) -> None:
        """Offer data once. A raw stream may take only a part, which `taken` tells."""
        if self._target is not self.stream:
            self.stream.flush()  # what others wrote to it comes first
        taken = self.taken()
        write = self._write = _Write(taken, len(data), None if self._is_atomic else self._tell())
        try:
            # A stream of another kind may keep what it is given, or accept only bytes.
            write.run(self._target.write, data if self._is_atomic else bytes(data))
        except OSError as error:
            if self._is_raw and write.raised and is_from_stream(error):
                self._write = _Write(taken)  # a raw stream that fails has written nothing
            raise
        if self._is_raw and write.result is None:
            wait_for(self._target, writing=True)

    def flush(self) -> None:
        if hasattr(self.stream, "flush") and not self._close.returned:
            self.stream.flush()

    def close(self) -> None:
        """Close the owner, once. A remote file sends its last part now, so this can fail too."""
        if self._owner is not None and not self._close.returned and not self._close.raised:
            self._close.run(self._owner.close)

    def _check_not_broken(self) -> None:
        if self._close.raised:
            self.broken = self.broken or "closing the file beneath has failed"
        if self.broken:
            raise OSError(self.broken)

    def fail(self, reason: str) -> NoReturn:
        self.broken = reason
        raise OSError(reason)

    def _tell(self) -> int | None:
        if self.appends:  # the writes of others would move the position too
            return None
        try:
            return index(self._target.tell())
        except (AttributeError, OSError, TypeError, ValueError):
            return None

    def _taken_by_failed(self, write: _Write) -> int:
        """Ask the stream's position. Only for io's classes does no move prove that nothing was
        written: one written in Python may have been stopped before it counted."""
        position = self._tell()
        is_exact = isinstance(self._target, _IO_CLASSES)
        if position is not None and write.position is not None:
            moved = position - write.position
            if 0 < moved <= write.size or (moved == 0 and is_exact):
                return moved
        self.fail("an earlier write failed, and the stream does not say how much of it was written")
