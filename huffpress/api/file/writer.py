"""An archive as a file that can be written."""

import io
import sys
import weakref
from collections.abc import Iterable
from operator import attrgetter, index
from threading import get_ident
from typing import Any, NoReturn, Self

from huffpress.api.file.guards.guarded_writer import Event, GuardedWriter
from huffpress.api.file.guards.process_hooks import watch_process
from huffpress.api.file.guards.watched_sink import WatchedSink
from huffpress.api.file.interruptions import repeated_if_interrupted
from huffpress.levels.encoder import Encoder
from huffpress.methods import BLOCK_SIZE
from huffpress.runtime.buffers import byte_view

watch_process()


def _is_failure(error: BaseException | None) -> bool:
    """`sys.exit(0)` and the closing of a generator leave a `with` block in good order."""
    if isinstance(error, SystemExit):
        return error.code not in (None, 0)
    return error is not None and not isinstance(error, GeneratorExit)


class Writer(io.BufferedIOBase):
    """The file object. Its GuardedWriter outlives it by a moment, to complete the archive."""

    # A text wrapper reads this for every write, so the getter is not written in Python.
    closed: Any = property(attrgetter("_guarded.closed"))

    def __init__(
        self, stream: Any, owner: Any, mode: str, encoder: Encoder, *, flush_ends: bool = False
    ) -> None:
        """`owner` is what to close at the end, if anything. With `flush_ends`, each flush
        completes an archive, and what is written next begins another."""
        self._guarded = GuardedWriter(WatchedSink(stream, owner, appends="a" in mode), encoder)
        self._plain = self._guarded.plain
        self._flush_event: Event = "end" if flush_ends else "flush"
        self.name, self.mode = self._guarded.sink.name, mode
        GuardedWriter.held[self._guarded] = [weakref.ref(self)]

    def write(self, data: Any) -> int:
        # PlainWriter.add_if_room, spelled out: with a call and a `with`, a short line is slower
        # than in gzip.
        if type(data) is bytes:
            plain = self._plain
            try:
                plain.lock.acquire()
                size = len(data)
                if size < plain.room:
                    plain.room -= size
                    plain.pending += data
                    return size
            finally:
                try:  # noqa: SIM105
                    plain.lock.release()
                except RuntimeError:  # a signal ended the wait for it
                    pass
        with byte_view(data) as view:  # or a traceback would keep the caller's buffer locked
            if not self._plain.add_if_room(view):
                self._guarded.handle("write", view)
            return len(view)

    def writelines(self, lines: Iterable[Any]) -> None:
        """With a frame of ours in its traceback, an error of `lines` keeps the writer alive
        until it is known whether the program dies of it."""
        super().writelines(lines)

    def flush(self) -> None:
        """End the block early, so that a reader gets everything written so far."""
        self._guarded.handle(self._flush_event)

    @repeated_if_interrupted
    def close(self) -> None:
        """Complete the archive. If that fails, the data is kept, and a second call tries again."""
        self._close_by("close")

    def __enter__(self) -> Self:
        self._guarded.with_thread = get_ident()
        return super().__enter__()

    @repeated_if_interrupted
    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        self._leave_block(error)

    def __del__(self) -> None:
        self._guarded.held.pop(self._guarded, None)

    def readable(self) -> bool:
        self._check_open()
        return False

    def writable(self) -> bool:
        self._check_open()
        return True

    def seekable(self) -> bool:
        self._check_open()
        return True  # as in gzip; TextIOWrapper would otherwise write UTF-16 without its mark

    def tell(self) -> int:
        return self._plain.tell()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Go forwards by writing zeros. The end is where the writer stands."""
        if index(whence) not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"whence must be 0, 1 or 2, not {whence}")
        target = index(offset) + (0 if whence == io.SEEK_SET else self.tell())
        with self._plain.lock:
            if target != self.tell() and self._guarded.role == "owner":
                self._guarded.sink.check_not_bypassed(seeking_to=target)
        if target < self.tell():
            raise io.UnsupportedOperation("cannot seek backwards while writing")
        while missing := target - self.tell():
            self.write(bytes(min(missing, BLOCK_SIZE)))
        return target

    def fileno(self) -> int:
        """For fsync, fstat and locks. Whatever is written to it ruins the archive."""
        self._check_open()
        caller = sys._getframe().f_back
        to_child = caller is not None and caller.f_globals.get("__name__") == "subprocess"
        with self._plain.lock:
            return self._guarded.sink.lend(to_child=to_child)

    def peek(self, n: int = 0) -> NoReturn:
        raise io.UnsupportedOperation("cannot peek while writing")

    def rewind(self) -> NoReturn:
        raise io.UnsupportedOperation("cannot rewind while writing")

    def __getstate__(self) -> NoReturn:
        raise TypeError("cannot pickle or copy a huffpress writer")

    def _leave_block(self, error: BaseException | None, *wrappers: io.TextIOWrapper) -> None:
        """Close even if data cannot be delivered: a program expects the file to be free now."""
        is_parents_block = self._guarded.with_thread is None and self._guarded.role != "owner"
        try:
            if _is_failure(error) or (error is not None and is_parents_block):
                self._close_by("abort", *wrappers)
            else:
                self._close_by("close", *wrappers)
        except Exception as problem:
            self._guarded.discard()
            if error is None or not _is_failure(error):
                raise
            error.add_note(f"huffpress file {self.name!r} lacks its last data: {problem}")

    def _close_by(self, event: Event, *wrappers: io.TextIOWrapper) -> None:
        self._guarded.take_text(*wrappers)
        self._guarded.handle(event)

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")
