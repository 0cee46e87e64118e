"""The steps of the sorted method, each followed by its inverse."""

from array import array
from collections import Counter
from itertools import accumulate

from huffpress.engine.limits import GROUP_SIZE, MAX_STREAMS, parts_in
from huffpress.engine.python.counting import count
from huffpress.engine.python.segments import optimal_depths
from huffpress.errors import CodingError
from huffpress.runtime.buffers import Bytes

ESCAPE = 255
ROUNDS = 4
SWITCH_COST = 2  # bits, for leaving the stream of the group before


def last_column(data: bytes, suffixes: memoryview, stride: int) -> tuple[bytes, list[int]]:
    """The Burrows-Wheeler transform: the byte before each suffix, in sorted order.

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


def unsort(column: bytes, stride: int, starts: list[int], out: memoryview) -> None:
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


def _promote(recent: bytearray, rank: int, cautious: bool, after_run: bool) -> None:
    """Move to front or, by the cautious rule, let no stray byte displace the one there."""
    recent.insert(1 if cautious and (rank > 1 or after_run) else 0, recent.pop(rank))


def _run_digits(run: int) -> list[int]:
    """The digits 1 and 2 as symbols 0 and 1, lowest first: run + 1 in binary, less its top bit."""
    return [run + 1 >> place & 1 for place in range((run + 1).bit_length() - 1)]


def to_ranks(data: bytes, cautious: bool) -> bytes:
    """Replace each byte by its rank among the recent ones, and runs of rank 0 by their digits.

    Rank r is symbol r + 1, except that ranks 254 and 255 are ESCAPE and then 0 or 1.
    """
    recent, symbols, run = bytearray(range(256)), bytearray(), 0
    for byte in data:
        if rank := recent.index(byte):
            symbols.extend(_run_digits(run))
            symbols.extend([rank + 1] if rank + 1 < ESCAPE else [ESCAPE, rank + 1 - ESCAPE])
            _promote(recent, rank, cautious, run > 0)
        run = 0 if rank else run + 1
    return bytes(symbols) + bytes(_run_digits(run))


def from_ranks(symbols: Bytes, size: int, cautious: bool) -> bytes:
    recent, data, digit_worth = bytearray(range(256)), bytearray(), 1
    remaining = iter(symbols)
    for symbol in remaining:
        if symbol < 2:
            byte, run, digit_worth = recent[0], digit_worth << symbol, 2 * digit_worth
        else:
            rank = symbol - 1 + (next(remaining, 256) if symbol == ESCAPE else 0)
            if rank > 255:
                raise CodingError("an index is out of range")
            byte = recent[rank]
            _promote(recent, rank, cautious, digit_worth > 1)
            run = digit_worth = 1
        if len(data) + run > size:
            raise CodingError("sizes do not add up")
        data += bytes([byte]) * run
    if len(data) < size:
        raise CodingError("sizes do not add up")
    return bytes(data)


def _guess_streams(groups: list[bytes], nstreams: int) -> list[int]:
    """Equal shares, from the groups of small symbols to those of large ones."""
    bit_lengths = bytes(symbol.bit_length() for symbol in range(256))
    scores = [sum(group.translate(bit_lengths)) for group in groups]
    tally = Counter(scores)
    below = list(accumulate((tally[score] for score in range(max(scores))), initial=0))
    return [below[score] * nstreams // len(groups) for score in scores]


def choose_streams(symbols: bytes, nstreams: int) -> bytes:
    """Select a stream for each group, so that like is coded with like.

    Each round builds every stream's code, then moves each group to the code that suits it.
    """
    groups = [symbols[start : start + GROUP_SIZE] for start in range(0, len(symbols), GROUP_SIZE)]
    selectors = _guess_streams(groups, nstreams)
    scale = 1 + (len(symbols) >> 23)  # keeps the kernel's weights below 2**24
    for _ in range(ROUNDS):
        lengths = []
        for stream in range(nstreams):
            members = b"".join(g for g, s in zip(groups, selectors, strict=True) if s == stream)
            depths = optimal_depths([n // scale + 1 for n in count(members)])
            lengths.append(bytes(depths[symbol] for symbol in range(256)))
        before = 0
        for index, group in enumerate(groups):
            costs = [sum(group.translate(table)) for table in lengths]
            costs[before] -= SWITCH_COST
            selectors[index] = before = costs.index(min(costs))
    return bytes(selectors)


def move_groups(symbols: Bytes, selectors: bytes, to_streams: bool) -> bytes:
    """Move the groups from message order to stream order, or back."""
    if max(selectors) >= MAX_STREAMS:
        raise CodingError("an index is out of range")
    moved, place = bytearray(len(symbols)), 0
    for group in sorted(range(len(selectors)), key=selectors.__getitem__):
        start = group * GROUP_SIZE
        size = min(GROUP_SIZE, len(symbols) - start)
        source, target = (start, place) if to_streams else (place, start)
        moved[target : target + size] = symbols[source : source + size]
        place += size
    return bytes(moved)
