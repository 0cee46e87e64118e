"""The stream beneath a writer, watched for bytes that go around the compressor."""

import io
import os
import stat
from typing import Any

from huffpress.runtime.buffers import Bytes
from huffpress.runtime.streams import write_all


class Outlet:
    """Once the descriptor is lent, only we may move its position.

    A child process or a duplicate of the descriptor shares that position. Another program that
    appends to the file before our first block does not, and does no harm.
    """

    def __init__(self, stream: Any, owns_stream: bool) -> None:
        self._stream, self._owns_stream = stream, owns_stream
        self._is_plain = type(stream) in (io.FileIO, io.BufferedWriter, io.BufferedRandom)
        self._started = self._bypassed = False
        self._descriptor: int | None = None  # of a regular file, once it is lent
        self._position = self._size = 0  # as we left them
        self._size_matters = False
        self._loans = 0  # since the last flush

    def write(self, data: Bytes) -> None:
        self.check()
        write_all(self._stream, data)
        if self._is_plain or self._descriptor is not None:
            self._flush()  # or the position would lag, and a forked child would write these again
        before = self._position
        if self._mark() and self._is_plain and self._started:
            self._position = before + len(data)  # a child may have written at the same moment
        self._started = True

    def flush(self) -> None:
        self.check()
        self._flush()
        self._loans = 0

    def close(self) -> None:
        stream, self._stream = self._stream, None
        if self._owns_stream:
            stream.close()

    def lend(self, *, to_child: bool) -> int:
        """Return the descriptor. What was done with it before is left for `check` to report."""
        descriptor = int(self._stream.fileno())
        if not stat.S_ISREG(os.fstat(descriptor).st_mode):
            if to_child:  # a pipe has no position that would give it away later
                raise io.UnsupportedOperation("a child's output would bypass the compressor")
            return descriptor
        self._bypassed = self._was_bypassed()
        self._flush()
        self._descriptor = descriptor
        self._size_matters |= to_child  # it may open /dev/stdout, with a position of its own
        self._loans += 1
        self._mark()
        return descriptor

    def check(self, seeking_to: int | None = None) -> None:
        """Raise OSError if anyone else has written.

        numpy's `tofile` flushes, borrows the descriptor, writes at the writer's `tell()`,
        borrows it again, and has the writer seek to where it stopped. If that is just where the
        archive ends, the position is as we left it, and only this seek gives it away.
        """
        if self._was_bypassed() or (self._loans == 2 and seeking_to == self._position):
            raise OSError(
                "something wrote to the descriptor and bypassed the compressor, so the archive "
                "is ruined; pass data to write() instead"
            )

    def _was_bypassed(self) -> bool:
        if self._descriptor is None or self._bypassed:
            return self._bypassed
        return os.lseek(self._descriptor, 0, os.SEEK_CUR) != self._position or (
            self._size_matters and os.fstat(self._descriptor).st_size != self._size
        )

    def _mark(self) -> bool:
        """Note how the file stands, if it is watched."""
        if self._descriptor is None:
            return False
        self._position = os.lseek(self._descriptor, 0, os.SEEK_CUR)
        self._size = os.fstat(self._descriptor).st_size
        return True

    def _flush(self) -> None:
        if hasattr(self._stream, "flush"):
            self._stream.flush()
            if not self._is_plain:  # it may be another compressor, which writes as it flushes
                self._mark()
