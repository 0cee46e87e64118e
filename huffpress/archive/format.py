"""The container's byte layout. docs/format.md is the full account."""

import struct
from typing import NamedTuple

from xxhash import xxh3_64_intdigest

from huffpress import engine
from huffpress.engine.limits import HEADER_SIZE, MAX_BLOCK_SIZE, OPENING_SIZE, SHORT_END_SIZE
from huffpress.runtime.buffers import Bytes

MAGIC = b"\x89HUF"
VERSION = 1
MARKER = b"\xb1\xfe\x48\x9c"  # begins every header but an archive's first
SHORT_END_MARKER = b"\xe5"
END = 255  # the method of an end record

CHECK_SIZE = 4
WORD = 1 << 32

OPENING = MAGIC + bytes([VERSION])
_PLACE = struct.Struct("<QIII")
_BLOCK = struct.Struct("<B3s3sQ")
_LINK = struct.Struct("<IQ")
_LONE_OPENING = struct.Struct("<5sIHBQ")  # the method is the low byte of the I
_WORDS = struct.Struct("<II")


def checksum_of(data: Bytes) -> int:
    return engine.active.checksum(data) or xxh3_64_intdigest(data)


class Place(NamedTuple):
    """Where in which archive a header belongs."""

    offset: int = 0  # original bytes before this block
    position: int = 0  # archive bytes before this header, modulo 2**32
    identity: int = 0  # the second header's link; it tells archives apart
    link: int = 0  # a hash of all checksums so far


START = Place()


class Header(NamedTuple):
    """What precedes a block's payload. With method END, the end record."""

    place: Place
    method: int
    size: int = 0
    payload_size: int = 0
    checksum: int = 0

    @property
    def is_opening(self) -> bool:
        return self.place == START

    @property
    def length(self) -> int:
        return OPENING_SIZE if self.place == START else HEADER_SIZE

    def next_place(self) -> Place:
        (offset, position, identity, link), _, size, payload_size, checksum = self
        link = xxh3_64_intdigest(_LINK.pack(link, checksum)) % WORD
        if self.place == START:
            return Place(size, OPENING_SIZE + payload_size, link, link)
        return Place(offset + size, (position + HEADER_SIZE + payload_size) % WORD, identity, link)

    def pack(self) -> bytes:
        place = self.place
        front = OPENING if place == START else MARKER + _PLACE.pack(*place)
        sizes = self.size.to_bytes(3, "little"), self.payload_size.to_bytes(3, "little")
        fields = front + _BLOCK.pack(self.method, *sizes, self.checksum)
        return fields + check_of(fields)

    def short_end(self) -> bytes:
        """The end record of an archive whose only block this is."""
        return _WORDS.pack(SHORT_END_MARKER[0] | self.payload_size << 8, self.next_place().link)


def frame(method: int, size: int, payload_size: int, checksum: int) -> tuple[bytes, bytes]:
    """What Header.pack and short_end put around an archive's only block, in a third of the time."""
    opening = _LONE_OPENING.pack(
        OPENING, method | size << 8, payload_size & 0xFFFF, payload_size >> 16, checksum
    )
    link = xxh3_64_intdigest(_LINK.pack(0, checksum)) % WORD
    return opening + check_of(opening), _WORDS.pack(SHORT_END_MARKER[0] | payload_size << 8, link)


def unframe(archive: memoryview) -> tuple[int, int, int] | None:
    """The method, size and checksum, if this is exactly one block in a sound frame."""
    payload_size = len(archive) - OPENING_SIZE - SHORT_END_SIZE
    if not 0 < payload_size <= MAX_BLOCK_SIZE:
        return None
    _, word, _, _, checksum = _LONE_OPENING.unpack_from(archive)
    method, size = word & 255, word >> 8
    found = bytes(archive[:OPENING_SIZE]), bytes(archive[-SHORT_END_SIZE:])
    sound = size and found == frame(method, size, payload_size, checksum)
    return (method, size, checksum) if sound else None


def check_of(fields: Bytes) -> bytes:
    return (xxh3_64_intdigest(fields) % WORD).to_bytes(CHECK_SIZE, "little")


def unpack_header(raw: bytes) -> Header | None:
    """Read the header of either kind that raw begins with. None if there is no sound one."""
    opening = raw.startswith(OPENING)
    if not opening and not raw.startswith(MARKER):
        return None
    end = (OPENING_SIZE if opening else HEADER_SIZE) - CHECK_SIZE
    if raw[end : end + CHECK_SIZE] != check_of(raw[:end]):
        return None
    place = START if opening else Place(*_PLACE.unpack_from(raw, len(MARKER)))
    if not opening and place == START:
        return None
    method, size, payload_size, checksum = _BLOCK.unpack_from(raw, end - _BLOCK.size)
    sizes = int.from_bytes(size, "little"), int.from_bytes(payload_size, "little")
    return Header(place, method, *sizes, checksum)
