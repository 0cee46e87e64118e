"""branches: a branch filter for machine code, and then repeats or sorted."""

from typing import NamedTuple

from huffpress import engine, methods
from huffpress.engine.limits import ARM64
from huffpress.errors import CodingError
from huffpress.methods import NAMES, Options, Sample, coder
from huffpress.methods.branches.machine_code import Filtered, filtered

INNER = NAMES.index("sorted"), NAMES.index("repeats")
HEAD_SIZE, REGION_SIZE = 3, 7


class Plan(NamedTuple):
    original: memoryview
    code: Filtered
    inner_name: str
    inner: methods.Plan  # for the filtered bytes

    @property
    def estimate(self) -> float:
        return HEAD_SIZE + REGION_SIZE * len(self.code.regions) + self.inner.estimate

    def may_lose(self) -> bool:
        """Could the inner method do better without the filter?"""
        return self.code.may_lose(self.original)

    def encode(self) -> bytes | None:
        payload, regions = self.inner.encode(), self.code.regions
        if payload is None:
            return None
        fields = [bytes([NAMES.index(self.inner_name)]), len(regions).to_bytes(2, "little")]
        for kind, start, end in regions:
            fields.append((kind | start << 8 | end << 32).to_bytes(REGION_SIZE, "little"))
        return b"".join([*fields, payload])


def propose_before(inner_name: str, sample: Sample) -> Plan | None:
    """A plan to filter the block and then code it with that method, if it holds machine code."""
    code = filtered(sample.data)
    if not code.regions and not sample.forced:
        return None
    inner = coder(inner_name).propose(Sample(code.data, sample.effort, forced=True))
    return None if inner is None else Plan(sample.data, code, inner_name, inner)


def propose(sample: Sample) -> Plan | None:
    return propose_before("repeats", sample)


def decode(payload: memoryview, out: memoryview, options: Options) -> int:
    """The inner method, the regions, and that method's payload. Regions follow each other
    within the block, and none is empty."""
    head = bytes(payload[:HEAD_SIZE])
    used = HEAD_SIZE + REGION_SIZE * int.from_bytes(head[1:], "little")
    if len(payload) < used:
        raise CodingError("the payload ends early")
    if head[0] not in INNER:
        raise CodingError("impossible method behind a branch filter")
    size = used + coder(NAMES[head[0]]).decode(payload[used:], out, options)
    previous_end = 0
    for at in range(HEAD_SIZE, used, REGION_SIZE):
        region = int.from_bytes(payload[at : at + REGION_SIZE], "little")
        kind, start, end = region & 0xFF, region >> 8 & 0xFFFFFF, region >> 32
        if kind > ARM64 or not previous_end <= start < end <= len(out):
            raise CodingError("impossible region of machine code")
        engine.active.filter_branches(out, kind, start, end, -1)
        previous_end = end
    return size
