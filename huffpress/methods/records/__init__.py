"""records: for arrays, images, sound and structs. Each field is coded as a sequence of numbers.

The writer takes a block in stretches, so that a file may hold several arrays. Each stretch gets a
layout (layout.py), loses its header and trailer (margins.py), and is cut into sections. There each
field gets a form (fields.py), perhaps a table (values.py), and a predictor (predictors.py).
"""

from collections.abc import Iterator
from typing import NamedTuple

from huffpress import engine
from huffpress.engine.limits import ONE_BIT, parts_in
from huffpress.engine.records_limits import BYTES_FORM, MAX_NRECORDS
from huffpress.methods import Effort, Options, Sample, sampling, streams
from huffpress.methods.records.fields import write_section
from huffpress.methods.records.layout import RUNS_COST, Layout, find_layout
from huffpress.methods.records.margins import margins
from huffpress.methods.streams import Body

STRETCH_SIZE = 1 << 20  # a layout is found from so much
STRETCH_NRECORDS = 1 << 17  # and serves for at least so many records
SMALL_SIZE = 1 << 14
ASCII_TEXT = b"\t\n\r" + bytes(range(32, 127))
GLANCE_NRUNS, GLANCE_RUN_SIZE = 4, 48
# A layout's cost knows nothing of rows or of repeats among bins, so the estimate hopes for less.
HOPED_SHARE = 0.9
HOPELESS_RATIO = 1.6  # the levels that try every plan skip one that is so far behind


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


def _record_sizes(data: memoryview) -> list[int]:
    is_text = not sampling.excerpt(data, GLANCE_NRUNS, GLANCE_RUN_SIZE).translate(None, ASCII_TEXT)
    return [] if is_text else engine.active.record_sizes(data)


def _first_stretch(data: memoryview) -> Stretch:
    stretch = _take(data, STRETCH_SIZE)
    sizes = _record_sizes(stretch)
    if not sizes:
        return Stretch(stretch, None)
    stretch = _take(data, max(STRETCH_SIZE, STRETCH_NRECORDS * sizes[-1]))
    layout = find_layout(stretch, sizes)
    if len(stretch) < len(data):  # the next stretch begins with a record
        stretch = stretch[: len(stretch) - (len(stretch) - layout.start) % layout.size]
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
    start, end = layout.start, len(data) - (len(data) - layout.start) % layout.size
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

    def encode(self) -> bytes | None:
        if self.estimate > HOPELESS_RATIO * self.sample.size_to_beat:
            return None
        body, effort = Body(), self.sample.effort
        for data, layout in self.stretches:
            if layout:
                _write_records(body, data, layout, effort)
            else:
                _write_bytes(body, data)
        return streams.encode(body, effort, len(self.sample.data))


def propose(sample: Sample) -> Plan | None:
    """If the first stretch is not promising, one look at the rest decides whether to go on. Level 9
    tries a small block even if it looks poor."""
    first = _first_stretch(sample.data)
    rest = sample.data[len(first.data) :]
    is_wanted = sample.forced or (sample.effort.sorts and len(sample.data) < SMALL_SIZE)
    if not is_wanted and not (first.layout and first.layout.is_promising()):
        sizes = _record_sizes(rest)
        if not sizes or not find_layout(rest, sizes).is_promising():
            return None
    return Plan(sample, [first, *_stretches(rest)])


def decode(payload: memoryview, out: memoryview, options: Options) -> int:
    body, part_sizes, payload_size = streams.decode(payload, len(out))
    engine.active.records_decode(body, part_sizes, out)
    return payload_size
