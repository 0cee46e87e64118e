"""File objects between huffpress and fsspec."""

import io
from collections.abc import Callable
from functools import cached_property
from typing import Any

from fsspec.implementations.local import LocalFileOpener
from fsspec.spec import AbstractBufferedFile

from huffpress.api.file.reader import Reader
from huffpress.api.file.writer import Writer
from huffpress.levels.encoder import Encoder

SKIP_SIZE = 1 << 20


def writer_on(file: Any, mode: str, encoder: Encoder) -> Writer:
    """A writer into a file of fsspec's, which it closes in the end.

    fsspec flushes before it closes. If that sent a block apart from its end record, another
    process could append between the two. So in an append each flush ends an archive.
    """
    stream = file.f if isinstance(file, LocalFileOpener) else file  # the guards need the real file
    return Writer(stream, file, mode, encoder, flush_ends="a" in mode)


class SizedReader(Reader):
    """A reader with the `size` that fsspec expects. That takes seeks, so it is found on demand."""

    @cached_property
    def size(self) -> int:
        return self._contents.size()


class CacheableReader(AbstractBufferedFile):  # type: ignore[misc]
    """The kind of file that fsspec's blockcache needs, to put its own cache into."""

    def __init__(self, filesystem: Any, path: str, reader: SizedReader, block_size: Any) -> None:
        self._reader = reader
        super().__init__(filesystem, path, "rb", block_size, cache_type="none", size=reader.size)

    def _fetch_range(self, start: int, end: int) -> bytes:
        self._reader.seek(start)
        return self._reader.read(end - start)

    def close(self) -> None:
        self._reader.close()
        super().close()


class Download:
    """A file from a server that cannot send ranges. It seeks by skipping, and to go back it starts
    the download again. So reading from start to end takes one request."""

    def __init__(self, start: Callable[[], Any]) -> None:
        self._start = start
        self._stream = start()
        self._received = self._position = 0

    def read(self, size: int) -> bytes:
        if self._position < self._received:
            self._stream.close()
            self._stream, self._received = self._start(), 0
        while self._received < self._position:
            if not self._receive(min(self._position - self._received, SKIP_SIZE)):
                return b""
        data = self._receive(size)
        self._position = self._received
        return data

    def seek(self, position: int, whence: int = io.SEEK_SET) -> int:
        if whence != io.SEEK_SET:  # which keeps the reader from bisecting
            raise io.UnsupportedOperation("a download cannot seek from its end")
        self._position = position
        return position

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def close(self) -> None:
        self._stream.close()

    def _receive(self, size: int) -> bytes:
        data: bytes = self._stream.read(size)
        self._received += len(data)
        return data
