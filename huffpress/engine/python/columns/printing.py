"""Print the cells of numbers and of templates."""

import re
from typing import NamedTuple

from huffpress.engine.python.columns import (
    DECIMAL_SHAPE,
    HOLE,
    LITERAL_SHAPE,
    MAX_NDIGITS,
    MAX_PATTERN_SIZE,
    PATTERN_SHAPE,
)
from huffpress.engine.python.structured.integers import signed
from huffpress.errors import CodingError

DECIMAL_HEAD_SIZE = 5


def is_shape(shape: bytes, ndecimals: int) -> bool:
    if not shape or shape[0] == LITERAL_SHAPE:
        return bool(shape)
    if shape[0] == PATTERN_SHAPE:
        return len(shape) - 1 <= MAX_PATTERN_SIZE and shape.count(b"0") <= MAX_NDIGITS
    if shape[0] != DECIMAL_SHAPE or len(shape) < DECIMAL_HEAD_SIZE:
        return False
    _, prefix_size, least_whole, _, least_fraction = shape[:DECIMAL_HEAD_SIZE]
    return (
        prefix_size <= len(shape) - DECIMAL_HEAD_SIZE <= MAX_PATTERN_SIZE
        and least_whole + ndecimals <= MAX_NDIGITS
        and least_fraction <= ndecimals
    )


def print_number(shape: bytes, number: int, ndecimals: int) -> bytes:
    if shape[0] == LITERAL_SHAPE:
        return shape[1:]
    number = signed(number)
    digits = b"%024d" % abs(number)
    if shape[0] == PATTERN_SHAPE:
        last_digits = iter(digits[len(digits) - shape.count(b"0") :])
        return bytes(next(last_digits) if byte == ord("0") else byte for byte in shape[1:])
    _, prefix_size, least_whole, mark, least_fraction = shape[:DECIMAL_HEAD_SIZE]
    affixes, point = shape[DECIMAL_HEAD_SIZE:], len(digits) - ndecimals
    whole = digits[:point].lstrip(b"0").rjust(least_whole, b"0")
    fraction = digits[point:].rstrip(b"0").ljust(least_fraction, b"0")
    numeral = whole + bytes([mark]) + fraction if fraction else whole
    sign = b"-" if number < 0 else b""
    return affixes[:prefix_size] + sign + numeral + affixes[prefix_size:]


class Hole(NamedTuple):
    width: int  # the least number of digits; 0 drops the first digit instead
    holds_differences: bool
    after: bytes  # up to the next hole

    def print(self, value: int) -> bytes:
        digits = b"%0*d" % (self.width, value)
        return (digits if self.width else digits[1:]) + self.after


def cut_template(template: bytes) -> tuple[bytes, list[Hole]]:
    """The bytes before the first hole, and the holes."""
    first, *rest = template.split(HOLE)
    if not all(re.match(rb"[a-sA-S]", section) for section in rest):
        raise CodingError("a field is out of range")
    return first, [Hole(part.lower()[0] - ord("a"), part[:1].isupper(), part[1:]) for part in rest]
