"""An archive as a file that can be read and seeked."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from operator import index
from typing import Any

from huffpress import engine
from huffpress.archive.bisection import PAGE, Span, locate_archives
from huffpress.archive.block_index import BlockIndex
from huffpress.archive.reader import decode_block, read_payload
from huffpress.errors import HuffpressError
from huffpress.runtime.buffers import byte_view
from huffpress.runtime.sources import StreamSource

BUFFER_SIZE = 1 << 16
_Base = io.BufferedReader  # quicker than super(), which counts when reading line by line
Layouts = dict[tuple[int, bytes], list[Span]]  # a file's archives, by its size and last bytes


def _locate(stream: Any, source: StreamSource, layouts: Layouts) -> list[Span]:
    if not source.seekable:
        return []
    here = stream.tell()
    try:
        stream.seek(0, io.SEEK_END)
    except (OSError, TypeError, ValueError):  # not every stream knows its end
        return []
    size = max(stream.tell() - here + source.position, 0)
    stream.seek(here)
    key = size, source.peek(max(size - PAGE, 0), PAGE)
    spans = layouts.get(key)
    if spans is None:
        layouts.clear()
        spans = layouts[key] = locate_archives(source, size)
    return spans


class _Contents(io.RawIOBase):
    """The original bytes. Headers are read as far as needed, and one block is kept decoded."""

    def __init__(self, stream: Any, owns_stream: bool, layouts: Layouts, label: str) -> None:
        self._stream, self._owns_stream, self._label = stream, owns_stream, label
        self.name = getattr(stream, "name", "")
        self.source = StreamSource(stream)
        self._locate = partial(_locate, stream, self.source, layouts)
        self._index = BlockIndex(self.source, self._locate, may_grow=self.source.seekable)
        self._buffers = engine.buffers()
        self._block, self._block_offset = memoryview(b""), 0
        self._offset = 0

    @contextmanager
    def _labelling_errors(self) -> Iterator[None]:
        try:
            yield
        except HuffpressError as error:
            if self._label:
                raise type(error)(f"{self._label}: {error}") from None
            raise

    def _rest_of_block(self) -> memoryview:
        if not 0 <= self._offset - self._block_offset < len(self._block):
            with self._labelling_errors():
                entry = self._index.find(self._offset)
                if not entry:
                    return memoryview(b"")
                self._block = memoryview(b"")  # its buffer is about to hold unverified bytes
                payload = read_payload(self.source, entry, self._buffers)
                out = self._buffers.get("output", entry.header.size)
                self._block, self._block_offset = decode_block(entry, payload, out), entry.offset
        return self._block[self._offset - self._block_offset :]

    def size(self) -> int:
        """From the end records if they can be found, and else by walking all headers."""
        with self._labelling_errors():
            spans = self._locate()
            return sum(span.size for span in spans) if spans else self._index.clamp(sys.maxsize)

    def readinto(self, buffer: Any) -> int:
        out = byte_view(buffer)
        if not out:
            return 0
        data = self._rest_of_block()[: len(out)]
        out[: len(data)] = data
        self._offset += len(data)
        return len(data)

    def readall(self) -> bytes:
        result = io.BytesIO()
        while data := self._rest_of_block():
            self._offset += result.write(data)
        return result.getvalue()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self.readable()  # refuses a closed file
        offset = index(offset)
        if whence == io.SEEK_END:
            offset = self.size() + min(offset, 0)
        elif whence == io.SEEK_CUR:
            offset += self._offset
        elif whence != io.SEEK_SET:
            raise ValueError(f"whence must be 0, 1 or 2, not {whence}")
        offset = max(offset, 0)  # as in gzip
        if offset < self._block_offset and not self.source.seekable:
            raise io.UnsupportedOperation("cannot seek backwards in this stream")
        if offset > self._offset and whence != io.SEEK_END:
            with self._labelling_errors():
                offset = self._index.clamp(offset)  # as in gzip, there is no place past the end
        self._offset = offset
        return offset

    def readable(self) -> bool:
        if self.closed:
            raise ValueError("I/O operation on closed file")
        return True

    seekable = readable  # forwards at least

    def fileno(self) -> int:
        self.readable()
        raise io.UnsupportedOperation("a reader has no descriptor")

    def close(self) -> None:
        try:
            if self._owns_stream and not self.closed:
                self._stream.close()
        finally:
            # A closed file is often kept, as by the name in `with ... as file`.
            self._buffers, self._block = engine.buffers(), memoryview(b"")
            self._index = BlockIndex(self.source, list)
            super().close()


class Reader(io.BufferedReader):
    """It has no `fileno`: numpy would then read the compressed bytes from the descriptor."""

    mode = "rb"

    def __init__(
        self, stream: Any, owns_stream: bool, layouts: Layouts | None = None, label: str = ""
    ) -> None:
        """Readers of one version of a file may share `layouts`. Errors begin with `label`."""
        self._contents = _Contents(stream, owns_stream, {} if layouts is None else layouts, label)
        self._seekable = self._contents.source.seekable
        super().__init__(self._contents, BUFFER_SIZE)

    def writable(self) -> bool:
        self.readable()  # refuses a closed file
        return False

    def seekable(self) -> bool:
        return super().seekable() and self._seekable

    # gzip's methods take their arguments by name too, which those of io do not.

    def read(self, size: int | None = -1) -> bytes:
        return _Base.read(self, size)

    def read1(self, size: int = -1) -> bytes:
        return _Base.read1(self, size)

    def readline(self, size: int | None = -1) -> bytes:
        return _Base.readline(self, size)

    def peek(self, n: int = 0) -> bytes:
        return _Base.peek(self, n)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return _Base.seek(self, offset, whence)

    def rewind(self) -> None:
        self.seek(0)
