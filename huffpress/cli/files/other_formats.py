"""Reading the archives of gzip, bzip2, xz and zstd, with the standard library's decoders.

An archive may be several members, one after the other. The file objects of bz2 and lzma stop
without an error at a later member whose start is damaged, so the members are walked here.
"""

import io
import sys
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any, Protocol

from huffpress.archive.parser import other_format
from huffpress.cli.messages import READ_BY_HUFCAT, Refusal
from huffpress.engine.limits import OPENING_SIZE
from huffpress.runtime.buffers import Buffers
from huffpress.runtime.sources import Source, StreamSource

INPUT_SIZE = 1 << 16  # the most that a decoder is given at once
OUTPUT_SIZE = 1 << 18  # and the most that it may return, which bounds memory
ZSTD_MODULE = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
MODULES = {"gzip": "zlib", "bzip2": "bz2", "xz": "lzma", "zstd": ZSTD_MODULE}


class Decoder(Protocol):
    """Decodes one member, as lzma.LZMADecompressor does."""

    eof: bool
    needs_input: bool
    unused_data: bytes

    def decompress(self, data: bytes, max_length: int) -> bytes: ...


class _GzipDecoder:
    """zlib's decoder as a `Decoder`. It hands back the input that it has not used."""

    def __init__(self, zlib: Any) -> None:
        self._decoder = zlib.decompressobj(16 + zlib.MAX_WBITS)  # 16 asks for gzip's framing
        self.eof = False
        self.needs_input = True
        self.unused_data = b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        decoder = self._decoder
        output: bytes = decoder.decompress(decoder.unconsumed_tail + data, max_length)
        self.eof = decoder.eof
        self.needs_input = not decoder.unconsumed_tail and len(output) < max_length
        self.unused_data = decoder.unused_data
        return output


def _decoders(name: str) -> tuple[Callable[[], Decoder], type[Exception]]:
    """A function that makes a decoder for this format, and the error that those raise."""
    try:
        module = import_module(MODULES[name])
    except ModuleNotFoundError:
        cause = f"is {name} data, but this Python lacks the module {MODULES[name]}"
        if MODULES[name] == "backports.zstd":
            cause += "; install that package beside huffpress, or use Python 3.14 or later"
        raise Refusal(cause) from None
    match name:
        case "gzip":
            return lambda: _GzipDecoder(module), module.error
        case "bzip2":
            return module.BZ2Decompressor, OSError
        case "xz":
            return lambda: module.LZMADecompressor(module.FORMAT_XZ), module.LZMAError
        case _:
            return module.ZstdDecompressor, module.ZstdError


def readable_format(source: Source) -> str | None:
    """The format that a source's first bytes show, if `decoded` can read it."""
    name = other_format(source.peek(0, OPENING_SIZE))
    return name if name in READ_BY_HUFCAT else None


def _chunks(source: Source) -> Iterator[bytes]:
    buffers = Buffers(bytearray)
    position = 0
    while chunk := source.read(position, INPUT_SIZE, buffers):
        position += len(chunk)
        yield bytes(chunk)


def decoded(source: Source, name: str) -> Iterator[bytes]:
    """Yield the contents of all members. Zero bytes may follow each, and nothing else.

    A member's checksum comes at its end, so its contents are yielded before they are verified.
    """
    new_decoder, damage = _decoders(name)
    chunks = _chunks(source)
    data = next(chunks, b"")
    nmembers = 0
    while data:
        where = f" after member {nmembers:,}" if nmembers else ""
        decoder = new_decoder()
        while not decoder.eof:
            if decoder.needs_input and not data:
                data = next(chunks, b"")
                if not data:
                    raise Refusal(f"the {name} data is cut short{where}")
            try:
                output = decoder.decompress(data, OUTPUT_SIZE)
            except damage as error:
                cause = str(error).rpartition(": ")[2]
                raise Refusal(f"the {name} data is damaged{where}: {cause}") from None
            data = b""
            if output:
                yield output
        nmembers += 1
        data = decoder.unused_data.lstrip(b"\0")
        while not data and (chunk := next(chunks, b"")):
            data = chunk.lstrip(b"\0")


class _Stream(io.RawIOBase):
    """A file that reads from an iterator of bytes."""

    def __init__(self, parts: Iterator[bytes]) -> None:
        self._parts = parts
        self._rest = b""

    def read(self, size: int = -1) -> bytes:
        data = self._rest or next(self._parts, b"")
        self._rest = data[size:]
        return data[:size]


def decoded_source(source: Source, name: str) -> StreamSource:
    """The contents as a source, which can be read once. Its end is reached only if all is sound."""
    contents = StreamSource(_Stream(decoded(source, name)))
    contents.may_stall = source.may_stall
    return contents
