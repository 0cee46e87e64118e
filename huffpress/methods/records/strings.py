"""Find the strings in a struct that are better coded as text than as numbers.

A layout cuts a string into fields of up to eight bytes. That suits a few short labels, which get
tables. Names and sentences repeat at any offset, which only LZ77 sees.
"""

from collections.abc import Iterator
from itertools import groupby

from huffpress.engine.limits import MAX_WIDTH, ONE_BIT
from huffpress.methods import repeats
from huffpress.methods.records.reading import Field, Records

STRING_BYTES = b"\0" + bytes(range(32, 127))
STRAY_SHARE = 50  # one byte in so many may be another, as in UTF-8
TRIAL_SIZE = 1 << 18
TEXT_SHARE = 0.75  # text must leave less than this, since a layout overstates what tables cost
LEAST_COST = 12 * ONE_BIT  # a string that costs less is one of a few labels


def _is_printable(sample: Records, field: Field) -> bool:
    column = sample.gather(field)
    return STRAY_SHARE * len(column.translate(None, STRING_BYTES)) <= len(column)


def _is_smaller_as_text(records: Records, string: Field) -> bool:
    nrecords = min(len(records.data) // records.size, TRIAL_SIZE // string.width)
    column = Records(records.data[: nrecords * records.size], records.size).gather(string)
    return 8 * ONE_BIT * len(repeats.encode(column)) < TEXT_SHARE * string.cost * nrecords


def with_strings(records: Records, sample: Records, fields: tuple[Field, ...]) -> Iterator[Field]:
    """The same fields, but each such string is one field, which is wider than any number."""
    if records.size <= MAX_WIDTH:
        yield from fields
        return
    for is_printable, neighbours in groupby(fields, lambda field: _is_printable(sample, field)):
        parts = list(neighbours)
        width, cost = sum(part.width for part in parts), sum(part.cost for part in parts)
        string = Field(parts[0].offset, width, False, cost)
        is_string = is_printable and width > MAX_WIDTH and cost >= LEAST_COST
        yield from [string] if is_string and _is_smaller_as_text(records, string) else parts
