"""Floats that are an integer, the numerator, divided by a divisor such as 100.

A float's note says how it differs from its quotient: 0 marks an exception, which is kept as it is,
and any other note is 1 plus the zigzag of a correction to the last bits. Arithmetic such as
3 * 0.1 leaves floats that need such a correction.
"""

import struct
from array import array
from math import isfinite

from huffpress.engine.python.records.words import field_bytes, packed, sign_extended, values_in
from huffpress.engine.python.structured.integers import zigzag
from huffpress.runtime.buffers import Bytes

# Besides powers of ten, those that scale pixels and sound to the range up to 1.
DIVISORS = *(10**power for power in range(13)), 255, 65535, 1 << 15, 1 << 23
MAX_CORRECTION = 4
# With numerators below this, a float that lies about halfway between two quotients of 8 bytes is
# an exception, however the product rounds. For floats of 4 bytes the product is exact.
NUMERATOR_NBITS = {4: 31, 8: 46}
MANTISSA_NBITS = {4: 23, 8: 52}
FORMATS = {4: "<f", 8: "<d"}


def quotient_word(numerator: int, divisor: int, width: int) -> int:
    """Python divides such large integers itself, so no processor can round twice."""
    quotient = (numerator << 64) / (divisor << 64)
    return int.from_bytes(struct.pack(FORMATS[width], quotient), "little")


def as_decimal(word: int, divisor: int, width: int) -> tuple[int, int]:
    """A float's numerator and its note. An exception has neither, and gives 0 for both."""
    (number,) = struct.unpack(FORMATS[width], field_bytes(word, width, False))
    product = number * divisor
    limit = 1 << NUMERATOR_NBITS[width]
    if not isfinite(product) or not -limit <= round(product) < limit:
        return 0, 0
    numerator = round(product)
    correction = sign_extended(word - quotient_word(numerator, divisor, width), width)
    return (numerator, 1 + zigzag(correction)) if abs(correction) <= MAX_CORRECTION else (0, 0)


def best_divisor(words: list[int], width: int) -> int:
    """The divisor that saves the most bits on these floats, or 0 if their numerators and notes
    would be no shorter than their mantissas."""
    best = most_saved = 0
    for divisor in DIVISORS:
        decimals = (as_decimal(word, divisor, width) for word in words)
        lengths = [
            abs(numerator).bit_length() + 2 * (note - 1).bit_length()
            for numerator, note in decimals
            if numerator
        ]
        saved = sum(max(8 * width - length, 0) for length in lengths)
        if saved > most_saved and sum(lengths) <= MANTISSA_NBITS[width] * len(lengths):
            best, most_saved = divisor, saved
    return best


def find_divisor(words: Bytes, width: int) -> int:
    return best_divisor(values_in(words), width)


def as_decimals(words: list[int], divisor: int, width: int) -> tuple[list[int], list[int]]:
    """The numerators and the notes. An exception repeats the numerator before it, or the first
    one, which suits every predictor."""
    decimals = [as_decimal(word, divisor, width) for word in words]
    latest = next((numerator for numerator, note in decimals if note), 0)
    numerators = []
    for numerator, note in decimals:
        if note:
            latest = numerator
        numerators.append(latest)
    return numerators, [note for _, note in decimals]


def split_decimals(
    words: Bytes, width: int, big_endian: bool, divisor: int
) -> tuple[bytes, bytes, bytes]:
    """Return the numerators, the notes, and the exceptions as they stand in the block."""
    floats = values_in(words)
    numerators, notes = as_decimals(floats, divisor, width)
    exceptions = (word for word, note in zip(floats, notes, strict=True) if not note)
    text = b"".join(field_bytes(word, width, big_endian) for word in exceptions)
    return packed(numerators), array("I", notes).tobytes(), text
