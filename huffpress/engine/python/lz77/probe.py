"""A quick look for repeats, by sparse fingerprints as in Bentley and McIlroy's method (1999)."""

from huffpress.engine.limits import MAX_KEY_SIZE, PROBE_NWINDOWS
from huffpress.engine.python.lz77.matching import Table, key_at
from huffpress.runtime.buffers import Bytes

PROBE_MIN_SIZE = 1 << 16  # less is searched as quickly as it is probed
SPARE_NBITS = 5  # makes the table 4 to 16 times as large as what it must hold


def probe(data: Bytes, key_size: int) -> int:
    """Count the windows that hold a repeat of key_size bytes. A small block is given them all.

    This remembers one position in every `stride`, and looks up `stride` positions in a row in
    each of a few windows. A window inside a repeat then meets one remembered position, however
    far away its source lies, and yet only about one byte in a hundred is visited.
    """
    if len(data) < PROBE_MIN_SIZE:
        return PROBE_NWINDOWS
    half_nbits = ((len(data) - 1).bit_length() - 1) // 2
    stride = (1 << half_nbits - 1) - 3  # odd, so that it meets every byte of an array's elements
    table, block = Table(8, half_nbits + SPARE_NBITS), bytes(data)
    last = len(block) - MAX_KEY_SIZE

    def is_repeated(here: int) -> bool:
        key = key_at(block, here, key_size)
        source = table.look_up(key)
        return source <= last and source != here and key_at(block, source, key_size) == key

    for here in range(0, last + 1, stride):
        table.look_up(key_at(block, here, key_size), here)
    spacing = len(data) // PROBE_NWINDOWS
    starts = (window * spacing + spacing // 2 for window in range(PROBE_NWINDOWS))
    hits = (any(map(is_repeated, range(start, start + stride))) for start in starts)
    return sum(hits)
