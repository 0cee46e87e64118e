"""Several Huffman codes for one block, with a selector for each group of symbols.

This is the scheme of Julian Seward's bzip2: the codes and the selectors improve each other in turn.
"""

from collections import Counter
from itertools import accumulate

from huffpress.engine.limits import GROUP_SIZE, MAX_STREAMS
from huffpress.engine.python.counting import count
from huffpress.engine.python.segments import optimal_depths
from huffpress.errors import CodingError
from huffpress.runtime.buffers import Bytes

ROUNDS = 4  # as in bzip2; the gain of a round falls quickly
SWITCH_COST = 2  # bits, for leaving the stream of the group before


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
