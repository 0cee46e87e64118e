"""A sink that notices other writers to its file: a forked process, or a user of the descriptor."""

import io
import mmap
import os
import stat
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from huffpress.api.file.sink import Sink
from huffpress.archive.bisection import is_reachable
from huffpress.runtime.sources import StreamSource

CUT_BEFORE_APPEND = "is cut short or damaged: only `huffpress recover` gets this append"


class ForkCounter:
    """Counts an event in memory that forked processes share, and also in each process alone."""

    def __init__(self, shared: bool) -> None:
        self._total = memoryview(mmap.mmap(-1, 8) if shared else bytearray(8)).cast("Q")
        self.own = 0  # in this process, and in its parent before the fork

    def count(self) -> None:
        self.own += 1  # first, so that an interruption cannot look like another's count
        self._total[0] = max(self._total[0] + 1, self.own)

    def catch_up(self) -> None:
        self.own = self._total[0]

    @property
    def counted_elsewhere(self) -> bool:
        return self._total[0] > self.own


class _Mark(NamedTuple):
    """The file's position and size as we left them."""

    position: int
    size: int


class WatchedSink(Sink):
    """Refuses to write once something else has, because the archive would be damaged.

    Once the descriptor is lent, only we may move its position. A child process or a duplicate of
    the descriptor shares that position. Another program that appends to the file before our
    first block does not, and does no harm.
    """

    def __init__(self, stream: Any, owner: Any = None, *, appends: bool = False) -> None:
        super().__init__(stream, owner, appends=appends)
        self.report: Callable[[str], None] = partial(warnings.warn, category=RuntimeWarning)
        is_shared = not isinstance(stream, io.BytesIO)  # a fork copies a stream in memory
        self.writes, self.borrowers = ForkCounter(is_shared), ForkCounter(is_shared)
        self._is_plain = type(stream) in (io.FileIO, io.BufferedWriter, io.BufferedRandom)
        self._path_to_check = _path_of(stream) if appends and self._is_plain else None
        self._descriptor: int | None = None  # of a regular file, once it is lent
        self._mark: _Mark | None = None  # None while we write
        self._bypassed = False
        self._size_matters = False
        self._loans = 0  # since the last flush

    def write(self, data: memoryview) -> None:
        if self.writes.counted_elsewhere:
            self.fail("another process has written to this archive since the fork")
        self.check_not_bypassed()
        before, taken = self._mark, self.taken()
        self._mark = None
        self.writes.count()
        super().write(data)
        if self._is_plain or self._descriptor is not None:
            super().flush()  # or the position would lag, and a forked child would write these again
        mark = self._measure()
        if mark and before and taken and self._is_plain:
            # Expect our own bytes only: a child may have written at the same moment.
            mark = mark._replace(position=before.position + self.taken() - taken)
        self._mark = mark
        self._check_what_precedes()

    def flush(self) -> None:
        self.check_not_bypassed()
        if not self._is_plain:  # it may be another compressor, which writes as it flushes
            self._mark = None
        super().flush()
        self._mark = self._mark or self._measure()
        self._loans = 0

    def close(self) -> None:
        self._descriptor = self._mark = None
        super().close()

    def warn(self, message: str) -> None:
        self.report(f"huffpress file {self.name!r} {message}")

    def warn_of_borrowers(self) -> None:
        """Call this when the archive has ended: until then, a child could still flush."""
        if self.borrowers.counted_elsewhere:
            self.borrowers.catch_up()
            self.warn("lacks what a forked process wrote and did not flush")

    def lend(self, *, to_child: bool) -> int:
        """Return the descriptor. A bypass that came before is reported by the next check."""
        descriptor = int(self.stream.fileno())
        if not stat.S_ISREG(os.fstat(descriptor).st_mode):
            if to_child:  # a pipe has no position that would show the bypass later
                raise io.UnsupportedOperation("a child's output would bypass the compressor")
            return descriptor
        self._bypassed |= self._has_moved()
        super().flush()
        self._descriptor = descriptor
        self._size_matters |= to_child  # it may open /dev/stdout, with a position of its own
        self._loans += 1
        self._mark = self._measure()
        return descriptor

    def check_not_bypassed(self, seeking_to: int | None = None) -> None:
        """Raise OSError if anything has written to the descriptor.

        numpy's `tofile` flushes, borrows the descriptor, writes at the writer's `tell()`,
        borrows it again, and has the writer seek to where it stopped. If that is just where the
        archive ends, the position is as we left it, and only this seek shows the bypass.
        """
        if self.writes.counted_elsewhere:
            return  # the archive is another process's, which `write` reports
        is_tofile = self._loans == 2 and self._mark and seeking_to == self._mark.position
        if self._bypassed or self._has_moved() or is_tofile:
            self.fail(
                "something wrote to the descriptor and bypassed the compressor, so the archive "
                "is ruined; pass data to write() instead"
            )

    def _measure(self) -> _Mark | None:
        if self._descriptor is None:
            return None
        position = os.lseek(self._descriptor, 0, os.SEEK_CUR)
        return _Mark(position, os.fstat(self._descriptor).st_size)

    def _has_moved(self) -> bool:
        now = self._measure()
        if not now or not self._mark:
            return False
        return now != self._mark if self._size_matters else now.position != self._mark.position

    def _check_what_precedes(self) -> None:
        """Warn, once, of an append to a cut archive. Only after our first write are the appends
        before ours sure to be over, with a lock or without."""
        path, self._path_to_check = self._path_to_check, None
        if not path or not self.stream.seekable():
            return
        descriptor = self.stream.fileno()
        start = os.lseek(descriptor, 0, os.SEEK_CUR) - self.taken()
        with suppress(OSError), io.FileIO(path) as file:
            is_ours = os.path.sameopenfile(file.fileno(), descriptor)  # it may have been rotated
            if start > 0 and is_ours and not is_reachable(StreamSource(file), start):
                self.warn(CUT_BEFORE_APPEND)


def _path_of(file: Any) -> str | bytes:
    """A path by which to read a file that is open for writing. Only Linux gives one for a bare
    descriptor."""
    if isinstance(file.name, int):
        return f"/proc/self/fd/{file.name}"
    path: str | bytes = os.path.abspath(file.name)
    return path
