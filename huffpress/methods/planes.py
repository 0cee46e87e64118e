"""planes: for arrays of numbers. Bytes at the same place in each element are coded together."""

from typing import NamedTuple

from huffpress import engine
from huffpress.engine.limits import AT_ANY_COST, CAREFULLY, HASTILY, MAX_WIDTH, stream_bound
from huffpress.errors import CodingError
from huffpress.methods import Options, Sample

FIELDS_SIZE = 4


class Layout(NamedTuple):
    """The first four bytes of a payload."""

    width: int  # bytes in an element
    lead: int  # bytes before the first whole element
    rotated: bool  # the top two bytes are rotated left by one bit
    differences: int  # bit p: plane p holds differences

    def span(self, size: int) -> tuple[int, int]:
        """Where the whole elements of a block start and end: after the lead, before the tail."""
        return self.lead, size - (size - self.lead) % self.width


def _write(data: memoryview, out: memoryview, layout: Layout) -> int:
    start, end = layout.span(len(data))
    head = b"".join((bytes(layout), data[:start], data[end:]))
    out[: len(head)] = head
    return len(head) + engine.active.planes_encode(
        data[start:end], out[len(head) :], layout.width, layout.rotated, layout.differences
    )


class Plan(NamedTuple):
    sample: Sample
    layout: Layout
    saving: int  # on huffman, in percent

    @property
    def estimate(self) -> float:
        return self.sample.huffman_size() * (100 - self.saving) / 100

    def encode(self) -> memoryview:
        data = self.sample.data
        bound = FIELDS_SIZE + 2 * MAX_WIDTH + stream_bound(len(data))
        return self.sample.room.fill(bound, _write, data, self.layout)


def propose(sample: Sample) -> Plan | None:
    """Propose the layout that suits a sample best. Level 9 tries it even if it looks poor."""
    if sample.forced or sample.effort.sorts:
        care = AT_ANY_COST
    else:
        care = HASTILY if sample.hurries else CAREFULLY
    found = engine.active.find_planes(sample.data, care)
    if found is None:
        return None
    fields, saving = found
    return Plan(sample, Layout(*fields), saving)


def decode(payload: memoryview, out: memoryview, options: Options) -> int:
    """The layout's four bytes, the bytes before and after the whole elements, and the planes.

    The block must hold at least one whole element, and only its planes may take differences.
    """
    if len(payload) < FIELDS_SIZE:
        raise CodingError("the payload ends early")
    width, lead, rotated, differences = payload[:FIELDS_SIZE]
    holds_an_element = 2 <= width <= MAX_WIDTH and lead < width <= len(out) - lead
    if not holds_an_element or rotated > 1 or differences >> width:
        raise CodingError("impossible layout of planes")
    start, end = Layout(width, lead, bool(rotated), differences).span(len(out))
    head_size = FIELDS_SIZE + len(out) - (end - start)
    if len(payload) < head_size:
        raise CodingError("the payload ends early")
    out[:start] = payload[FIELDS_SIZE : FIELDS_SIZE + start]
    out[end:] = payload[FIELDS_SIZE + start : head_size]
    return head_size + engine.active.planes_decode(
        payload[head_size:], out[start:end], width, bool(rotated), differences
    )
