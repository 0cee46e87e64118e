"""The records method. Most blocks are zeros, so that only the rule in question can refuse them."""

import struct

from forge_bodies import Body, constant
from forge_records import decimal, difference, raw, records_archive, section, values, word

from . import BAD_FIELD, BAD_SIZE, PART_ENDS_EARLY, Limit

ZERO = values(constant(0))
OUT_OF_RANGE = BAD_FIELD[0]


def zeros(size, count, *fields, block_size=None):
    return records_archive(section(size, count, *fields), bytes(block_size or size * count))


def sections():
    byte = word(1, ZERO)
    yield Limit("size-257", BAD_FIELD, *(zeros(n, 1, raw(n, bytes(n))) for n in (256, 257)))
    both = (zeros(1, count, byte) for count in (2**18, 2**18 + 1))
    yield Limit("count-past-2-to-18", BAD_FIELD, *both, is_large=True)

    causes, valid = (OUT_OF_RANGE, "bad size of a section"), zeros(2, 3, word(2, ZERO))
    rest = section(2, 3, word(2, ZERO))
    yield Limit("size-0", causes, valid, records_archive(section(0, 1) + rest, bytes(6)))
    empty = section(1, 0, raw(1, b""))
    yield Limit("count-0", causes, valid, records_archive(empty + rest, bytes(6)))
    yield Limit("section-past-block", causes, valid, zeros(2, 3, word(2, ZERO), block_size=5))
    yield Limit("section-missing", PART_ENDS_EARLY, valid, zeros(2, 3, word(2, ZERO), block_size=7))
    yield Limit("field-missing", PART_ENDS_EARLY, valid, zeros(2, 3, byte))
    for name in "description", "text", "bins", "extra_bits":
        invalid = zeros(2, 3, word(2, ZERO), Body(**{name: b"\0"}))
        causes = BAD_SIZE, "a part has bytes left over"
        yield Limit(f"{name.replace('_', '-')}-left-over", causes, valid, invalid)


def record_fields():
    byte = word(1, ZERO)
    valid = zeros(2, 1, byte, difference(1, 1, ZERO))
    yield Limit("form-5", BAD_FIELD, valid, zeros(2, 1, byte, word(1, ZERO, form=5)))
    yield Limit("order-2", BAD_FIELD, *(zeros(2, 1, word(2, ZERO, order)) for order in (1, 2)))

    causes = OUT_OF_RANGE, "a field does not fit in its record"
    yield Limit("width-0", causes, zeros(1, 1, byte), zeros(1, 1, raw(0, b""), byte))
    both = (zeros(3, 1, byte, word(width, ZERO)) for width in (2, 3))
    yield Limit("width-past-record", causes, *both)
    causes = OUT_OF_RANGE, "bad width of a word"
    for sound, width in (4, 5), (4, 6), (8, 7), (8, 9):
        yield Limit(f"width-{width}", causes, *(zeros(n, 1, word(n, ZERO)) for n in (sound, width)))
    yield Limit("text-cut", PART_ENDS_EARLY, *(zeros(2, 2, raw(2, bytes(n))) for n in (4, 3)))

    causes = OUT_OF_RANGE, "a difference is to no earlier word"
    for name, backs in ("back-below-width", (2, 1)), ("back-before-record", (3, 4)):
        both = (zeros(5, 2, word(3, ZERO), difference(2, back, ZERO)) for back in backs)
        yield Limit(name, causes, *both)


def tables():
    def with_entries(count, nentries, index=0):
        table = values(constant(index), constant(0), nentries=nentries)
        return zeros(1, count, word(1, table))

    yield Limit("entries-past-count", BAD_FIELD, with_entries(3, 3), with_entries(3, 4))
    both = (with_entries(2**16 + 1, nentries) for nentries in (2**16, 2**16 + 1))
    yield Limit("entries-past-2-to-16", BAD_FIELD, *both, is_large=True)
    causes = "an index is out of range", "an index lies beyond the table"
    yield Limit("index-past-table", causes, with_entries(3, 2, 1), with_entries(3, 2, 2))
    yield Limit("index-negative", causes, with_entries(3, 2, 0), with_entries(3, 2, -1))
    yield Limit("index-2-to-32", causes, with_entries(3, 2, 0), with_entries(3, 2, 2**32))


def predictions():
    def predicted(taps, shift=0):
        return zeros(1, 5, word(1, values(constant(0), taps=taps, shift=shift)))

    yield Limit("taps-17", BAD_FIELD, *(predicted([(2, 1)] * ntaps) for ntaps in (16, 17)))
    yield Limit("shift-32", BAD_FIELD, *(predicted([(2, 1)], shift) for shift in (31, 32)))
    causes = OUT_OF_RANGE, "bad distance of a tap"
    yield Limit("distance-1", causes, predicted([(2, 1)]), predicted([(1, 1)]))
    yield Limit("distance-past-count", causes, predicted([(5, 1)]), predicted([(6, 1)]))


def decimals():
    def quotient(numerator, divisor):
        field = decimal(8, divisor, values(constant(numerator)))
        return records_archive(section(8, 1, field), struct.pack("<d", numerator / (divisor or 1)))

    causes = OUT_OF_RANGE, "bad width of a decimal"
    yield Limit("decimal-of-3", causes, *(zeros(n, 1, decimal(n, 1, ZERO)) for n in (4, 3)))
    causes = OUT_OF_RANGE, "bad divisor"
    yield Limit("divisor-0", causes, quotient(0, 1), quotient(0, 0))
    yield Limit("divisor-past-2-to-51", causes, quotient(3, 2**51), quotient(3, 2**51 + 1))
    causes = OUT_OF_RANGE, "a numerator is too large"
    yield Limit("numerator-2-to-51", causes, quotient(2**51 - 1, 7), quotient(2**51, 7))
    yield Limit("numerator-too-low", causes, quotient(-(2**51), 7), quotient(-(2**51) - 1, 7))
    both = (zeros(4, 2, decimal(4, 1, ZERO, constant(0), bytes(n))) for n in (8, 7))
    yield Limit("exception-cut", PART_ENDS_EARLY, *both)


def limits():
    for group in sections, record_fields, tables, predictions, decimals:
        yield from group()
