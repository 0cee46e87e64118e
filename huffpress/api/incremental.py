"""Compress and decompress data that comes in parts, with no I/O, as bz2 and lzma do."""

import io
import sys
from operator import index
from threading import Lock
from typing import Any, Final, NoReturn

from huffpress import engine
from huffpress.api.archive_buffer import ArchiveBuffer
from huffpress.archive.push_parser import PushParser
from huffpress.archive.reader import decode_block, read_payload
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import setting_for
from huffpress.runtime.buffers import byte_view


class Compressor:
    """Makes one archive from data that comes in parts. The options are those of `compress`.

    It codes in the calling thread, and holds back less than one piece of input.
    """

    FLUSH_BLOCK: Final = 1

    def __init__(self, compresslevel: int | None = None, *, method: str | None = None) -> None:
        self._buffer = ArchiveBuffer(Encoder(setting_for(compresslevel, method)))
        self._ended = False
        self._lock = Lock()

    def compress(self, data: Any) -> bytes:
        """Take the bytes of any buffer. Return the next part of the archive, which may be empty."""
        buffer, result = self._buffer, io.BytesIO()
        with self._lock, byte_view(data) as view:
            self._check_not_ended()
            taken = 0
            while taken < len(view):
                end = taken + buffer.piece_size - len(buffer.pending)
                buffer.pending.extend(view[taken:end])
                taken = end
                if len(buffer.pending) >= buffer.piece_size:
                    buffer.code()
                    result.write(buffer.release())
        return result.getvalue()

    def flush(self, mode: int | None = None) -> bytes:
        """End the archive and return the rest of it. No call may follow.

        With FLUSH_BLOCK, end only the block: a Decompressor then gives all the data so far, and
        more may follow.
        """
        if mode not in (None, self.FLUSH_BLOCK):
            raise ValueError(f"mode must be Compressor.FLUSH_BLOCK or None, not {mode!r}")
        with self._lock:
            self._check_not_ended()
            if mode == self.FLUSH_BLOCK:
                self._buffer.code()
                return self._buffer.release()
            self._buffer.finish()
            self._ended = True
            rest = self._buffer.release()
            self._buffer.clear()
            return rest

    def __getstate__(self) -> NoReturn:
        raise TypeError("cannot pickle or copy a Compressor")

    def _check_not_ended(self) -> None:
        if self._ended:
            raise ValueError("the compressor has been flushed, and its archive has ended")


class Decompressor:
    """Decodes one archive that comes in parts. Each further archive needs a new Decompressor.

    A block is handed out once all of it has come and its checksum is verified. An archive is whole
    only if `eof` is true when the input ends.
    """

    def __init__(self) -> None:
        self._parser = PushParser()
        self._buffers = engine.buffers()
        self._decoded = memoryview(b"")  # what is left of the last block
        self._needs_input = True
        self._lock = Lock()

    @property
    def eof(self) -> bool:
        """Has the end record been read, and all data been returned?"""
        return self._parser.ended

    @property
    def needs_input(self) -> bool:
        """False if `decompress` can return more without new input, and at the end."""
        return self._needs_input

    @property
    def unused_data(self) -> bytes:
        """What was given after the end of the archive."""
        return self._parser.unused_data

    def decompress(self, data: Any, max_length: int = -1) -> bytes:
        """Take the next part of the archive, and return the contents that it completes.

        If `max_length` is not negative, return at most that many bytes, and keep the rest for the
        next calls, whose `data` may be empty. Raise HuffpressError for bad data, and EOFError
        after the end.
        """
        limit = max_length if index(max_length) >= 0 else sys.maxsize
        result = io.BytesIO()
        with self._lock:
            if self.eof:
                raise EOFError("the archive has already ended")
            with byte_view(data) as view:
                self._parser.feed(view)
            while result.tell() < limit and self._decode_if_needed():
                room = limit - result.tell()
                result.write(self._decoded[:room])
                self._decoded = self._decoded[room:]
            self._needs_input = not self._decode_if_needed() and not self.eof
            if self.eof:
                self._buffers, self._decoded = engine.buffers(), memoryview(b"")
        return result.getvalue()

    def __getstate__(self) -> NoReturn:
        raise TypeError("cannot pickle or copy a Decompressor")

    def _decode_if_needed(self) -> bool:
        """Return whether any bytes wait to be handed out.

        The parser does not go on while some do, so `eof` comes only after the last of them.
        """
        while not self._decoded:
            entry = self._parser.next_block()
            if not entry:
                return False
            payload = read_payload(self._parser.source, entry, self._buffers)
            out = self._buffers.get("output", entry.header.size)
            self._decoded = decode_block(entry, payload, out)
            self._parser.skip(entry)
        return True
