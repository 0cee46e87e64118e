"""Reading and writing in full, whatever is at the other end: memory, a file or a pipe."""

import io
from collections.abc import Callable
from typing import Any, Protocol

from huffpress.runtime.buffers import Buffers, Bytes

Write = Callable[[Bytes], object]
Progress = Callable[[int], None]  # is told a position in the input


class Source(Protocol):
    """Input, addressed by position. A result is short only at the end of the input."""

    seekable: bool
    may_stall: bool  # a read could wait for ever

    def peek(self, position: int, size: int) -> bytes:
        """Return a few bytes. The next call may ask for them again, even from a pipe."""

    def read(self, position: int, size: int, buffers: Buffers) -> memoryview:
        """Return many bytes, valid until the next read with these buffers."""


class MemorySource:
    seekable, may_stall = True, False

    def __init__(self, data: memoryview) -> None:
        self._data = data

    def peek(self, position: int, size: int) -> bytes:
        return bytes(self._data[position : position + size])

    def read(self, position: int, size: int, buffers: Buffers) -> memoryview:
        return self._data[position : position + size]


def wait_for(stream: Any, *, writing: bool) -> None:
    """Wait on a descriptor that another program has made non-blocking."""
    import select

    if writing:
        select.select([], [stream], [])
    else:
        select.select([stream], [], [])


class StreamSource:
    """A binary file object, from its present position on. A pipe skips by reading.

    `progress` is told the position after each read of many bytes.
    """

    def __init__(
        self, stream: Any, progress: Progress | None = None, may_seek: bool = True
    ) -> None:
        self._stream, self._progress = stream, progress
        try:
            self.seekable = may_seek and bool(stream.seekable())
        except AttributeError:
            self.seekable = False
        self.may_stall = not self.seekable
        self._origin = stream.tell() if self.seekable else 0
        self._is_plain_file = self.seekable and isinstance(stream, io.FileIO)
        self.position = 0  # of the stream
        self._ended = False
        self._peeked = b""  # the bytes just before self.position

    def peek(self, position: int, size: int) -> bytes:
        if self._is_plain_file:  # a short cut, since a walk through the headers only peeks
            self._stream.seek(self._origin + position)
            raw: bytes = self._stream.read(size)
            self.position, self._peeked = position + len(raw), b""
            if len(raw) == size:
                return raw
        out = memoryview(bytearray(size))
        data = bytes(out[: self._read_into(position, out)])
        if position + len(data) == self.position:
            self._peeked = data
        return data

    def read(self, position: int, size: int, buffers: Buffers) -> memoryview:
        out = buffers.get("input", size)
        filled = self._read_into(position, out)
        if self._progress:
            self._progress(position + filled)
        return out[:filled]

    def unread(self, tail: memoryview) -> None:
        """Let even a pipe's next read begin with this end of the last one."""
        self._peeked = b"" if self.seekable else bytes(tail)

    def _read_into(self, position: int, out: memoryview) -> int:
        behind = self.position - position
        if 0 <= behind <= len(self._peeked):
            known = self._peeked[len(self._peeked) - behind :][: len(out)]
            out[: len(known)] = known
            return len(known) + self._fill(out[len(known) :])
        self._peeked = b""
        if self.seekable:
            self._stream.seek(self._origin + position)
            self.position = position
        elif behind > 0:
            raise io.UnsupportedOperation("cannot seek backwards in this stream")
        while self.position < position:
            if not self._fill(memoryview(bytearray(min(position - self.position, 1 << 18)))):
                return 0
        return self._fill(out)

    def _fill(self, out: memoryview) -> int:
        filled = 0
        while filled < len(out) and not self._ended:
            size = self._read_some(out[filled:])
            if size is None:
                wait_for(self._stream, writing=False)
            elif size == 0:
                self._ended = not self.seekable  # a terminal would wait for a second Ctrl-D
                break
            else:
                filled += size
                self.position += size
                self._peeked = b""
        return filled

    def _read_some(self, out: memoryview) -> int | None:
        if isinstance(self._stream, io.FileIO | io.BufferedIOBase):
            return self._stream.readinto(out)
        data = self._stream.read(len(out))  # all that a file-like object must have
        if data is None:
            return None
        out[: len(data)] = data
        return len(data)


def write_all(stream: Any, data: Bytes) -> None:
    """Write everything, also to a raw stream that takes a part at a time."""
    if not isinstance(stream, io.FileIO | io.BufferedWriter | io.BytesIO):
        data = bytes(data)  # it might keep what it is given, and our buffers are reused
    if not isinstance(stream, io.RawIOBase):
        stream.write(data)
        return
    rest = memoryview(data)
    while rest:
        size = stream.write(rest)
        if size is None:
            wait_for(stream, writing=True)
        else:
            rest = rest[size:]
