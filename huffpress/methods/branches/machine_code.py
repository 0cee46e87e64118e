"""Find the machine code in a block by its content, and filter it."""

from itertools import groupby
from typing import NamedTuple

from huffpress import engine
from huffpress.engine.limits import ARM64, CODE_CHUNK_SIZE, MAX_KEY_SIZE, PROBE_NWINDOWS, X86_64

ENTRY_GAIN = 8  # a chunk with less is not taken for code, unless it follows code
LEAST_GAIN = 4096  # one for so many bytes of a block; less saves under a thousandth


class Region(NamedTuple):
    kind: int  # of machine code
    start: int
    end: int


class Filtered(NamedTuple):
    """A block with the targets of its branches made absolute."""

    data: memoryview
    regions: list[Region]

    def may_lose(self, original: memoryview) -> bool:
        """Copies of the same code differ once they are filtered. Does a probe see fewer?"""
        before, after = self._probe(original), self._probe(self.data)
        return before > after + 1 or before == PROBE_NWINDOWS

    def _probe(self, data: memoryview) -> int:
        code = b"".join(data[start:end] for _, start, end in self.regions)
        return engine.active.probe(code, MAX_KEY_SIZE)


def _kinds_of_code(data: memoryview) -> tuple[list[int | None], int]:
    """The kind of code in each chunk, or None, and the sum of their gains."""
    kinds: list[int | None] = []
    total_gain = 0
    kind = None
    by_kind = [engine.active.branch_gains(data, each) for each in (X86_64, ARM64)]
    for gains in zip(*by_kind, strict=True):
        if max(gains) >= ENTRY_GAIN:
            kind = gains.index(max(gains))
        elif kind is not None and not gains[kind]:
            kind = None
        kinds.append(kind)
        if kind is not None:
            total_gain += gains[kind]
    return kinds, total_gain


def filtered(data: memoryview) -> Filtered:
    """Filter the chunks that gain by it. Object files do not, as their targets are still blank."""
    kinds, gain = _kinds_of_code(data)
    if gain <= len(data) // LEAST_GAIN:
        return Filtered(data, [])
    result = Filtered(memoryview(engine.active.allocate(len(data))), [])
    engine.active.copy(data, result.data)
    start = 0
    for kind, chunks in groupby(kinds):
        end = min(start + CODE_CHUNK_SIZE * len(list(chunks)), len(data))
        if kind is not None:
            engine.active.filter_branches(result.data, kind, start, end, 1)
            result.regions.append(Region(kind, start, end))
        start = end
    return result
