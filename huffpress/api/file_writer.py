"""An archive as a file that can be written."""

import io
import sys
import warnings
from contextlib import suppress
from functools import partial
from typing import Any

from huffpress.archive.writer import ArchiveWriter, blocks_of
from huffpress.methods.choice import Encoder
from huffpress.runtime.buffers import Buffers, byte_view
from huffpress.runtime.streams import write_all


class UnclosedWarning(ResourceWarning):
    """A writer was dropped without being closed."""


if not sys.warnoptions:  # Python hides resource warnings, but this one is worse than a leak
    warnings.filterwarnings("default", category=UnclosedWarning)


class Writer(io.BufferedIOBase):
    """Codes in the caller's thread, so nothing is left running when the interpreter exits."""

    def __init__(self, stream: Any, owns_stream: bool, mode: str, encoder: Encoder) -> None:
        self._stream, self._owns_stream, self._encoder = stream, owns_stream, encoder
        self.name, self.mode = getattr(stream, "name", ""), mode
        self._archive = ArchiveWriter(partial(write_all, stream))
        self._buffers = Buffers()
        self._pending = bytearray()
        self._abandoned = self._broken = False

    def abandon(self) -> None:
        """Have `close` write the data but no end record, so that no reader takes it for whole."""
        self._abandoned = True

    def _check_usable(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")
        if self._broken:
            raise OSError("an earlier write failed, so this archive cannot be continued")

    def _add(self, piece: memoryview) -> None:
        self._broken = True  # and stays so if we never get to the last line
        self._archive.add(blocks_of(piece, self._encoder, self._buffers))
        self._broken = False

    def _add_pending(self) -> None:
        if self._pending:
            piece, self._pending = self._pending, bytearray()
            self._add(memoryview(piece))

    def write(self, data: Any) -> int:
        self._check_usable()
        rest = byte_view(data)
        size, piece_size = len(rest), self._encoder.piece_size
        while len(rest) >= (room := piece_size - len(self._pending)):
            self._pending += rest[:room]
            self._add_pending()
            rest = rest[room:]
        self._pending += rest
        return size

    def flush(self) -> None:
        """End the block early, so that a reader gets everything written so far."""
        if self._broken and not self.closed:
            return  # the failure has been reported, and `close` must get through
        self._check_usable()
        self._add_pending()
        if hasattr(self._stream, "flush"):
            self._stream.flush()

    def close(self) -> None:
        if self.closed:
            return
        try:
            if not self._broken:
                self._add_pending()
                if not self._abandoned:
                    self._archive.finish()
        finally:
            try:
                super().close()  # which flushes
            finally:
                if self._owns_stream:
                    self._stream.close()

    def __exit__(self, kind: type[BaseException] | None, *details: Any) -> None:
        if kind:
            self.abandon()
        self.close()

    def __del__(self) -> None:
        if not self.closed:
            warn_unclosed(self, self)

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        self._check_usable()
        return self._archive.size + len(self._pending)

    def seekable(self) -> bool:
        return True  # as in gzip; TextIOWrapper would otherwise write UTF-16 without its mark

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Go forwards by writing zeros."""
        target = offset if whence == io.SEEK_SET else self.tell() + offset
        if target < self.tell():
            raise io.UnsupportedOperation("cannot seek backwards while writing")
        while missing := target - self.tell():
            self.write(bytes(min(missing, self._encoder.piece_size)))
        return target

    def fileno(self) -> int:
        return int(self._stream.fileno())


def warn_unclosed(file: io.IOBase, writer: Writer) -> None:
    """Only `close` says that the data is complete: an exception may have skipped it."""
    writer.abandon()
    with suppress(Exception):  # the caller's stream, or the interpreter, may be gone
        file.close()
    message = f"huffpress file {writer.name!r} was never closed, so its archive has no end"
    warnings.warn(message, UnclosedWarning, stacklevel=3)


class TextWriter(io.TextIOWrapper):
    """Passes on to the writer whether the text is complete."""

    def __init__(self, writer: Writer, *options: Any) -> None:
        self._writer = writer
        super().__init__(writer, *options)

    def __exit__(self, kind: type[BaseException] | None, *details: Any) -> None:
        if kind:
            self._writer.abandon()
        self.close()

    def __del__(self) -> None:
        with suppress(ValueError):  # detached, or never set up
            if self.closed:
                return
            warn_unclosed(self, self._writer)
