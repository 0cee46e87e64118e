"""An archive that is being written, and the ways in which it comes to its end."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from io import TextIOWrapper
from threading import RLock
from typing import Any, ClassVar

from huffpress.api.file_destination import Outlet
from huffpress.archive.writer import ArchiveWriter, blocks_of
from huffpress.methods import coder
from huffpress.methods.choice import Encoder
from huffpress.runtime.buffers import Buffers, Bytes

EXIT_PATIENCE = 10  # seconds that the exit waits for a daemon thread to finish a write

# Imports fail while the interpreter shuts down, so load now what a finaliser will code with.
_LAST_RESORT = Encoder("huffman")
coder(_LAST_RESORT.setting)


class Draft:
    """All the state of a writer. It codes in the caller's thread, so nothing is left running.

    The garbage collector finalises a cycle in any order: the stream may go before the writer,
    and the writer before a wrapper that still holds text for it. So `held` keeps a draft and
    its stream out of any cycle. A dying writer only takes its draft from there, and the draft
    ends when the writer's memory is freed, which is after all the finalisers of the cycle.
    """

    held: ClassVar[dict["Draft", None]] = {}  # oldest first

    def __init__(self, stream: Any, owns_stream: bool, encoder: Encoder) -> None:
        self.name = getattr(stream, "name", "")
        self.size = 0  # of the original data so far
        self.text: Callable[[], TextIOWrapper | None] = lambda: None  # weakly, our own wrapper
        self._outlet, self._encoder = Outlet(stream, owns_stream), encoder
        self._archive = ArchiveWriter(self._outlet.write)
        self._buffers, self._pending, self._lock = Buffers(), bytearray(), RLock()
        self._closed = self._abandoned = self._broken = self._ended = False
        self._exiting = False  # there may be no later chance, so every write ends an archive
        self.forked = False  # this is a child's copy
        self._unused = False  # and the child has not written to it
        self._muted = False  # nothing reaches the stream
        self.held[self] = None

    def write(self, data: Bytes) -> None:
        with self._lock:
            self.check_usable()
            size = len(data)
            if self.forked:
                self._muted |= sys.is_finalizing()
                self._unused &= self._muted
            fits = len(self._pending) + size < self._encoder.piece_size
            if self._muted or (fits and not self._exiting):
                self._pending += data
                self.size += size
                return
            with self._step():
                self._write_pieces(data)
                if self._exiting:
                    self._end()

    def flush(self) -> None:
        with self._lock:
            if self.may_write():  # a failure has been reported, and `close` must get through
                with self._step():
                    self._code_pending()
                    self._outlet.flush()

    def close(self) -> None:
        with self._lock:
            if self._closed:
                return
            try:
                self._end_if_allowed()
            finally:
                self._closed = True
                self.release()
                del self._buffers, self._pending
                self._outlet.close()

    def abandon(self) -> None:
        """Write the data but no end record, so that no reader takes it for whole."""
        self._abandoned = True

    def leave_to_parent(self) -> None:
        """A forked child that merely goes away must not touch the archive."""
        self._muted = self.forked

    def release(self) -> None:
        self.held.pop(self, None)

    def descriptor(self, *, to_child: bool) -> int:
        with self._lock:
            return self._outlet.lend(to_child=to_child)

    def before_seek(self, target: int) -> None:
        with self._lock:
            self.check_usable()
            if self.may_write():
                with self._step():
                    self._outlet.check(target if target != self.size else None)

    def check_usable(self) -> None:
        if self._closed:
            raise ValueError("I/O operation on closed file")
        if self._broken:
            raise OSError("an earlier write failed, so this archive cannot be continued")

    def complaint(self, cause: object) -> str:
        return f"huffpress file {self.name!r} has no end: {cause}"

    def may_write(self) -> bool:
        if self.forked and sys.is_finalizing():
            return False
        return not (self._closed or self._broken or self._muted or self._unused)

    def take_text(self, wrapper: TextIOWrapper | None) -> None:
        """Take over what a wrapper holds without writing it, and have it hold back no more."""
        if wrapper is not None:
            with self._lock:
                muted, self._muted = self._muted, True
                with suppress(ValueError, OSError):  # detached, closed, or broken and reported
                    wrapper.reconfigure(write_through=True)
                self._muted = muted

    def after_fork(self) -> None:
        self._lock = RLock()  # the thread that held it has not come along
        self.forked = self._unused = True
        self.take_text(self.text())  # the parent's, so it is no sign of use

    def at_exit(self) -> str | None:
        """End the archive, but stay open for finalisers. Return what the user must be told."""
        # The lock is never given back: a daemon thread would be stopped in mid-block.
        if not self._lock.acquire(timeout=EXIT_PATIENCE):
            self._lock, self._muted = RLock(), True
            return self.complaint("another thread is still writing")
        self.take_text(self.text())
        self._exiting = True
        return self._end_unasked(self._end_if_allowed)

    def __del__(self) -> None:
        if self._closed:
            return
        if self._exiting:  # nothing is left to write, and modules may be gone
            self.close()
        elif complaint := self._end_unasked(self.close):
            warnings.warn(complaint, RuntimeWarning, stacklevel=2)

    def _end_unasked(self, end: Callable[[], None]) -> str | None:
        self.leave_to_parent()
        cut = self.may_write() and _program_has_failed()
        if cut:
            self.abandon()
            self._encoder = _LAST_RESORT
        try:
            end()
        except Exception as error:
            return self.complaint(error)
        return self.complaint("the program failed before closing it") if cut else None

    @contextmanager
    def _step(self) -> Iterator[None]:
        self._broken = True  # and stays so if we never get to the last line
        yield
        self._broken = False

    def _write_pieces(self, data: Bytes) -> None:
        start, piece_size = 0, self._encoder.piece_size
        while len(data) - start >= (room := max(piece_size - len(self._pending), 0)):
            self._pending += data[start : start + room]
            self._code_piece()
            start += room
        self._pending += data[start:]
        self.size += len(data)

    def _code_piece(self) -> None:
        size = self._encoder.piece_size
        piece, self._pending = memoryview(self._pending)[:size], self._pending[size:]
        encoder = _LAST_RESORT if sys.is_finalizing() else self._encoder
        self._archive.add(blocks_of(piece, encoder, self._buffers))

    def _code_pending(self) -> None:
        while self._pending:
            self._code_piece()

    def _end_if_allowed(self) -> None:
        if self.may_write() and not self._ended:
            with self._step():
                self._end()

    def _end(self) -> None:
        """Whatever is written after this goes into a further archive, as if appended."""
        self._code_pending()
        if not self._abandoned:
            self._archive.finish()
            self._archive = ArchiveWriter(self._outlet.write)
        self._outlet.flush()
        self._ended = True


def _program_has_failed() -> bool:
    """Has an exception gone through the outermost frame, and not at an interactive prompt?

    Test runners and event loops also set `last_traceback`, for errors that they have caught.
    """
    traceback = getattr(sys, "last_traceback", None)
    return bool(traceback and not traceback.tb_frame.f_back and not hasattr(sys, "ps1"))
