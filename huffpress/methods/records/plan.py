"""A block as stretches. Each has a layout of its own, since a file may hold several arrays."""

from collections.abc import Iterator
from typing import NamedTuple

from huffpress import engine
from huffpress.engine.limits import GREEDY, LAZY, ONE_BIT, parts_in
from huffpress.engine.records_limits import BYTES_FORM, MAX_NRECORDS
from huffpress.methods import Effort, Sample, sampling, streams
from huffpress.methods.records.fields import write_section
from huffpress.methods.records.layout import RUNS_COST, Layout, find_layout
from huffpress.methods.records.margins import margins
from huffpress.methods.streams import Body
from huffpress.runtime.buffers import Bytes

STRETCH_SIZE = 1 << 20  # a stretch has about so many bytes,
STRETCH_NRECORDS = 1 << 17  # or so many records if that is more
# A layout's cost knows nothing of rows or of repeats among bins, so the estimate hopes for less.
HOPED_SHARE = 0.9
HOPELESS_RATIO = 1.6  # the levels that try every plan skip one that is so far behind
# What shrinks by this ratio, as a gradient does, has bins that are long repeats of a few symbols.
# Lazy parsing leaves a fraction of what greedy parsing does of those.
REGULAR_RATIO = 64
TINY_PAYLOAD_SIZE = 128  # that of a counter, which has nothing left to gain


class Stretch(NamedTuple):
    data: memoryview
    layout: Layout | None  # None for bytes that are no records

    def estimate(self) -> float:
        if self.layout is None:
            return len(self.data) * sampling.bits_per_byte(self.data) / 8
        cost = sum(field.cost for field in self.layout.fields if field.cost > RUNS_COST)
        return HOPED_SHARE * cost / ONE_BIT / 8 * len(self.data) / self.layout.size


def _take(data: memoryview, size: int) -> memoryview:
    """About so much from the front. No short remainder is left."""
    return data[:size] if 2 * len(data) >= 3 * size else data


def _first_stretch(data: memoryview) -> Stretch:
    stretch = _take(data, STRETCH_SIZE)
    sizes = engine.active.record_sizes(stretch)
    if not sizes:
        return Stretch(stretch, None)
    stretch = _take(data, max(STRETCH_SIZE, STRETCH_NRECORDS * sizes[-1]))
    layout = find_layout(stretch, sizes)
    if len(stretch) < len(data):  # the next stretch begins with a record
        stretch = stretch[: layout.span(len(stretch))[1]]
    return Stretch(stretch, layout)


def _stretches(data: memoryview) -> Iterator[Stretch]:
    while data:
        stretch = _first_stretch(data)
        yield stretch
        data = data[len(stretch.data) :]


def _write_bytes(body: Body, data: memoryview) -> None:
    """Sections whose records are single bytes."""
    for section in sampling.cut(data, MAX_NRECORDS):
        body.describe(1, len(section), BYTES_FORM, 1)
    body.texts.append(data)


def _write_records(body: Body, data: memoryview, layout: Layout, effort: Effort) -> None:
    start, end = layout.span(len(data))
    header_size, trailer_size = margins(data[start:end], layout)
    start, end = start + header_size, end - trailer_size
    nrecords = (end - start) // layout.size
    section_nrecords = parts_in(nrecords, parts_in(nrecords, MAX_NRECORDS))
    _write_bytes(body, data[:start])
    for section in sampling.cut(data[start:end], section_nrecords * layout.size):
        write_section(body, section, layout, effort)
    _write_bytes(body, data[end:])


class Plan(NamedTuple):
    sample: Sample
    stretches: list[Stretch]

    @property
    def estimate(self) -> float:
        return sum(stretch.estimate() for stretch in self.stretches)

    def encode(self) -> Bytes | None:
        if self.estimate > HOPELESS_RATIO * self.sample.size_to_beat:
            return None
        body, effort, size = Body(), self.sample.effort, len(self.sample.data)
        for data, layout in self.stretches:
            if layout:
                _write_records(body, data, layout, effort)
            else:
                _write_bytes(body, data)
        payload = streams.encode(body, effort, size)
        if not payload or not TINY_PAYLOAD_SIZE < len(payload) < size // REGULAR_RATIO:
            return payload
        if effort.strategy == GREEDY:
            return streams.encode(body, Effort(LAZY), size)
        # On such data the default's simpler predictors may leave longer repeats.
        simpler = Plan(Sample(self.sample.data), self.stretches).encode()
        return min(payload, simpler or payload, key=len)


def whatever_it_holds(sample: Sample) -> Plan:
    return Plan(sample, list(_stretches(sample.data)))


def if_promising(sample: Sample) -> Plan | None:
    """If the first stretch is not promising, one look at all the rest decides."""
    first = _first_stretch(sample.data)
    rest = sample.data[len(first.data) :]
    if not (first.layout and first.layout.is_promising()):
        sizes = engine.active.record_sizes(rest)
        if not sizes or not find_layout(rest, sizes).is_promising():
            return None
    return Plan(sample, [first, *_stretches(rest)])
