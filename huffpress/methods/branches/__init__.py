"""branches: a branch filter for machine code, and then repeats or sorted."""

from huffpress import engine
from huffpress.engine.limits import ARM64
from huffpress.errors import CodingError
from huffpress.methods import NAMES, Options, coder
from huffpress.methods.branches.machine_code import filtered
from huffpress.runtime.buffers import Buffers

INNER = NAMES.index("sorted"), NAMES.index("repeats")
HEAD_SIZE, REGION_SIZE = 3, 7


def encode(data: memoryview, buffers: Buffers, options: Options) -> bytes | None:
    data, regions = options.filtered or filtered(data)
    fields = [bytes([NAMES.index(options.inner)]), len(regions).to_bytes(2, "little")]
    for kind, start, end in regions:
        fields.append((kind | start << 8 | end << 32).to_bytes(REGION_SIZE, "little"))
    payload = coder(options.inner).encode(data, buffers, options)
    return None if payload is None else b"".join([*fields, payload])


def decode(payload: memoryview, out: memoryview, options: Options) -> int:
    """The inner method, the regions, and that method's payload. Regions follow each other
    within the block, and none is empty."""
    head = bytes(payload[:HEAD_SIZE])
    used = HEAD_SIZE + REGION_SIZE * int.from_bytes(head[1:], "little")
    if len(payload) < used:
        raise CodingError("the payload ends early")
    if head[0] not in INNER:
        raise CodingError("impossible method behind a branch filter")
    size, reached = used + coder(NAMES[head[0]]).decode(payload[used:], out, options), 0
    for at in range(HEAD_SIZE, used, REGION_SIZE):
        region = int.from_bytes(payload[at : at + REGION_SIZE], "little")
        kind, start, end = region & 0xFF, region >> 8 & 0xFFFFFF, region >> 32
        if kind > ARM64 or not reached <= start < end <= len(out):
            raise CodingError("impossible region of machine code")
        engine.active.filter_branches(out, kind, start, reached := end, -1)
    return size
