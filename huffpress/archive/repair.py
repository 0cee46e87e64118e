"""Repair a header in which one byte is wrong. Its check makes a false repair rare."""

import struct
from collections.abc import Iterator

from xxhash import xxh3_64_digest

from huffpress.archive.format import CHECK_SIZE, MARKER, OPENING, Header, check_of, unpack_header
from huffpress.engine.limits import HEADER_SIZE, OPENING_SIZE

_ALL_BYTES = bytes(range(256))


def differences(a: bytes, b: bytes) -> int:
    """The number of places in which they differ. A missing byte counts as one."""
    return sum(x != y for x, y in zip(a, b, strict=False)) + abs(len(a) - len(b))


def _guesses(raw: bytes, front: bytes, length: int) -> Iterator[bytes]:
    """What a header with this front and length may have been, if the wrong byte is in its front,
    in its check, or between them."""
    fields, check = raw[: length - CHECK_SIZE], raw[length - CHECK_SIZE : length]
    if not raw.startswith(front):  # the front is known, so any number of its bytes may be wrong
        yield front + raw[len(front) :]
    if not raw.startswith(front) or len(raw) < length:
        return
    if differences(check, check_of(fields)) == 1:
        yield fields + check_of(fields)
    split = struct.Struct(f"{len(fields)}s" * 256).unpack
    for index in range(len(front), len(fields)):
        # All values of a byte are tried with no loop in Python, which is thirty times as fast.
        joined = bytearray(fields * 256)
        joined[index :: len(fields)] = _ALL_BYTES
        if check[::-1] in b"".join(map(xxh3_64_digest, split(joined))):  # digests are big-endian
            yield from (variant + check for variant in split(joined))


def repair_header(raw: bytes) -> Header | None:
    """The header of either kind that raw would begin with, if one byte were put right."""
    for front, length in (OPENING, OPENING_SIZE), (MARKER, HEADER_SIZE):
        for guess in _guesses(raw, front, length):
            header = unpack_header(guess)
            if header:
                return header
    return None
