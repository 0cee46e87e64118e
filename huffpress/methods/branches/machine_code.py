"""Find the machine code in a block by its content, and filter it."""

from itertools import groupby
from typing import NamedTuple

from huffpress import engine
from huffpress.engine.limits import ARM64, CODE_CHUNK_SIZE, MAX_KEY_SIZE, PROBE_NWINDOWS, X86_64

ENTRY_GAIN = 8  # a chunk with less is not taken for code, unless it follows code
LEAST_GAIN = 4096  # one for so many bytes of a block; less saves under a thousandth


class Filtered(NamedTuple):
    """A block with the targets of its branches made absolute."""

    data: memoryview
    regions: list[tuple[int, int, int]]  # the kind of code, its start and its end

    def may_lose(self, original: memoryview) -> bool:
        """Copies of the same code differ once they are filtered. Does a probe see fewer?"""
        before, after = (
            engine.active.probe(b"".join(data[a:b] for _, a, b in self.regions), MAX_KEY_SIZE)
            for data in (original, self.data)
        )
        return before > after + 1 or before == PROBE_NWINDOWS


def filtered(data: memoryview) -> Filtered:
    """Filter the chunks that gain by it. Object files do not, as their targets are still blank."""
    kinds: list[int | None] = []
    total, kind = 0, None
    for gains in zip(*(engine.active.branch_gains(data, k) for k in (X86_64, ARM64)), strict=True):
        if kind is None or not gains[kind] or max(gains) >= ENTRY_GAIN:
            kind = gains.index(max(gains)) if max(gains) >= ENTRY_GAIN else None
        kinds.append(kind)
        total += 0 if kind is None else gains[kind]
    if total <= len(data) // LEAST_GAIN:
        return Filtered(data, [])
    result, end = Filtered(memoryview(engine.active.allocate(len(data))), []), 0
    engine.active.copy(data, result.data)
    for kind, chunks in groupby(kinds):
        start, end = end, min(end + CODE_CHUNK_SIZE * len(list(chunks)), len(data))
        if kind is not None:
            engine.active.filter_branches(result.data, kind, start, end, 1)
            result.regions.append((kind, start, end))
    return result
