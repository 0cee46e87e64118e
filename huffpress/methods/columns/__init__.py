"""columns: for tables and logs. Lines are split into cells, and each column is coded by itself.

A column has a small alphabet of its own, or holds numbers that follow from those above them.
Coding it apart from its neighbours lets a Huffman code fit it.

    dialects.py    how lines are split, judged from a few of them
    table.py       the split
    candidates.py  the ways in which one column could be coded
    prediction.py  further ways, with the help of an earlier column
    writer.py      the choice among them, at each level
    codings.py     what each way adds to the payload
"""

from typing import NamedTuple

from huffpress import engine
from huffpress.engine.limits import COLUMNS_MAX_SIZE, OPTIMAL
from huffpress.errors import CodingError
from huffpress.methods import NO_OPTIONS, Options, Sample, sampling, streams
from huffpress.methods.columns.dialects import WHOLE_LINES, Dialect, likely_dialects
from huffpress.runtime.buffers import Bytes

# What columns typically leaves of the size that repeats leaves. A sample cannot show this, since
# both gain most from what they have seen far back.
SHARE_OF_REPEATS = 0.6

DIGITS = b"0123456789"
LONG_NUMBER_OTHERS = 0.15  # a sign, a point and a delimiter, beside 17 digits
LONG_NUMBER_SIZE = 15  # six digits and a delimiter have as few others, but gain from columns
RANDOM_SHARE = 0.85  # of what huffman leaves; if repeats leaves more, the digits hardly recur


class Plan(NamedTuple):
    sample: Sample
    dialects: list[Dialect]  # the likeliest first

    @property
    def estimate(self) -> float:
        return SHARE_OF_REPEATS * self.sample.repeats_size()

    def encode(self) -> bytes | None:
        from huffpress.methods.columns import writer  # data that is no table never needs it

        data, effort = self.sample.data, self.sample.effort
        payload = writer.encode(data, self.dialects, effort)
        if payload is None and self.sample.forced:
            return writer.encode_as_stray(data, effort)
        return payload


def _is_random_digits(sample: Sample, dialect: Dialect) -> bool:
    """Long random decimals cost the same in any column, so huffman does nearly as well."""
    excerpt = sampling.excerpt(sample.data)
    if len(excerpt.translate(None, DIGITS)) > LONG_NUMBER_OTHERS * len(excerpt):
        return False
    ncells = excerpt.count(dialect.delimiter) + excerpt.count(b"\n")
    if LONG_NUMBER_SIZE * ncells > len(excerpt):
        return False
    return sample.repeats_size() > RANDOM_SHARE * sample.huffman_size()


def propose(sample: Sample) -> Plan | None:
    dialects = likely_dialects(sample.data)
    if sample.forced:
        return Plan(sample, dialects or [WHOLE_LINES])
    if not dialects:
        return None
    if sample.effort.strategy != OPTIMAL and _is_random_digits(sample, dialects[0]):
        return None
    return Plan(sample, dialects)


def decode(payload: Bytes, out: memoryview, options: Options = NO_OPTIONS) -> int:
    if len(out) > COLUMNS_MAX_SIZE:
        raise CodingError("the size is too large for a block of columns")
    body, part_sizes, payload_size = streams.decode(memoryview(payload), len(out))
    engine.active.columns_join(body, part_sizes, out)
    return payload_size
