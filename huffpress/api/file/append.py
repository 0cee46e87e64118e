"""Whether a reader will get as far as an append, told from a bounded part of the file."""

from itertools import islice
from typing import Any

from huffpress.archive.format import END, unpack_header
from huffpress.archive.parser import entries
from huffpress.engine.limits import HEADER_SIZE, OPENING_SIZE, SHORT_END_SIZE
from huffpress.errors import HuffpressError
from huffpress.runtime.sources import StreamSource

HEADERS_READ = 32  # some 10 microseconds each; beyond them, only the end of the file counts


def is_reachable(file: Any, start: int) -> bool:
    """Is the archive that begins at `start` preceded by whole archives only?"""
    source = StreamSource(file)
    try:
        if any(entry.position == start for entry in islice(entries(source), HEADERS_READ)):
            return True
    except HuffpressError:
        return False
    end, kept = start, b""
    while end and not kept:  # go back over zero padding
        size = min(end, 4096)
        kept = source.peek(end - size, size).rstrip(b"\0")
        end -= size - len(kept)
    # An end record may itself end in zeros.
    return any(_ends_at(source, at) for at in range(end, min(end + HEADER_SIZE, start + 1)))


def _ends_at(source: StreamSource, end: int) -> bool:
    tail = source.peek(max(end - HEADER_SIZE, 0), min(end, HEADER_SIZE))
    if (header := unpack_header(tail)) and header.method == END:
        return True
    short = tail[-SHORT_END_SIZE:]
    opening = end - SHORT_END_SIZE - int.from_bytes(short[1:4], "little") - OPENING_SIZE
    header = unpack_header(source.peek(opening, OPENING_SIZE)) if opening >= 0 else None
    return header is not None and header.short_end() == short
