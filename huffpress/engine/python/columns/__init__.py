"""The loops of the columns method.

Arrays come and go as bytes in the machine's order, as the kernel has them: places and indexes in
four bytes each, and numbers in eight. A function that gives up on a column returns None.
"""

from array import array
from collections.abc import Iterable
from itertools import accumulate

from huffpress.engine.limits import CELL_MARGIN
from huffpress.runtime.buffers import Bytes

Cells = tuple[Bytes, Bytes, Bytes]  # some bytes, and where in them each cell starts and ends

MAX_NDIGITS = 18  # so many always fit in 63 bits
MAX_PATTERN_SIZE = 64
LITERAL_SHAPE, PATTERN_SHAPE, DECIMAL_SHAPE = range(3)
HOLE = b"\x01"  # in a template, followed by a letter


def packed(items: Iterable[int], kind: str = "I") -> bytes:
    return array(kind, items).tobytes()


def unpacked(items: Bytes, kind: str = "I") -> list[int]:
    return array(kind, bytes(items)).tolist()


def strings_of(cells: Cells) -> list[bytes]:
    data, starts, ends = cells
    bounds = zip(unpacked(starts), unpacked(ends), strict=True)
    return [bytes(data[start:end]) for start, end in bounds]


def cells_of(strings: list[bytes]) -> tuple[bytes, bytes, bytes]:
    bounds = [0, *accumulate(map(len, strings))]
    return b"".join(strings) + bytes(CELL_MARGIN), packed(bounds[:-1]), packed(bounds[1:])
