"""Read each cell as a shape and at most one integer.

A cell with one numeral, such as `"lat": -12.50,`, gets a decimal shape, and the numeral is scaled
to the column's number of decimals. Any other cell with digits, such as a date, gets a pattern, and
gives all its digits as one integer. The rest, such as `NA`, are literals.
"""

import re
from typing import NamedTuple

from huffpress.engine.python.columns import (
    DECIMAL_SHAPE,
    LITERAL_SHAPE,
    MAX_NDIGITS,
    MAX_PATTERN_SIZE,
    PATTERN_SHAPE,
    Cells,
    cells_of,
    packed,
    strings_of,
    unpacked,
)
from huffpress.runtime.buffers import Bytes

SAMPLE_NCELLS = 96
DECIMAL_COST, MISFIT_COST = 10, 240  # in thirds of a bit: one more decimal, and one more literal
NUMERAL = re.compile(rb"(\D*)(\d+)(?:([.,])(\d+))?(\D*)")


class Numeral(NamedTuple):
    prefix: bytes
    whole: bytes
    mark: bytes  # empty if there is no fraction
    fraction: bytes
    suffix: bytes


class Style(NamedTuple):
    """How most cells of a column are written."""

    ndecimals: int
    least_whole: int  # digits before the mark
    least_fraction: int  # and after it
    mark: bytes


def _digits_of(cell: bytes) -> bytes:
    """Empty if the cell can only be a literal."""
    digits = re.sub(rb"\D", b"", cell)
    return digits if len(digits) <= MAX_NDIGITS and len(cell) <= MAX_PATTERN_SIZE else b""


def _numeral_of(cell: bytes) -> Numeral | None:
    match = NUMERAL.fullmatch(cell) if _digits_of(cell) else None
    if not match:
        return None
    found = Numeral(*match.groups(b""))
    if not found.mark and found.prefix.endswith(b"."):  # as in .5
        return Numeral(found.prefix[:-1], b"", b".", found.whole, found.suffix)
    return found


def _style_of(sample: list[bytes]) -> Style:
    numerals = [numeral for numeral in map(_numeral_of, sample) if numeral]
    marks = [numeral.mark for numeral in numerals]
    mark = b"," if marks.count(b",") > marks.count(b".") else b"."
    is_padded = any(len(found.whole) > 1 and found.whole.startswith(b"0") for found in numerals)
    numerals = [numeral for numeral in numerals if numeral.mark in (b"", mark)]
    least_whole = min((len(numeral.whole) for numeral in numerals), default=MAX_NDIGITS)
    lengths = [len(numeral.fraction) for numeral in numerals]

    def cost(ndecimals: int) -> int:
        nmisfits = sum(length > ndecimals for length in lengths)
        return DECIMAL_COST * ndecimals * len(lengths) + MISFIT_COST * nmisfits

    return Style(
        ndecimals=min(range(MAX_NDIGITS + 1), key=cost),
        least_whole=least_whole if is_padded else min(least_whole, 1),
        least_fraction=min(lengths, default=MAX_NDIGITS),
        mark=mark,
    )


def _least_ndigits(digits: bytes, outer_is_zero: bool, usual: int) -> int:
    """How many digits a shape must ask for, so that these are printed. A printer drops zeros from
    the outer end, down to that number."""
    return len(digits) if len(digits) < usual or outer_is_zero else usual


def _read(cell: bytes, usual: Style, as_patterns: bool) -> tuple[bytes, int | None]:
    """A cell's shape, and its number."""
    literal = bytes([LITERAL_SHAPE]) + cell, None
    numeral = _numeral_of(cell)
    if as_patterns or not numeral or numeral.mark not in (b"", usual.mark):
        digits = _digits_of(cell)
        pattern = bytes([PATTERN_SHAPE]) + re.sub(rb"\d", b"0", cell)
        return (pattern, int(digits)) if digits else literal
    prefix, whole, _, fraction, suffix = numeral
    if len(fraction) > usual.ndecimals or len(whole) + usual.ndecimals > MAX_NDIGITS:
        return literal
    number = int(whole + fraction.ljust(usual.ndecimals, b"0"))
    if number and prefix.endswith(b"-"):
        prefix, number = prefix[:-1], -number
    least_whole = _least_ndigits(whole, whole.startswith(b"0"), usual.least_whole)
    least_fraction = _least_ndigits(fraction, fraction.endswith(b"0"), usual.least_fraction)
    head = bytes([DECIMAL_SHAPE, len(prefix), least_whole, usual.mark[0], least_fraction])
    return head + prefix + suffix, number


def parse_numbers(
    cells: Cells, as_patterns: bool, most_shapes: int
) -> tuple[int, tuple[bytes, bytes, bytes], bytes, bytes, bytes] | None:
    """Return the number of decimals, the shapes, and for each cell its shape's index, its number
    or 0, and whether it has a number. Give up on too many shapes, or on too few digits."""
    strings = strings_of(cells)
    nsampled = min(len(strings), SAMPLE_NCELLS)
    sample = [strings[k * len(strings) // nsampled] for k in range(nsampled)]
    if 2 * sum(bool(_digits_of(cell)) for cell in sample) < nsampled:
        return None
    usual = _style_of(sample)
    shapes: dict[bytes, int] = {}
    indexes, numbers = [], []
    for cell in strings:
        shape, number = _read(cell, usual, as_patterns)
        indexes.append(shapes.setdefault(shape, len(shapes)))
        numbers.append(number)
        if len(shapes) > most_shapes:
            return None
    return (
        0 if as_patterns else usual.ndecimals,
        cells_of(list(shapes)),
        packed(indexes),
        packed((number or 0 for number in numbers), "q"),
        bytes(number is not None for number in numbers),
    )


def present_values(numbers: Bytes, present: Bytes, reference: Bytes) -> bytes:
    """The numbers that are present, each less that of the reference, if there is one."""
    rows = zip(unpacked(numbers, "q"), unpacked(reference or bytes(len(numbers)), "q"), strict=True)
    return packed((a - b for (a, b), has in zip(rows, present, strict=True) if has), "q")
