"""The one parser of the container. It checks every header and decodes nothing."""

from collections.abc import Generator

from huffpress.archive.format import (
    END,
    MAGIC,
    OPENING,
    SHORT_END_MARKER,
    START,
    VERSION,
    Header,
    Place,
    unpack_header,
)
from huffpress.engine.limits import HEADER_SIZE, OPENING_SIZE, SHORT_END_SIZE
from huffpress.errors import DamageError, HuffpressError, NotAnArchiveError
from huffpress.methods import NAMES, STORED
from huffpress.runtime.sources import Source

OTHER_FORMATS = {
    b"\x1f\x8b": "gzip",
    b"\xfd7zXZ\0": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    **{bytes([n]) + b"\x2a\x4d\x18": "zstd" for n in range(0x50, 0x60)},  # skippable frames
    **{b"BZh%d" % level: "bzip2" for level in range(1, 10)},
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\x04\x22\x4d\x18": "lz4",
}
RECOVER_HINT = "; try 'huffpress recover'"
UNCOUNTED = -(1 << 62)  # the number of a block found by bisection. Those after it stay negative.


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


def damaged(number: int, position: int, cause: object, hint: str = RECOVER_HINT) -> DamageError:
    where = f" in block {number}," if number >= 0 else ""
    return DamageError(f"damaged{where} at offset {position}: {cause}{hint}")


def cut_short(number: int) -> DamageError:
    where = f"in or just after block {max(number, 1)}" if number >= 0 else "too soon"
    return DamageError(f"cut short: the archive ends {where}{RECOVER_HINT}")


def other_format(raw: bytes) -> str | None:
    """The name of the compressor whose archives begin so."""
    return next((name for magic, name in OTHER_FORMATS.items() if raw.startswith(magic)), None)


def has_damaged_magic(raw: bytes) -> bool:
    """Is this an opening whose own check fits only once its magic and version are put right?"""
    repaired = OPENING + raw[len(OPENING) :]
    return raw != repaired and unpack_header(repaired) is not None


def _check_magic(raw: bytes, number: int, position: int) -> None:
    if has_damaged_magic(raw):
        raise damaged(number, position, "bad magic or version")
    cut = raw.find(MAGIC, 1)
    if cut > 0 and MAGIC.startswith(raw[:cut]):
        raise damaged(number, position, "an archive is cut short, and another follows")
    if not raw or not MAGIC.startswith(raw[: len(MAGIC)]):
        if position:
            raise HuffpressError(f"trailing data after the archive, at offset {position}")
        if not raw:
            raise HuffpressError("not a huffpress archive: it is empty")
        other = other_format(raw)
        guess = f": it looks like {other}" if other else ""
        error = NotAnArchiveError(f"not a huffpress archive{guess}")
        error.other_format = other
        raise error
    version = raw[len(MAGIC)] if len(raw) > len(MAGIC) else VERSION
    if version != VERSION:
        raise HuffpressError(f"needs a newer huffpress: format version {version} is unknown")


def read_header(source: Source, number: int, position: int, place: Place) -> Header:
    """A header must be whole, pass its own check, and name the place where we expect it."""
    length = OPENING_SIZE if place == START else HEADER_SIZE
    raw = source.peek(position, length)
    if place == START:
        _check_magic(raw, number, position)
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
    if header.size and header.payload_size:
        return True
    return header.is_opening and header.method == STORED and header.size == header.payload_size == 0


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


def has_short_end(source: Source, entry: Entry) -> bool:
    """Does the short end record follow this block? One that is there must be sound."""
    if entry.header.place != START or source.peek(entry.end_position, 1) != SHORT_END_MARKER:
        return False
    raw = source.peek(entry.end_position, SHORT_END_SIZE)
    if len(raw) < SHORT_END_SIZE:
        raise cut_short(entry.number)
    if raw != entry.header.short_end():
        raise damaged(entry.number, entry.end_position, "bad end record")
    return True


def entries(source: Source, last: Entry | None = None) -> Generator[Entry, None, int]:
    """Yield the blocks of one or more archives, or those after `last`. Return the input's size.

    Before asking for the next block, the caller may read this one's payload.
    """
    if not last:
        last = Entry(1, 0, 0, read_header(source, 1, 0, START))
        yield last
    while True:
        number, position = last.number + 1, last.end_position
        header = None
        if not has_short_end(source, last):
            header = read_header(source, number, position, last.header.next_place())
        if not header or header.method == END:
            position += HEADER_SIZE if header else SHORT_END_SIZE
            position, more = skip_zeros(source, position)
            if not more:
                return position
            header = read_header(source, number, position, START)
        last = Entry(number, position, last.end_offset, header)
        yield last


def summarize(source: Source) -> tuple[int, dict[str, int]]:
    """Return the original's size, and the number of blocks by method."""
    blocks = dict.fromkeys(NAMES, 0)
    for entry in entries(source):
        blocks[NAMES[entry.header.method]] += 1
    return entry.end_offset, {name: count for name, count in blocks.items() if count}
