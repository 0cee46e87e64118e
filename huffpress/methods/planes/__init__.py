"""planes: for arrays of numbers. Bytes at the same place in each element are coded together."""

from huffpress import engine
from huffpress.engine.limits import MAX_WIDTH, stream_bound
from huffpress.errors import CodingError
from huffpress.methods import Options
from huffpress.methods.sampling import MIN_SIZE, Layout, best_layout
from huffpress.runtime.buffers import Buffers

FIELDS_SIZE = 4


def encode(data: memoryview, buffers: Buffers, options: Options) -> memoryview | None:
    if len(data) < MIN_SIZE:
        return None
    layout = options.layout or best_layout(data)[0]
    start, end = layout.span(len(data))
    head = b"".join((bytes(layout), data[:start], data[end:]))
    out = buffers.get("payload", len(head) + stream_bound(len(data)))
    out[: len(head)] = head
    size = engine.active.planes_encode(
        data[start:end], out[len(head) :], layout.width, layout.rotated, layout.differences
    )
    return out[: len(head) + size]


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
