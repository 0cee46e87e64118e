"""The branch filter, known from 7-Zip and xz as BCJ.

A call names its target by the distance to it, so no two calls of a function look alike. With the
call's own place added they all do, and become repeats. Only near targets are converted, and they
stay near, so the reader finds the same instructions and takes the place away again.
"""

import re
from collections.abc import Iterator

from huffpress.engine.limits import ARM64, CODE_CHUNK_SIZE, parts_in
from huffpress.runtime.buffers import Bytes

# call and jmp, or mov or lea relative to the instruction pointer; then the operand
X86_BRANCH = re.compile(rb"(?s)(?:[\xe8\xe9]|(?<=[\x89\x8b\x8d\x8f])[\x05\r\x15\x1d%\-5=])....")
BL, ADRP = 0x25, 0x90  # the top six bits of one, and the top byte of the other under 0x9F
SEEN_NBITS, SEEN_MULTIPLIER = 12, 0x9E3779B1


def _operands(block: bytes, kind: int) -> Iterator[tuple[int, int]]:
    """The place and the value of each word that may be converted."""
    if kind == ARM64:
        every = range(0, len(block) - 3, 4)
        places = (at for at in every if block[at + 3] >> 2 == BL or block[at + 3] & 0x9F == ADRP)
    else:
        places = (found.end() - 4 for found in X86_BRANCH.finditer(block, 1))
    return ((at, int.from_bytes(block[at : at + 4], "little")) for at in places)


def _add_if_near(field: int, width: int, nbits: int, addend: int) -> int:
    """Add to a signed field of `width` bits, within its lowest nbits, if it fits in those."""
    half = 1 << nbits - 1
    lifted = (field + half) % (1 << width)
    return ((lifted + addend) % (2 * half) - half) % (1 << width) if lifted < 2 * half else field


def _converted(kind: int, word: int, place: int, sign: int) -> int:
    if kind != ARM64:
        return _add_if_near(word, 32, 25, sign * (place + 4))
    if word >> 26 == BL:
        return word & 0xFC000000 | _add_if_near(word & 0x3FFFFFF, 26, 23, sign * (place >> 2))
    page = _add_if_near(word >> 29 & 3 | word >> 3 & 0x1FFFFC, 21, 18, sign * (place >> 12))
    return word & 0x9F00001F | (page & 3) << 29 | (page & 0x1FFFFC) << 3


def filter_branches(block: memoryview, kind: int, start: int, end: int, sign: int) -> None:
    """Convert bytes start to end in place: to absolute targets with sign 1, and back with -1."""
    for at, word in _operands(bytes(block[start:end]), kind):
        place = start + at
        block[place : place + 4] = _converted(kind, word, place, sign).to_bytes(4, "little")


def branch_gains(block: Bytes, kind: int) -> list[int]:
    """For each chunk: how many more of its operands would repeat a recent one if converted."""
    gains = [0] * parts_in(len(block), CODE_CHUNK_SIZE)
    seen: dict[tuple[int, int], int] = {}
    for place, word in _operands(bytes(block), kind):
        for vote, value in (1, _converted(kind, word, place, 1)), (-1, word):
            slot = vote, value * SEEN_MULTIPLIER % (1 << 32) >> 32 - SEEN_NBITS
            if seen.get(slot, 0) == value:
                gains[place // CODE_CHUNK_SIZE] += vote
            seen[slot] = value
    return [max(gain, 0) for gain in gains]
