"""An archive as a file that can be written."""

import io
import sys
import weakref
from collections.abc import Iterable
from operator import index
from threading import get_ident
from typing import Any, NoReturn, Self

from huffpress.api.file.compressor import Compressor
from huffpress.api.file.destination import Destination
from huffpress.api.file.process_hooks import watch_process
from huffpress.levels.encoder import Encoder
from huffpress.methods import BLOCK_SIZE
from huffpress.runtime.buffers import byte_view

watch_process()


class Writer(io.BufferedIOBase):
    """The file object. Its compressor outlives it by a moment, to complete the archive."""

    def __init__(self, stream: Any, owns_stream: bool, mode: str, encoder: Encoder) -> None:
        self._compressor = Compressor(Destination(stream, owns_stream, "a" in mode), encoder)
        self.name, self.mode = self._compressor.destination.name, mode
        Compressor.held[self._compressor] = [weakref.ref(self)]

    def write(self, data: Any) -> int:
        compressor = self._compressor
        if type(data) is bytes:  # the table's first row, inline: `with` would take a third longer
            try:
                compressor.lock.acquire()
                size, pending = len(data), compressor.pending
                if compressor.state == "open" and len(pending) + size < compressor.full:
                    pending += data
                    return size
            finally:
                try:  # noqa: SIM105
                    compressor.lock.release()
                except RuntimeError:  # a signal ended the wait for it
                    pass
        with byte_view(data) as view:  # or a traceback would keep the caller's buffer locked
            return compressor.write(view)

    def writelines(self, lines: Iterable[Any]) -> None:
        """With a frame of ours in its traceback, an error of `lines` keeps the writer alive
        until it is known whether the program dies of it."""
        super().writelines(lines)

    def flush(self) -> None:
        """End the block early, so that a reader gets everything written so far."""
        self._check_open()
        self._compressor.handle("flush")

    def close(self) -> None:
        try:
            self._compressor.handle("close")
        finally:
            if self._compressor.state == "closed":
                super().close()

    def __enter__(self) -> Self:
        self._compressor.with_thread = get_ident()
        return super().__enter__()

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        """`sys.exit(0)` and the closing of a generator are no failures."""
        succeeded = isinstance(error, SystemExit) and error.code in (None, 0)
        try:
            if error is not None and not succeeded and not isinstance(error, GeneratorExit):
                self._compressor.handle("abort")
            elif error is not None and self._compressor.with_thread is None:
                self._compressor.handle("exit")  # a child, on its way out of its parent's block
        finally:
            self.close()

    def __del__(self) -> None:
        self._compressor.held.pop(self._compressor, None)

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
        with self._compressor.lock:
            self._compressor.check_usable()
            return self._compressor.coded + len(self._compressor.pending)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Go forwards by writing zeros. The end is where the writer stands."""
        if index(whence) not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"whence must be 0, 1 or 2, not {whence}")
        target = index(offset) + (0 if whence == io.SEEK_SET else self.tell())
        with self._compressor.lock:
            if target != self.tell() and self._compressor.state == "open":
                self._compressor.destination.check(seeking_to=target)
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
        with self._compressor.lock:
            return self._compressor.destination.lend(to_child=to_child)

    def peek(self, n: int = 0) -> NoReturn:
        raise io.UnsupportedOperation("cannot peek while writing")

    def rewind(self) -> NoReturn:
        raise io.UnsupportedOperation("cannot rewind while writing")

    def __getstate__(self) -> NoReturn:
        raise TypeError("cannot pickle or copy a huffpress writer")

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")


class TextWriter(io.TextIOWrapper):
    """Lets the writer decide how the archive ends. `buffer` is None once it is detached."""

    buffer: Writer

    def __init__(self, writer: Writer, *options: Any) -> None:
        super().__init__(writer, *options)
        Compressor.held[writer._compressor].append(weakref.ref(self))

    def writelines(self, lines: Iterable[str]) -> None:  # type: ignore[override]
        super().writelines(lines)  # for the same reason as in Writer

    def close(self) -> None:
        self.__exit__(None, None, None)

    def __enter__(self) -> Self:
        super().__enter__().buffer.__enter__()
        return self

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        """The usual flush before closing would send the last block apart from the end record."""
        if not self.closed:
            self.buffer._compressor.take_text(self)
            self.buffer.__exit__(kind, error, traceback)

    def __del__(self) -> None:
        if self.buffer is not None:
            self.buffer._compressor.take_text(self)
