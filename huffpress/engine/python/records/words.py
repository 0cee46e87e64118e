"""Turn the fields of records into integers.

A field's word is its bytes as an unsigned number, in the field's byte order.
"""

from array import array
from collections.abc import Iterable

from huffpress.engine.records_limits import (
    AS_DIFFERENCE_OF_FIELDS,
    AS_FLOAT,
    AS_SIGNED,
    MAX_TABLE_SIZE,
)
from huffpress.runtime.buffers import Bytes


def values_in(buffer: Bytes) -> list[int]:
    return array("q", bytes(buffer)).tolist()


def packed(values: Iterable[int]) -> bytes:
    """An array of these values modulo 2^64."""
    return array("Q", (value % (1 << 64) for value in values)).tobytes()


def sign_extended(word: int, width: int) -> int:
    half = 1 << 8 * width - 1
    return (word + half) % (2 * half) - half


def in_float_order(word: int, width: int) -> int:
    """Map sign and magnitude to two's complement, so that floats keep their order, or back."""
    number = sign_extended(word, width)
    return number if number >= 0 else number ^ (1 << 8 * width - 1) - 1


def word_at(data: Bytes, start: int, width: int, big_endian: bool) -> int:
    return int.from_bytes(data[start : start + width], "big" if big_endian else "little")


def field_bytes(word: int, width: int, big_endian: bool) -> bytes:
    return (word % (1 << 8 * width)).to_bytes(width, "big" if big_endian else "little")


def read_field(
    records: Bytes, size: int, offset: int, width: int, big_endian: bool, reading: int, back: int
) -> bytes:
    """One value from each record of `size` bytes. A difference is to the word `back` bytes
    earlier in the record."""
    starts = range(offset, len(records), size)
    words = [word_at(records, start, width, big_endian) for start in starts]
    if reading == AS_SIGNED:
        return packed(sign_extended(word, width) for word in words)
    if reading == AS_FLOAT:
        return packed(in_float_order(word, width) for word in words)
    if reading == AS_DIFFERENCE_OF_FIELDS:
        others = (word_at(records, start - back, width, big_endian) for start in starts)
        return packed(sign_extended(a - b, width) for a, b in zip(words, others, strict=True))
    return packed(words)


def tabulate(values: Bytes, most: int) -> tuple[bytes, bytes] | None:
    """The distinct values in ascending order, and each value's index among them. None if there
    are more than `most`."""
    numbers = values_in(values)
    table = sorted(set(numbers))
    if len(table) > min(most, MAX_TABLE_SIZE):
        return None
    indexes = {value: index for index, value in enumerate(table)}
    return packed(table), packed(indexes[number] for number in numbers)
