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
from huffpress.methods import NO_OPTIONS, Options, Sample, repeats, streams
from huffpress.methods.columns.dialects import WHOLE_LINES, Dialect, likely_dialects
from huffpress.runtime.buffers import Bytes

# What columns typically leaves of the size that repeats leaves. A sample cannot show this, since
# both gain most from what they have seen far back.
SHARE_OF_REPEATS = 0.6


class Plan(NamedTuple):
    sample: Sample
    dialects: list[Dialect]  # the likeliest first

    @property
    def estimate(self) -> float:
        return SHARE_OF_REPEATS * repeats.Plan(self.sample).estimate

    def encode(self) -> bytes | None:
        from huffpress.methods.columns import writer  # data that is no table never needs it

        data, effort = self.sample.data, self.sample.effort
        payload = writer.encode(data, self.dialects, effort)
        if payload is None and self.sample.forced:
            return writer.encode_as_stray(data, effort)
        return payload


def propose(sample: Sample) -> Plan | None:
    dialects = likely_dialects(sample.data)
    if dialects:
        return Plan(sample, dialects)
    return Plan(sample, [WHOLE_LINES]) if sample.forced else None


def decode(payload: Bytes, out: memoryview, options: Options = NO_OPTIONS) -> int:
    body, part_sizes, payload_size = streams.decode(memoryview(payload), len(out))
    engine.active.columns_join(body, part_sizes, out)
    return payload_size
