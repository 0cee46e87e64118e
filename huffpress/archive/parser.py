"""The one parser of the container. It checks every header and decodes nothing."""

from collections.abc import Generator

from huffpress.archive.format import (
    END,
    HEADER_SIZE,
    MAGIC,
    OPENING_SIZE,
    SHORT_END_MARKER,
    SHORT_END_SIZE,
    START,
    VERSION,
    Header,
    Place,
    unpack_header,
)
from huffpress.errors import DamageError, HuffpressError
from huffpress.methods import NAMES
from huffpress.runtime.streams import Source

OTHER_FORMATS = {
    b"\x1f\x8b": "gzip",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"\xfd7zXZ\0": "xz",
    b"BZh": "bzip2",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\x04\x22\x4d\x18": "lz4",
}


class Entry:
    """A block as found in a file, which may hold several archives."""

    __slots__ = "end_offset", "end_position", "header", "number", "offset", "position"

    def __init__(self, number: int, position: int, offset: int, header: Header) -> None:
        self.number = number  # from 1
        self.header = header
        self.position = position  # of its header in the file
        self.end_position = position + header.length + header.payload_size
        self.offset = offset  # of its bytes in the whole original
        self.end_offset = offset + header.size


def damaged(number: int, position: int, cause: object) -> DamageError:
    return DamageError(f"damaged in block {number}, at offset {position}: {cause}")


def cut_short(number: int) -> DamageError:
    return DamageError(f"cut short: the archive ends in or just after block {max(number, 1)}")


def _check_magic(raw: bytes, position: int) -> None:
    if not raw or not MAGIC.startswith(raw[: len(MAGIC)]):
        if position:
            raise HuffpressError(f"trailing data after the archive, at offset {position}")
        if not raw:
            raise HuffpressError("not a huffpress archive: it is empty")
        other = next((name for magic, name in OTHER_FORMATS.items() if raw.startswith(magic)), None)
        raise HuffpressError(
            "not a huffpress archive" + (f": it looks like {other}" if other else "")
        )
    if len(raw) > len(MAGIC) and raw[len(MAGIC)] != VERSION:
        raise HuffpressError(
            f"needs a newer huffpress: format version {raw[len(MAGIC)]} is unknown"
        )


def _read_header(source: Source, number: int, position: int, place: Place) -> Header:
    """A header must be whole, pass its own check, and name the place where we expect it."""
    length = OPENING_SIZE if place == START else HEADER_SIZE
    raw = source.peek(position, length)
    if place == START:
        _check_magic(raw, position)
    if len(raw) < length:
        raise cut_short(number if place == START else number - 1)
    header = unpack_header(raw)
    if header is None:
        raise damaged(number, position, "bad header or end record")
    if header.place != place:
        raise damaged(number, position, "a block is missing, out of order or from another archive")
    check_method(header)
    if not is_possible(header):
        raise damaged(number, position, "impossible sizes")
    return header


def check_method(header: Header) -> None:
    if header.method != END and header.method >= len(NAMES):
        raise HuffpressError(f"needs a newer huffpress: method {header.method} is unknown")


def is_possible(header: Header) -> bool:
    """An end record is empty and never first. A block is empty only as a first, stored one."""
    if header.method == END:
        return header.place != START and header == Header(header.place, END)
    return bool(header.size and header.payload_size) or (
        header.place == START and header.method == header.size == header.payload_size == 0
    )


def skip_zeros(source: Source, position: int) -> tuple[int, bool]:
    """Return the position after any zero bytes, and whether more input follows."""
    size = 1
    while raw := source.peek(position, size):
        rest = raw.lstrip(b"\0")
        position += len(raw) - len(rest)
        if rest:
            return position, True
        size = min(16 * size, 1 << 16)
    return position, False


def entries(source: Source) -> Generator[Entry, None, int]:
    """Yield the blocks of one or more archives, and return the size of the file.

    Before asking for the next block, the caller may read this one's payload.
    """
    number, position, offset, place = 1, 0, 0, START
    while True:
        header = _read_header(source, number, position, place)
        if header.method == END:
            position += header.length
        else:
            entry = Entry(number, position, offset, header)
            yield entry
            number, position, offset = number + 1, entry.end_position, entry.end_offset
            place = header.next_place()
            if header.place != START or source.peek(position, 1) != SHORT_END_MARKER:
                continue
            raw = source.peek(position, SHORT_END_SIZE)
            if len(raw) < SHORT_END_SIZE:
                raise cut_short(entry.number)
            if raw != header.short_end():
                raise damaged(entry.number, position, "bad end record")
            position += SHORT_END_SIZE
        position, more = skip_zeros(source, position)
        if not more:
            return position
        place = START


def summarize(source: Source) -> tuple[int, int, dict[str, int]]:
    """Return the file's size, the original's size, and the number of blocks by method."""
    remaining, size, blocks = entries(source), 0, dict.fromkeys(NAMES, 0)
    try:
        while True:
            entry = next(remaining)
            size = entry.end_offset
            blocks[NAMES[entry.header.method]] += 1
    except StopIteration as end:
        return end.value, size, {name: count for name, count in blocks.items() if count}
