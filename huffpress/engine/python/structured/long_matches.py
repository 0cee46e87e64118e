"""A quick search that tells whether LZ77 would pay on a stream of bins.

Bins come from a small alphabet, so short matches abound and save nothing. This search sees only
matches as long as its key. It takes ever longer steps while it finds none, as LZ4 does.
"""

from huffpress.engine.limits import MAX_KEY_SIZE
from huffpress.engine.python.lz77.matching import hash_of, key_at
from huffpress.runtime.buffers import Bytes

TABLE_NBITS = 11
SKIP_SHIFT = 5


def long_matches(stream: Bytes, key_size: int) -> tuple[int, int]:
    """Return the number of matches, and of the bytes that they cover."""
    data = bytes(stream)
    table = [0] * (1 << TABLE_NBITS)
    nmatches = ncovered = anchor = 0
    here = 1
    while here + MAX_KEY_SIZE <= len(data):
        key = key_at(data, here, key_size)
        slot = hash_of(key, 8, TABLE_NBITS)
        source, table[slot] = table[slot], here
        if key_at(data, source, key_size) != key:
            here += 1 + (here - anchor >> SKIP_SHIFT)
            continue
        distance = here - source
        start = end = here
        while start > max(anchor, distance) and data[start - 1] == data[start - 1 - distance]:
            start -= 1
        while end < len(data) and data[end] == data[end - distance]:
            end += 1
        nmatches += 1
        ncovered += end - start
        anchor = end
        here = max(end, here + 1)
    return nmatches, ncovered
