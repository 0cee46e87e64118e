"""The stream beneath a writer, watched for whatever else writes to it."""

import io
import mmap
import os
import stat
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from huffpress.archive.bisection import is_reachable
from huffpress.runtime.sources import StreamSource, write_all

SENDS, BORROWERS = 0, 1  # counts of writes to the stream, and of children that buffered data


class Destination:
    """Output is gathered, so that an append of one piece reaches the file in one write.

    Forked processes keep two counts in shared memory, and each also counts for itself. One whose
    own count is behind knows that another has used the writer.

    Once the descriptor is lent, only we may move its position. A child process or a duplicate of
    the descriptor shares that position. Another program that appends to the file before our
    first block does not, and does no harm.
    """

    def __init__(self, stream: Any, owns_stream: bool, appends: bool) -> None:
        self.name, self.appends = getattr(stream, "name", ""), appends
        self.report: Callable[[str], None] = partial(warnings.warn, category=RuntimeWarning)
        self._stream, self._owns_stream = stream, owns_stream
        self._is_plain = type(stream) in (io.FileIO, io.BufferedWriter, io.BufferedRandom)
        named = appends and self._is_plain and not isinstance(self.name, int)
        self._path = os.path.abspath(self.name) if named else None
        self._output = bytearray()
        self.add = self._output.extend
        shared = bytearray(16) if isinstance(stream, io.BytesIO) else mmap.mmap(-1, 16)
        self._shared, self._own = memoryview(shared).cast("Q"), [0, 0]
        self._bypassed = self._size_matters = False
        self._descriptor: int | None = None  # of a regular file, once it is lent
        self._position = self._size = 0  # as we left them
        self._loans = 0  # since the last flush

    def send(self, *, flush: bool = False, last: bool = False) -> None:
        if self._output and self._shared[SENDS] != self._own[SENDS]:
            raise OSError("another process has written to this archive since the fork")
        self.check()
        if self._output:
            self._write()
        if flush:
            self._flush()
            self._loans = 0
        if last and self._shared[BORROWERS] != self._own[BORROWERS]:
            self.warn("lacks what a forked process wrote and did not flush")

    def count(self, which: int) -> None:
        self._shared[which] += 1
        self._own[which] += 1

    def warn(self, message: str) -> None:
        self.report(f"huffpress file {self.name!r} {message}")

    def close(self) -> None:
        stream, self._stream = self._stream, None
        if self._owns_stream and stream is not None:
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
        if self._shared[SENDS] != self._own[SENDS]:
            return  # the archive is another process's, which `send` reports
        if self._was_bypassed() or (self._loans == 2 and seeking_to == self._position):
            self._bypassed = True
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

    def _write(self) -> None:
        size, first, before = len(self._output), not self._own[SENDS], self._position
        self.count(SENDS)
        write_all(self._stream, self._output)
        self._output.clear()
        if self._is_plain or self._descriptor is not None:
            self._flush()  # or the position would lag, and a forked child would write these again
        if self._mark() and self._is_plain and not first:
            self._position = before + size  # a child may have written at the same moment
        if first and self._path and self._stream.seekable():
            # Only now are the appends before ours sure to be over, with a lock or without.
            start = os.lseek(self._stream.fileno(), 0, os.SEEK_CUR) - size
            with suppress(OSError), io.FileIO(self._path) as file:
                same = start > 0 and os.path.sameopenfile(file.fileno(), self._stream.fileno())
                if same and not is_reachable(StreamSource(file), start):
                    self.warn("is cut short or damaged: only `huffpress recover` gets this append")
