"""The Burrows-Wheeler transform, or block sorting (Burrows and Wheeler, 1994), and its inverse."""

from array import array
from itertools import accumulate

from huffpress.engine.limits import parts_in
from huffpress.engine.python.counting import count
from huffpress.errors import CodingError


def bwt(data: bytes, suffixes: memoryview, stride: int) -> tuple[bytes, list[int]]:
    """The last column of the sorted rotations: the byte before each suffix, in sorted order.

    Row 0 is the empty suffix. The row of the whole block has no byte before it and is left
    out. Also return the rows of the suffixes that start at multiples of stride.
    """
    column, starts = bytearray(data[-1:]), [0] * parts_in(len(data), stride)
    for row, suffix in enumerate(suffixes, 1):
        if suffix % stride == 0:
            starts[suffix // stride] = row
        if suffix:
            column.append(data[suffix - 1])
    return bytes(column), starts


def inverse_bwt(column: bytes, stride: int, starts: list[int], out: memoryview) -> None:
    """The k-th x in the column precedes the rest of the k-th suffix that begins with x."""
    if not all(0 < row <= len(column) for row in starts):
        raise CodingError("an index is out of range")
    next_row = list(accumulate(count(column), initial=1))
    links = array("I", [0]) * (len(column) + 1)  # the next row << 8 | this row's first byte
    for index, byte in enumerate(column):
        links[next_row[byte]] = (index + (index >= starts[0])) << 8 | byte
        next_row[byte] += 1
    for start, row in zip(range(0, len(out), stride), starts, strict=True):
        for place in range(start, min(start + stride, len(out))):
            row, out[place] = divmod(links[row], 256)
